// The way into the CUDA batch engine. No CUDA type appears here.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "../../matrix.hpp"
#include "batch_arrays.hpp"

namespace denselp::cuda {

/// Solves a batch in host memory, in chunks that overlap copies with work, on `devices`.
/// `threads` of the host pack each chunk. `done` is called in order with each range of problems that has its results;
/// false asks for no more chunks. Returns how many problems were solved. A `chunk` of 0 is chosen by size.
std::int64_t solve_batch(const rules::BatchJob& job, std::span<const int> devices, int threads, std::int64_t chunk,
                         const std::function<bool(std::int64_t, std::int64_t)>& done);

/// Frees the streams and the memory that the current context keeps from one call to the next.
void release_staging();

/// A batch whose arrays are in the memory of one device. Each call has finished its work when it returns.
class ResidentBatch {
 public:
  virtual ~ResidentBatch() = default;

  virtual int device() const = 0;
  /// The sample of rules/batch/sample.hpp, lowest first, or with no `buckets` the first problem. It takes one wait.
  virtual Sample draw_sample(int buckets) const = 0;
  /// Copies these problems into the first places of `host`, whose form is not kAsGiven.
  virtual void fetch(std::span<const std::int64_t> problems, const PackedBatch& host) const = 0;
  /// One problem's matrix. If it is of doubles and nothing varies, it is read where it lies.
  virtual std::shared_ptr<const Matrix> matrix_of(std::int64_t problem, int threads) const = 0;
  /// Copies the results of these problems from the first places of `host` to the device.
  virtual void store(const PackedBatch& host, std::span<const std::int64_t> problems) const = 0;
  /// Solves it as `plan` says, in launches of a bounded length. Each problem that needs the fallback is added to
  /// `left`. Before each launch `done` gets the count so far; false stops. Returns how many were solved.
  virtual std::int64_t solve(const rules::BatchJob& plan, std::vector<std::int64_t>& left,
                             const std::function<bool(std::int64_t)>& done) const = 0;
  /// Gives problems [begin, end) this status, and NaN.
  virtual void mark_unsolved(std::int64_t begin, std::int64_t end, Status status) const = 0;
};

/// The batch is on `device`, or on the current one, and its work goes on `stream`.
std::unique_ptr<ResidentBatch> make_resident_batch(const rules::BatchJob& job, std::optional<int> device, void* stream);

/// Device memory for such a batch: unwritten, or a copy of `entries`.
std::shared_ptr<void> allocate(std::size_t bytes, int device);
std::shared_ptr<void> upload(std::span<const double> entries, int device);

}  // namespace denselp::cuda
