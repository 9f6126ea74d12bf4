// The arrays of a batch, for code that treats them all alike.
#pragma once

#include <algorithm>
#include <vector>

#include "buffer.hpp"
#include "rules/batch/batch_job.hpp"

namespace denselp {

/// Calls `visit(name, vectors, length, array...)` for each input, with that array from every view.
template <class Visit, class View, class... Views>
void for_each_input(Visit visit, View& view, Views&... views) {
  visit("matrix", view.rows, view.columns, view.matrix, views.matrix...);
  visit("cost", 1, view.columns, view.cost, views.cost...);
  visit("column_lower", 1, view.columns, view.column_lower, views.column_lower...);
  visit("column_upper", 1, view.columns, view.column_upper, views.column_upper...);
  visit("row_lower", 1, view.rows, view.row_lower, views.row_lower...);
  visit("row_upper", 1, view.rows, view.row_upper, views.row_upper...);
}

/// Calls `visit(name, entries for each problem, array...)` for each output that a BatchResult has.
template <class Visit, class... Outputs>
void for_each_output(Visit visit, std::int64_t rows, std::int64_t columns, Outputs&... outputs) {
  constexpr std::int64_t kOne = 1;
  visit("status", kOne, outputs.status...);
  visit("objective", kOne, outputs.objective...);
  visit("iterations", kOne, outputs.iterations...);
  visit("values", columns, outputs.values...);
  visit("duals", rows, outputs.duals...);
  visit("column_basis", columns, outputs.column_basis...);
  visit("row_basis", rows, outputs.row_basis...);
}

/// The same for all that a BatchOutput has.
template <class Visit, class... Outputs>
void for_each_possible_output(Visit visit, std::int64_t rows, std::int64_t columns, Outputs&... outputs) {
  for_each_output(visit, rows, columns, outputs...);
  visit("slacks", rows, outputs.slacks...);
  visit("reduced_costs", columns, outputs.reduced_costs...);
  visit("confirmations", std::int64_t{1}, outputs.confirmations...);
  visit("rays", std::max(rows, columns), outputs.rays...);
}

/// The same for those that `wanted` asks for.
template <class Visit, class... Outputs>
void for_each_wanted_output(Visit visit, std::int64_t rows, std::int64_t columns, const BatchOutput& wanted,
                            Outputs&... outputs) {
  for_each_possible_output(
      [&](const char* name, std::int64_t entries, const void* asked, auto&... arrays) {
        if (asked != nullptr) visit(name, entries, arrays...);
      },
      rows, columns, wanted, outputs...);
}

using rules::entry_of;
using rules::row_of;

inline bool has_varying(const BatchView& batch) {
  return !batch.varying_columns.empty() || !batch.varying_rows.empty();
}
inline bool is_sparse(const BatchView& batch) { return !batch.sparse_matrix.starts.empty(); }
inline bool shares_matrix(const BatchView& batch) { return batch.matrix.problem_stride == 0 && !has_varying(batch); }
inline bool shares_bounds(const BatchView& batch) {
  return batch.column_lower.problem_stride == 0 && batch.column_upper.problem_stride == 0 &&
         batch.row_lower.problem_stride == 0 && batch.row_upper.problem_stride == 0;
}

/// Whether every array is of doubles, and nothing varies.
bool is_expanded(const BatchView& batch);

/// Copies the parts of an array that `count` problems from `first` on have, without gaps.
void pack(const BatchArray& array, std::int64_t first, std::int64_t count, int vectors, int length, double* to);

/// The same for the matrix, with its varying columns and rows in place.
void pack_matrices(const BatchView& batch, std::int64_t first, std::int64_t count, double* to);

/// The job for `count` problems from `first` on. Its varying columns and rows are to be read through its table.
rules::BatchJob slice(rules::BatchJob job, std::int64_t first, std::int64_t count);

/// The arrays behind a rules::VaryingTable. They are empty if nothing varies.
struct VaryingLists {
  explicit VaryingLists(const BatchView& batch);
  rules::VaryingTable table() const { return {places.empty() ? nullptr : places.data(), arrays.data()}; }

  std::vector<int> places;
  std::vector<BatchArray> arrays;
};

/// Up to `capacity` problems of a batch without gaps in one block: the shared inputs, the problems' own, and then the
/// outputs, with the rays last. Without a block it only measures.
class PackedBatch {
 public:
  enum class Form {
    kAsGiven,   ///< In the precision that each array has, with the varying columns and rows apart.
    kExpanded,  ///< In doubles, with those in place.
    kVectors,   ///< In doubles, and without the matrix.
  };

  PackedBatch(const rules::BatchJob& job, std::int64_t capacity, Form form, char* block = nullptr);
  /// With a block of its own in host memory.
  static PackedBatch on_host(const rules::BatchJob& job, std::int64_t capacity, Form form);

  /// Copies `count` problems of `source` to the places from `place` on. What the problems share is copied only if
  /// `all`.
  void take(const BatchView& source, std::int64_t first, std::int64_t count, std::int64_t place, bool all) const;
  /// Reads the shared inputs from another block, whose layout is the same.
  void share_inputs_of(const PackedBatch& other);

  BatchView batch;
  BatchOutput output;
  Form form;
  // Where each part ends.
  std::size_t shared_bytes = 0;
  std::size_t input_bytes = 0;
  std::size_t bytes_before_rays = 0;
  std::size_t bytes = 0;

 private:
  std::vector<Varying> varying_;
  Buffer memory_;
};

/// Some problems of a batch, with a copy of their vectors in host memory.
struct Sample {
  /// The job without its bases and its outputs, which a sample has no use for.
  static rules::BatchJob of_vectors(rules::BatchJob job);
  /// It has room for the vectors, which the caller is to fill.
  Sample(const rules::BatchJob& job, std::vector<std::int64_t> drawn);

  std::vector<std::int64_t> problems;
  PackedBatch vectors;
};

}  // namespace denselp
