// The engines that a device's matrix makes.
#pragma once

#include "../matrix.hpp"
#include "cuda/entries.hpp"

namespace denselp::cuda {

// Each keeps the matrix that owns `entries` alive.
std::unique_ptr<Engine> make_engine(Tableau& tableau, const DeviceEntries& entries, const ScaledMatrix& scaled,
                                    int device, int delay);
std::unique_ptr<FirstOrderEngine> make_first_order_engine(const rules::FirstOrderView& host,
                                                          const DeviceEntries& entries,
                                                          std::shared_ptr<const Matrix> owner, int device);

}  // namespace denselp::cuda
