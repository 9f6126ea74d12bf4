// Takes the place of the CUDA engines in a build without the CUDA Toolkit.
#include "cuda/batch/batch.hpp"
#include "cuda/engine.hpp"
#include "denselp/error.hpp"

namespace denselp::cuda {

std::string unavailable_reason(int /*device*/) { return "this denselp was built without the CUDA Toolkit"; }

std::string describe(int device) { return unavailable_reason(device); }

std::unique_ptr<Engine> make_engine(Tableau& /*tableau*/, int device, int /*delay*/) {
  throw ResourceError(unavailable_reason(device));
}

std::unique_ptr<FirstOrderEngine> make_first_order_engine(const rules::FirstOrderView& /*host*/, int device) {
  throw ResourceError(unavailable_reason(device));
}

std::int64_t solve_batch(rules::BatchJob, std::span<const int>, std::int64_t,
                         const std::function<bool(std::int64_t, std::int64_t)>&) {
  throw ResourceError(unavailable_reason(0));
}

std::int64_t solve_resident_batch(rules::BatchJob, std::optional<int>, void*, const SolveOnHost&,
                                  const std::function<bool(std::int64_t)>&) {
  throw ResourceError(unavailable_reason(0));
}

void mark_resident_rest(const rules::BatchJob&, std::int64_t, Status, std::optional<int>, void*) {
  throw ResourceError(unavailable_reason(0));
}

std::shared_ptr<void> allocate(std::size_t, int device) { throw ResourceError(unavailable_reason(device)); }

std::shared_ptr<void> upload(std::span<const double>, int device) { return allocate(0, device); }

}  // namespace denselp::cuda
