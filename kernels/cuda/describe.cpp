#include "cuda/engine.hpp"
#include "cuda/runtime.cuh"

namespace denselp::cuda {

std::string describe(int device) {
  cudaDeviceProp facts = {};
  int driver = 0;
  check(cudaGetDeviceProperties(&facts, device), "describe the device");
  check(cudaDriverGetVersion(&driver), "describe the driver");
  const auto version = [](int number) {
    return std::to_string(number / 1000) + "." + std::to_string(number % 1000 / 10);
  };
  return std::string(facts.name) + ", sm_" + std::to_string(10 * facts.major + facts.minor) + ", " +
         std::to_string(facts.totalGlobalMem >> 20U) + " MiB, driver for CUDA " + version(driver) +
         ", built with CUDA " + version(CUDART_VERSION);
}

}  // namespace denselp::cuda
