// Takes the place of the CUDA engines in a build without the CUDA Toolkit.
#include "cuda/engine.hpp"
#include "denselp/error.hpp"

namespace denselp::cuda {

std::string unavailable_reason(int /*device*/) { return "this denselp was built without the CUDA Toolkit"; }

std::unique_ptr<Engine> make_engine(Tableau& /*tableau*/, int device, int /*delay*/) {
  throw ResourceError(unavailable_reason(device));
}

}  // namespace denselp::cuda
