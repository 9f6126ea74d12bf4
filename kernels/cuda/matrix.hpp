// A model's matrix on a device. Each of these has finished with its arguments' memory when it returns, except that the
// caller's own entries must outlive the result.
#pragma once

#include "cpu/matrix.hpp"
#include "cuda/entries.hpp"

namespace denselp::cuda {

/// A copy of a matrix that the host has read already. A sparse one crosses the link as it is, and is spread out there.
std::shared_ptr<const Matrix> upload_matrix(std::shared_ptr<const cpu::Matrix> matrix, int device);
/// A copy of dense entries, which the device is the first to read.
std::shared_ptr<const Matrix> upload_matrix(const CallerMatrix& dense, int device, int threads);
/// Entries that are on the device, and stay where they are.
std::shared_ptr<const Matrix> borrow_matrix(const DeviceEntries& entries, int device, int threads);

}  // namespace denselp::cuda
