#include <cublas_v2.h>
#include <dlfcn.h>

#include <memory>
#include <string>

#include "cuda/cublas.hpp"
#include "denselp/error.hpp"

namespace denselp::cuda {
namespace {

void* open_library() {
  const std::string name = "libcublas.so." + std::to_string(CUBLAS_VER_MAJOR);
  void* const library = dlopen(name.c_str(), RTLD_LAZY);
  return library != nullptr ? library : dlopen((DENSELP_CUDA_LIBRARY_DIR "/" + name).c_str(), RTLD_LAZY);
}

template <class Function>
Function* find(void* library, const char* name) {
  void* const symbol = dlsym(library, name);
  if (symbol == nullptr) throw ResourceError(std::string("cuBLAS lacks ") + name);
  return reinterpret_cast<Function*>(symbol);
}

void check(cublasStatus_t status, const char* action) {
  if (status != CUBLAS_STATUS_SUCCESS)
    throw ResourceError(std::string("cuBLAS failed to ") + action + ", with status " + std::to_string(status));
}

}  // namespace

SubtractProduct load_cublas(cudaStream_t stream) {
  static void* const library = open_library();
  if (library == nullptr) return {};
  auto* const destroy = find<decltype(cublasDestroy_v2)>(library, "cublasDestroy_v2");
  auto* const gemm = find<decltype(cublasDgemm_v2)>(library, "cublasDgemm_v2");
  cublasHandle_t created = nullptr;
  check(find<decltype(cublasCreate_v2)>(library, "cublasCreate_v2")(&created), "start");
  const std::shared_ptr<cublasContext> handle(created, destroy);
  check(find<decltype(cublasSetStream_v2)>(library, "cublasSetStream_v2")(created, stream), "take the stream");
  return [handle, gemm](int rows, int columns, int depth, const double* a, const double* b, double* c, int c_stride) {
    const double minus_one = -1;
    const double one = 1;
    check(gemm(handle.get(), CUBLAS_OP_N, CUBLAS_OP_T, rows, columns, depth, &minus_one, a, rows, b, columns, &one, c,
               c_stride),
          "multiply");
  };
}

}  // namespace denselp::cuda
