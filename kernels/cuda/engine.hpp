// The way into the CUDA code. No CUDA type appears here; unavailable.cpp stands in where there is no toolkit.
#pragma once

#include <memory>
#include <string>

#include "../engine.hpp"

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

/// The CUDA engine for a tableau that the host has built. It uploads the body, which must be that of the slack basis,
/// and frees the host's copy. Otherwise it is as Matrix::make_engine.
std::unique_ptr<Engine> make_engine(Tableau& tableau, int device, int delay = 0);

}  // namespace denselp::cuda
