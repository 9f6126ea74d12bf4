// The way into the CUDA code. No CUDA type appears here; unavailable.cpp stands in where there is no toolkit.
#pragma once

#include <memory>
#include <string>

#include "../engine.hpp"
#include "first_order_engine.hpp"

namespace denselp::cuda {

/// The GPUs that the driver lists. It creates no context.
int device_count();

struct Availability {
  std::string fault;     ///< Why the device cannot be used; empty if it can.
  bool has_gpu = false;  ///< Whether there is a GPU despite that, so that its owner will want to know.
};

/// It starts CUDA on that device, if it can.
Availability availability(int device);
/// Whether this process has paid for starting CUDA.
bool has_started();

/// The device's name, architecture, memory and driver, on one line.
std::string describe(int device);

/// The CUDA engine. It uploads the body of `tableau`, which must be that of the slack basis, and frees the host's
/// copy; follow it with push(). `delay` is the number of pivots in a rank-k product; 0 chooses it by size.
std::unique_ptr<Engine> make_engine(Tableau& tableau, int device, int delay = 0);

/// The first-order steps on a device. It uploads the matrix of `host`, whose vectors must have been cut from one block
/// by allocate_vectors().
std::unique_ptr<FirstOrderEngine> make_first_order_engine(const rules::FirstOrderView& host, int device);

}  // namespace denselp::cuda
