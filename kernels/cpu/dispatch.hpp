#pragma once

#include <vector>

#include "cpu/kernels.hpp"
#include "cpu/threads.hpp"

namespace denselp::cpu {

/// The kernels that this processor can run, fastest first.
std::vector<const Kernels*> supported_kernels();

/// The fastest of them, or those that the environment variable DENSELP_SIMD names.
const Kernels& kernels();

}  // namespace denselp::cpu
