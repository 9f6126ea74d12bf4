#include "batch/batch_job.hpp"

#include <fmt/core.h>

#include "batch_arrays.hpp"
#include "memory.hpp"
#include "model/validate.hpp"

namespace denselp {
namespace {

void require_shape(std::int64_t count, int rows, int columns) {
  if (count < 0 || rows < 0 || columns < 0)
    throw InputError(fmt::format("there cannot be {} problems of {} x {}", count, rows, columns));
}

}  // namespace

void validate(const BatchView& batch, const BatchOutput& output) {
  require_shape(batch.count, batch.rows, batch.columns);
  const auto require = [&](std::string_view name, std::int64_t entries, const void* array) {
    if (array == nullptr && entries > 0 && batch.count > 0) throw InputError(fmt::format("{} is null", name));
  };
  const auto entries_of = [](const BatchArray& array) -> const void* {
    return array.singles != nullptr ? static_cast<const void*>(array.singles) : array.data;
  };
  for_each_input(
      [&](const char* name, std::int64_t vectors, int length, const BatchArray& array) {
        if (&array != &batch.matrix || !is_sparse(batch)) require(name, vectors * length, entries_of(array));
      },
      batch);
  if (rules::has_basis(batch)) require("basis.rows", batch.rows, batch.basis.rows);
  require("status", 1, output.status);
  require("objective", 1, output.objective);
  require("iterations", 1, output.iterations);
  if (is_sparse(batch) && !shares_matrix(batch))
    throw InputError("a sparse matrix is shared by the whole batch, so nothing in it can vary");
  if (!is_sparse(batch) && batch.matrix.row_stride == 0 && batch.rows > 1 && batch.columns > 0 && batch.count > 0)
    throw InputError("the batch's matrix needs a row_stride");
  const auto require_varying = [&](std::span<const Varying> all, std::string_view kind, int count, int length) {
    std::vector<bool> seen(all.empty() ? 0 : count);
    for (const Varying& one : all) {
      if (one.index < 0 || one.index >= count)
        throw InputError(fmt::format("there is no {} {} among {} to vary", kind, one.index, count));
      if (seen[one.index]) throw InputError(fmt::format("varying {} {} is given twice", kind, one.index));
      seen[one.index] = true;
      require(fmt::format("varying {} {}", kind, one.index), length, entries_of(one.entries));
    }
  };
  require_varying(batch.varying_columns, "column", batch.columns, batch.rows);
  require_varying(batch.varying_rows, "row", batch.rows, batch.columns);
  if (!batch.integer.empty() && std::ssize(batch.integer) != batch.columns)
    throw InputError(
        fmt::format("integer has {} entries, but the batch has {} columns", batch.integer.size(), batch.columns));
}

rules::BatchJob make_batch_job(const BatchView& batch, const BatchOutput& output, const Options& options) {
  validate(options);
  validate(batch, output);
  rules::Tolerances tolerances;
  tolerances.primal = tolerances.dual = options.tolerance * rules::kEngineShare;
  rules::BatchJob job = {batch, output, options.tolerance * rules::kCheckMargin, tolerances, options.iteration_limit};
  const auto note = [&](const BatchArray& array) {
    if (array.singles != nullptr && &array != &batch.cost) job.batch.precision = Precision::kSingle;
  };
  for_each_input([&](const char*, int, int, const BatchArray& array) { note(array); }, batch);
  for (const std::span<const Varying> list : {batch.varying_columns, batch.varying_rows}) {
    for (const Varying& one : list) note(one.entries);
  }
  return job;
}

void store_result(const Result& result, const ModelView& model, const BatchOutput& output, std::int64_t problem) {
  const int m = model.rows();
  const int n = model.columns();
  const auto copy = [&](const auto& from, auto* to, int stride) {
    if (to != nullptr) std::copy(from.begin(), from.end(), to + problem * stride);
  };
  output.status[problem] = result.status;
  output.objective[problem] = result.objective;
  output.iterations[problem] = result.iterations;
  if (output.confirmations != nullptr) output.confirmations[problem] = result.confirmation;
  copy(result.values, output.values, n);
  copy(result.reduced_costs, output.reduced_costs, n);
  copy(result.duals, output.duals, m);
  copy(result.basis.columns, output.column_basis, n);
  copy(result.basis.rows, output.row_basis, m);
  if (output.rays != nullptr && result.search && result.ray.empty())
    std::fill_n(output.rays + problem * std::max(m, n), std::max(m, n), NAN);
  copy(result.ray, output.rays, std::max(m, n));
  for (int i = 0; i < m && output.slacks != nullptr; ++i)
    output.slacks[problem * m + i] = model.row_upper[i] - result.activities[i];
}

void store_blank(Status status, const BatchView& batch, const BatchOutput& output, std::int64_t problem) {
  for_each_wanted_output(
      [&]<class T>(const char*, std::int64_t entries, T* array) {
        if constexpr (std::is_same_v<T, double>) {
          std::fill_n(array + problem * entries, entries, NAN);
        } else {
          std::fill_n(array + problem * entries, entries, T());
        }
      },
      batch.rows, batch.columns, output, output);
  output.status[problem] = status;
  if (output.column_basis != nullptr)
    std::fill_n(output.column_basis + problem * batch.columns, batch.columns, BasisStatus::kFree);
}

Result load_result(const BatchOutput& output, std::int64_t problem, int rows, int columns) {
  const auto part = [&](const auto* all, int stride, int length) {
    return std::vector(all + problem * stride, all + problem * stride + length);
  };
  Result result;
  result.status = output.status[problem];
  result.objective = output.objective[problem];
  result.iterations = output.iterations[problem];
  if (output.confirmations != nullptr) result.confirmation = output.confirmations[problem];
  result.values = part(output.values, columns, columns);
  result.duals = part(output.duals, rows, rows);
  result.basis = {part(output.column_basis, columns, columns), part(output.row_basis, rows, rows)};
  if (output.rays != nullptr && (result.status == Status::kInfeasible || result.status == Status::kUnbounded))
    result.ray = part(output.rays, std::max(rows, columns), result.status == Status::kInfeasible ? rows : columns);
  return result;
}

void load_vectors(const BatchView& batch, std::int64_t problem, Model& model) {
  model.sense = batch.sense;
  model.precision = batch.precision;
  for_each_input(
      [&](const char*, int, int length, const BatchArray& from, std::vector<double>& to) {
        if (&from == &batch.matrix) return;
        to.resize(length);
        pack(from, problem, 1, 1, length, to.data());
      },
      batch, model);
  model.integer.assign(batch.integer.begin(), batch.integer.end());
}

Model member_of(const BatchView& batch, std::int64_t problem) {
  Model model(batch.rows, batch.columns);
  load_vectors(batch, problem, model);
  pack_matrices(batch, problem, 1, model.matrix.data());
  return model;
}

std::optional<Basis> basis_of(const BatchView& batch, std::int64_t problem) {
  if (!rules::has_basis(batch)) return std::nullopt;
  Basis basis;
  for (int k = 0; k < batch.columns + batch.rows; ++k)
    (k < batch.columns ? basis.columns : basis.rows).push_back(rules::given_status(batch, problem, k));
  return basis;
}

Problem problem_on(const ModelView& vectors, std::shared_ptr<const Matrix> matrix) {
  validate_vectors(vectors);
  if (!matrix->is_finite()) throw InputError("an entry of the matrix is not finite");
  return {vectors, std::move(matrix)};
}

BatchResult::BatchResult(std::int64_t count, int rows, int columns) {
  require_shape(count, rows, columns);
  require_host_memory(static_cast<double>(count) * (17 + 9.0 * rows + 9.0 * columns), "the batch's result");
  for_each_output([&](const char*, std::int64_t entries, auto& array) { array.resize(count * entries); }, rows, columns,
                  *this);
}

BatchOutput BatchResult::output() {
  BatchOutput pointers;
  for_each_output([](const char*, std::int64_t, auto& array, auto*& pointer) { pointer = array.data(); }, 0, 0, *this,
                  pointers);
  return pointers;
}

}  // namespace denselp
