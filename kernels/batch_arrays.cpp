#include "batch_arrays.hpp"

#include "buffer.hpp"

namespace denselp {

void pack(const BatchArray& array, std::int64_t first, std::int64_t count, int vectors, int length, double* to) {
  const std::int64_t size = std::int64_t{vectors} * length;
  if (size == 0) return;
  const bool rows_adjacent = array.entry_stride == 1 || length == 1;
  const bool whole = rows_adjacent && (vectors == 1 || array.row_stride == length);
  if (whole && array.problem_stride == size) {
    std::copy_n(row_of(array, first), count * size, to);
    return;
  }
  const std::int64_t run = whole ? size : length;
  for (std::int64_t problem = first; problem < first + count; ++problem) {
    for (int vector = 0; vector < (whole ? 1 : vectors); ++vector, to += run) {
      const double* const from = row_of(array, problem, vector);
      if (rows_adjacent) std::copy_n(from, run, to);
      for (int k = 0; k < length && !rows_adjacent; ++k) to[k] = from[k * array.entry_stride];
    }
  }
}

void pack_matrices(const BatchView& batch, std::int64_t first, std::int64_t count, double* to) {
  const std::int64_t n = batch.columns;
  pack(batch.matrix, first, count, batch.rows, batch.columns, to);
  for (std::int64_t problem = first; problem < first + count && has_varying(batch); ++problem, to += batch.rows * n) {
    for (const Varying& column : batch.varying_columns) {
      for (int i = 0; i < batch.rows; ++i) to[i * n + column.index] = entry_of(column.entries, problem, i);
    }
    for (const Varying& row : batch.varying_rows) pack(row.entries, problem, 1, 1, batch.columns, to + row.index * n);
  }
}

rules::BatchJob slice(rules::BatchJob job, std::int64_t first, std::int64_t count) {
  for_each_input([&](const char*, int, int, BatchArray& array) { array.data += first * array.problem_stride; },
                 job.batch);
  for_each_wanted_output([&](const char*, std::int64_t entries, auto*& array) { array += first * entries; },
                         job.batch.rows, job.batch.columns, job.output, job.output);
  job.batch.varying_columns = job.batch.varying_rows = {};
  job.batch.count = count;
  job.reference -= first;
  return job;
}

PackedBatch::PackedBatch(const rules::BatchJob& job, std::int64_t capacity, char* block, bool with_matrices)
    : batch(job.batch), has_matrices(with_matrices) {
  Carver take(block);
  if (has_varying(batch)) batch.matrix.problem_stride = 1;
  batch.varying_columns = batch.varying_rows = {};
  batch.count = capacity;
  for_each_input(
      [&](const char*, int vectors, int length, BatchArray& array) {
        const std::int64_t size = &array == &batch.matrix && !has_matrices ? 0 : std::int64_t{vectors} * length;
        const bool shared = array.problem_stride == 0;
        array = {nullptr, shared ? 0 : std::max<std::int64_t>(size, 1), 1, length};
        take(array.data, shared ? size : capacity * array.problem_stride);
      },
      batch);
  input_bytes = take.bytes();
  for_each_wanted_output([&](const char*, std::int64_t entries, auto*& array) { take(array, capacity * entries); },
                         batch.rows, batch.columns, job.output, output);
  bytes = take.bytes();
}

void PackedBatch::take(const BatchView& source, std::int64_t first, std::int64_t count, std::int64_t place,
                       bool all) const {
  for_each_input(
      [&](const char*, int vectors, int length, const BatchArray& from, const BatchArray& to) {
        const std::int64_t problems = to.problem_stride != 0 ? count : all ? 1 : 0;
        auto* const target = const_cast<double*>(row_of(to, place));
        &from == &source.matrix ? pack_matrices(source, first, problems, target)
                                : pack(from, first, problems, vectors, length, target);
      },
      source, batch);
}

}  // namespace denselp
