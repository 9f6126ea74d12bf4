#include "cuda/libraries.hpp"

#include <cublas_v2.h>
#include <dlfcn.h>

namespace denselp::cuda {
namespace {

template <class Function>
Function* find(void* library, const char* name) {
  return library != nullptr ? reinterpret_cast<Function*>(dlsym(library, name)) : nullptr;
}

void* driver() {
  static void* const library = dlopen("libcuda.so.1", RTLD_LAZY);
  return library;
}

void* open_cublas() {
  Dl_info own = {};
  dladdr(reinterpret_cast<void*>(&find_cublas), &own);
  for (const std::string& candidate :
       cublas_candidates(own.dli_fname != nullptr ? own.dli_fname : "", DENSELP_CUDA_LIBRARY_DIR, CUBLAS_VER_MAJOR)) {
    if (void* const library = dlopen(candidate.c_str(), RTLD_LAZY)) return library;
  }
  return nullptr;
}

}  // namespace

void* current_context() {
  static auto* const get = find<int(void**)>(driver(), "cuCtxGetCurrent");
  void* context = nullptr;
  return get != nullptr && get(&context) == 0 ? context : nullptr;
}

void set_current_context(void* context) {
  static auto* const set = find<int(void*)>(driver(), "cuCtxSetCurrent");
  if (set != nullptr) set(context);
}

unsigned long long context_id() {
  static auto* const get = find<int(void*, unsigned long long*)>(driver(), "cuCtxGetId");
  unsigned long long id = 0;
  return get != nullptr && get(nullptr, &id) == 0 ? id : 0;
}

const Cublas* find_cublas() {
  static void* const library = open_cublas();
  static auto* const create = find<decltype(cublasCreate_v2)>(library, "cublasCreate_v2");
  static auto* const set_stream = find<decltype(cublasSetStream_v2)>(library, "cublasSetStream_v2");
  static auto* const gemm = find<decltype(cublasDgemm_v2)>(library, "cublasDgemm_v2");
  static constexpr Cublas kCalls = {
      [](void** handle) -> int { return create(reinterpret_cast<cublasHandle_t*>(handle)); },
      [](void* handle, cudaStream_t stream) -> int { return set_stream(static_cast<cublasHandle_t>(handle), stream); },
      [](void* handle, int rows, int columns, int depth, const double* a, const double* b, double* c,
         int c_stride) -> int {
        const double minus_one = -1;
        const double one = 1;
        return gemm(static_cast<cublasHandle_t>(handle), CUBLAS_OP_N, CUBLAS_OP_T, rows, columns, depth, &minus_one, a,
                    rows, b, columns, &one, c, c_stride);
      }};
  return create != nullptr && set_stream != nullptr && gemm != nullptr ? &kCalls : nullptr;
}

}  // namespace denselp::cuda
