#pragma once

#include "rules/batch/small_tableau.hpp"

namespace denselp {

/// Beyond this many entries the single-problem engine's delayed update wins, and one problem would hold up a chunk.
inline constexpr std::int64_t kLargestSmallProblem = 100'000;

/// The GPUs that a batch may use; empty means all.
std::vector<int> devices_of(const BatchOptions& options);

/// The shape, and that no array is null.
void validate(const BatchView& batch, const BatchOutput& output);

/// Validates a batch, and describes it to an engine.
rules::BatchJob make_batch_job(const BatchView& batch, const BatchOutput& output, const Options& options);

/// Writes one problem's result into arrays that have room for `rows` and `columns` for each.
void store_result(const Result& result, const BatchOutput& output, std::int64_t problem, int rows, int columns);

/// Reads it back, with its ray if `output` has rays. What follows from the values and duals is left empty.
Result load_result(const BatchOutput& output, std::int64_t problem, int rows, int columns);

/// A copy of one problem.
Model member_of(const BatchView& batch, std::int64_t problem);

/// Models of one shape and sense, stacked so that they can be solved as a batch.
class StackedModels {
 public:
  void add(const ModelView& model);
  BatchView view() const;

 private:
  BatchView shape_;
  std::vector<double> entries_;
};

}  // namespace denselp
