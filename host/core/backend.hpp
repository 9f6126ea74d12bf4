#pragma once

#include "denselp/options.hpp"

namespace denselp {

/// The engine for a job whose tableaux hold `entries` numbers. Throws a ResourceError if CUDA is demanded and absent.
Backend choose_backend(const Options& options, int device, double entries);

}  // namespace denselp
