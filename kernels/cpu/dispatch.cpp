#include "cpu/dispatch.hpp"

#include <cstdlib>
#include <string>

#include "denselp/error.hpp"

namespace denselp::cpu {

namespace baseline {
extern const Kernels kKernels;
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}

namespace {

const Kernels& choose_kernels() {
  const std::vector<const Kernels*> supported = supported_kernels();
  const char* const wanted = std::getenv("DENSELP_SIMD");
  if (wanted == nullptr || *wanted == '\0') return *supported.front();
  std::string names;
  for (const Kernels* candidate : supported) {
    if (std::string(wanted) == candidate->name) return *candidate;
    names += std::string(" ") + candidate->name;
  }
  throw InputError("DENSELP_SIMD is \"" + std::string(wanted) + "\", but this processor runs only:" + names);
}

}  // namespace

std::vector<const Kernels*> supported_kernels() {
  std::vector<const Kernels*> supported;
#ifdef __x86_64__
  const bool has_avx2 =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  if (has_avx2 && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw")) {
    supported.push_back(&avx512::kKernels);
  }
  if (has_avx2) supported.push_back(&avx2::kKernels);
#endif
  supported.push_back(&baseline::kKernels);
  return supported;
}

const Kernels& kernels() {
  static const Kernels& chosen = choose_kernels();
  return chosen;
}

}  // namespace denselp::cpu
