#pragma once

#include <stdexcept>

#include "denselp/version.h"

namespace denselp {
/// @addtogroup errors
/// @{

/// The base of denselp's exceptions. An infeasible or unbounded model is an answer, and never an error.
class DENSELP_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A malformed file, model or option, or a file that cannot be read or written.
class DENSELP_API InputError : public Error {
 public:
  using Error::Error;
};

/// The device or the memory that the call needs is lacking, or the device failed.
class DENSELP_API ResourceError : public Error {
 public:
  using Error::Error;
};

/// The ResourceError for a model that is too large. It is thrown before the memory is taken, where that can be
/// foreseen.
class DENSELP_API OutOfMemory : public ResourceError {
 public:
  using ResourceError::ResourceError;
};

/// @}
}  // namespace denselp
