#include "cuda/cublas.hpp"
#include "cuda/pool.hpp"
#include "cuda/runtime.cuh"

namespace denselp::cuda {
namespace {

struct IdleHandle {
  void* handle;
};

}  // namespace

CublasLoan::CublasLoan(int device, cudaStream_t stream) : calls_(find_cublas()), device_(device) {
  if (calls_ == nullptr) {
    fault_ = "cuBLAS was not found";
    return;
  }
  const auto idle = Pool<IdleHandle>::shared().take();
  if (idle) handle_ = idle->handle;
  int status = idle ? 0 : calls_->create(&handle_);
  if (status != 0) handle_ = nullptr;
  if (status == 0) status = calls_->set_stream(handle_, stream);
  if (status != 0) fault_ = "cuBLAS failed to start, with status " + std::to_string(status);
}

CublasLoan::~CublasLoan() {
  const DeviceScope scope(device_, std::nothrow);
  if (handle_ != nullptr) Pool<IdleHandle>::shared().give({handle_});
}

void CublasLoan::subtract_product(int rows, int columns, int depth, const double* a, const double* b, double* c,
                                  int c_stride) const {
  const int status = calls_->subtract_product(handle_, rows, columns, depth, a, b, c, c_stride);
  if (status != 0) throw ResourceError("cuBLAS failed to multiply, with status " + std::to_string(status));
}

}  // namespace denselp::cuda
