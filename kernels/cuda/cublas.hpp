#pragma once

#include "cuda/libraries.hpp"

namespace denselp::cuda {

/// A cuBLAS handle for the current device, on loan from a pool. Handles are never destroyed, since that synchronises
/// the whole device, under every other solve's feet.
class CublasLoan {
 public:
  CublasLoan(int device, cudaStream_t stream);
  CublasLoan(const CublasLoan&) = delete;
  CublasLoan& operator=(const CublasLoan&) = delete;
  ~CublasLoan();

  /// Why there is no handle, or nothing if there is one.
  const std::string& fault() const { return fault_; }
  void subtract_product(int rows, int columns, int depth, const double* a, const double* b, double* c,
                        int c_stride) const;

 private:
  const Cublas* calls_;
  int device_;
  void* handle_ = nullptr;
  std::string fault_;
};

}  // namespace denselp::cuda
