#pragma once

#include "model/problem.hpp"
#include "rules/batch/batch_job.hpp"

namespace denselp {

/// Throws an InputError if the shape is negative, or if an array that is needed is null.
void validate(const BatchView& batch, const BatchOutput& output);

/// Validates a batch, and describes it to an engine.
rules::BatchJob make_batch_job(const BatchView& batch, const BatchOutput& output, const Options& options);

/// Writes the result of `model` into those arrays that `output` has.
void store_result(const Result& result, const ModelView& model, const BatchOutput& output, std::int64_t problem);

/// Writes a result without a point.
void store_blank(Status status, const BatchView& batch, const BatchOutput& output, std::int64_t problem);

/// Reads one problem's result back, with its ray if `output` has rays. What follows from the values and duals is left
/// empty.
Result load_result(const BatchOutput& output, std::int64_t problem, int rows, int columns);

/// Returns a copy of one problem.
Model member_of(const BatchView& batch, std::int64_t problem);
/// Overwrites all but the matrix of `model` with that problem's.
void load_vectors(const BatchView& batch, std::int64_t problem, Model& model);

/// The basis that one problem is to start from, if the batch has any.
std::optional<Basis> basis_of(const BatchView& batch, std::int64_t problem);

/// Makes a linear program from these vectors and a matrix that is already on its backend. Throws an InputError if it is
/// not valid.
Problem problem_on(const ModelView& vectors, std::shared_ptr<const Matrix> matrix);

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
