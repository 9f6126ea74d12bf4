// Takes the place of the CUDA engines in a build without the CUDA Toolkit.
#include "cuda/batch/batch.hpp"
#include "cuda/engine.hpp"
#include "cuda/matrix.hpp"
#include "denselp/error.hpp"
#include "layer.hpp"

namespace denselp::cuda {

namespace {

constexpr const char* kFault = "this denselp was built without the CUDA Toolkit";

}  // namespace

int device_count() { return 0; }
Availability availability(int /*device*/) { return {kFault}; }
bool has_started() { return false; }
void release_staging() {}

std::string describe(int /*device*/) { return kFault; }

std::unique_ptr<Engine> make_engine(Tableau& /*tableau*/, int /*device*/, int /*delay*/) {
  throw ResourceError(kFault);
}

std::shared_ptr<const Matrix> upload_matrix(const CallerMatrix& /*dense*/, int /*device*/, int /*threads*/) {
  throw ResourceError(kFault);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): the real one keeps it.
std::shared_ptr<const Matrix> upload_matrix(std::shared_ptr<const cpu::Matrix> /*matrix*/, int /*device*/) {
  throw ResourceError(kFault);
}

std::int64_t solve_batch(const rules::BatchJob&, std::span<const int>, int, std::int64_t,
                         const std::function<bool(std::int64_t, std::int64_t)>&) {
  throw ResourceError(kFault);
}

std::unique_ptr<ResidentBatch> make_resident_batch(const rules::BatchJob&, std::optional<int>, void*) {
  throw ResourceError(kFault);
}

std::shared_ptr<void> allocate(std::size_t, int /*device*/) { throw ResourceError(kFault); }

std::shared_ptr<void> upload(std::span<const double>, int device) { return allocate(0, device); }

}  // namespace denselp::cuda

std::unique_ptr<denselp::layer::Steps> denselp::layer::steps_on_gpu(int /*device*/, void* /*stream*/) {
  throw ResourceError(cuda::kFault);
}
