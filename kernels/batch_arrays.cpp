#include "batch_arrays.hpp"

namespace denselp {
namespace {

/// For a matrix whose columns lie closer together than its rows do. A few columns are read side by side, down a band of
/// rows that stays in the cache, so that each cache line is read or written whole.
template <class From, class To>
void transpose(const From* top, const BatchArray& array, int rows, int columns, To* to) {
  constexpr int kSideBySide = 8;
  constexpr int kBand = 256;
  const std::int64_t down = array.row_stride;
  const std::int64_t across = array.entry_stride;
  for (int band = 0; band < rows; band += kBand) {
    for (int first = 0; first < columns; first += kSideBySide) {
      const auto copy = [&](auto width) {
        for (int i = band; i < std::min(band + kBand, rows); ++i) {
          // The processor's own prefetching does not follow such short runs, so each row asks for a line of the next.
          const int ahead = std::min(first + kSideBySide + i % kSideBySide, columns - 1);
          __builtin_prefetch(top + i * down + ahead * across);
          for (int j = first; j < first + width; ++j) to[std::int64_t{i} * columns + j] = top[i * down + j * across];
        }
      };
      first + kSideBySide <= columns ? copy(std::integral_constant<int, kSideBySide>()) : copy(columns - first);
    }
  }
}

template <class From, class To>
void pack_entries(const From* top, const BatchArray& array, std::int64_t count, int vectors, int length, To* to) {
  const std::int64_t size = std::int64_t{vectors} * length;
  const bool rows_adjacent = array.entry_stride == 1 || length == 1;
  const bool whole = rows_adjacent && (vectors == 1 || array.row_stride == length);
  if (whole && array.problem_stride == size) {
    std::copy_n(top, count * size, to);
    return;
  }
  if (!rows_adjacent && vectors > 1 && std::abs(array.row_stride) < std::abs(array.entry_stride)) {
    for (std::int64_t problem = 0; problem < count; ++problem)
      transpose(top + problem * array.problem_stride, array, vectors, length, to + problem * size);
    return;
  }
  const std::int64_t run = whole ? size : length;
  for (std::int64_t problem = 0; problem < count; ++problem) {
    for (int vector = 0; vector < (whole ? 1 : vectors); ++vector, to += run) {
      const From* const from = top + problem * array.problem_stride + vector * array.row_stride;
      if (rows_adjacent) std::copy_n(from, run, to);
      for (int k = 0; k < length && !rows_adjacent; ++k) to[k] = from[k * array.entry_stride];
    }
  }
}

void put_varying_in_place(const BatchView& batch, std::int64_t first, std::int64_t count, double* to) {
  const std::int64_t n = batch.columns;
  for (std::int64_t problem = first; problem < first + count && has_varying(batch); ++problem, to += batch.rows * n) {
    for (const Varying& column : batch.varying_columns) {
      for (int i = 0; i < batch.rows; ++i) to[i * n + column.index] = entry_of(column.entries, problem, i);
    }
    for (const Varying& row : batch.varying_rows) pack(row.entries, problem, 1, 1, batch.columns, to + row.index * n);
  }
}

/// Calls `visit(vectors, length, array, other array)` for each input of two views, and for each varying column and row
/// that the first has.
template <class Visit>
void for_each_array(Visit visit, const BatchView& view, const BatchView& other) {
  for_each_input([&](const char*, int vectors, int length, const BatchArray& a,
                     const BatchArray& b) { visit(vectors, length, a, b); },
                 view, other);
  for (std::size_t k = 0; k < view.varying_columns.size(); ++k)
    visit(1, view.rows, view.varying_columns[k].entries, other.varying_columns[k].entries);
  for (std::size_t k = 0; k < view.varying_rows.size(); ++k)
    visit(1, view.columns, view.varying_rows[k].entries, other.varying_rows[k].entries);
}

}  // namespace

bool is_expanded(const BatchView& batch) {
  bool in_doubles = true;
  for_each_input(
      [&](const char*, int, int, const BatchArray& array) { in_doubles = in_doubles && array.singles == nullptr; },
      batch);
  return in_doubles && !has_varying(batch);
}

void pack(const BatchArray& array, std::int64_t first, std::int64_t count, int vectors, int length, double* to) {
  if (std::int64_t{vectors} * length * count == 0) return;
  const BatchArray from = rules::advanced(array, first * array.problem_stride);
  from.singles != nullptr ? pack_entries(from.singles, from, count, vectors, length, to)
                          : pack_entries(from.data, from, count, vectors, length, to);
}

void pack_matrices(const BatchView& batch, std::int64_t first, std::int64_t count, double* to) {
  pack(batch.matrix, first, count, batch.rows, batch.columns, to);
  put_varying_in_place(batch, first, count, to);
}

rules::BatchJob slice(rules::BatchJob job, std::int64_t first, std::int64_t count) {
  for_each_input(
      [&](const char*, int, int, BatchArray& array) { array = rules::advanced(array, first * array.problem_stride); },
      job.batch);
  for_each_wanted_output([&](const char*, std::int64_t entries, auto*& array) { array += first * entries; },
                         job.batch.rows, job.batch.columns, job.output, job.output);
  if (BatchBasis& basis = job.batch.basis; rules::has_basis(job.batch) && !basis.shared)
    basis = {basis.columns + first * job.batch.columns, basis.rows + first * job.batch.rows};
  job.varying.first += first;
  job.batch.count = count;
  job.reference -= first;
  return job;
}

VaryingLists::VaryingLists(const BatchView& batch) : places(has_varying(batch) ? batch.columns + batch.rows : 0, -1) {
  for (const auto& [list, first] :
       {std::pair(batch.varying_columns, 0), std::pair(batch.varying_rows, batch.columns)}) {
    for (const Varying& one : list) {
      places[first + one.index] = static_cast<int>(arrays.size());
      arrays.push_back(one.entries);
    }
  }
}

PackedBatch::PackedBatch(const rules::BatchJob& job, std::int64_t capacity, Form form, char* block)
    : batch(job.batch), form(form) {
  batch.count = capacity;
  batch.varying_columns = batch.varying_rows = {};
  if (form == Form::kAsGiven) {
    for (const auto list : {job.batch.varying_columns, job.batch.varying_rows})
      varying_.insert(varying_.end(), list.begin(), list.end());
    batch.varying_columns = std::span(varying_).first(job.batch.varying_columns.size());
    batch.varying_rows = std::span(varying_).last(job.batch.varying_rows.size());
  }
  Carver take(block);
  for (const bool shared : {true, false}) {
    for_each_array(
        [&](int vectors, int length, const BatchArray& own, const BatchArray& given) {
          const bool is_matrix = &own == &batch.matrix;
          const bool differs =
              given.problem_stride != 0 || (is_matrix && form != Form::kAsGiven && has_varying(job.batch));
          if (differs == shared) return;
          const std::int64_t size = is_matrix && form == Form::kVectors ? 0 : std::int64_t{vectors} * length;
          auto& array =
              const_cast<BatchArray&>(own) = {nullptr, shared ? 0 : std::max<std::int64_t>(size, 1), 1, length};
          const std::int64_t entries = shared ? size : capacity * array.problem_stride;
          form == Form::kAsGiven&& given.singles != nullptr ? take(array.singles, entries) : take(array.data, entries);
        },
        batch, job.batch);
    if (rules::has_basis(job.batch) && batch.basis.shared == shared) {
      take(batch.basis.columns, (shared ? 1 : capacity) * batch.columns);
      take(batch.basis.rows, (shared ? 1 : capacity) * batch.rows);
    }
    (shared ? shared_bytes : input_bytes) = take.bytes();
  }
  for_each_wanted_output(
      [&](const char*, std::int64_t entries, auto*& array) {
        take(array, capacity * entries);
        if (static_cast<const void*>(&array) != &output.rays) bytes_before_rays = take.bytes();
      },
      batch.rows, batch.columns, job.output, output);
  bytes = take.bytes();
}

PackedBatch PackedBatch::on_host(const rules::BatchJob& job, std::int64_t capacity, Form form) {
  Buffer memory(PackedBatch(job, capacity, form).bytes);
  PackedBatch packed(job, capacity, form, memory.as<char>());
  packed.memory_ = std::move(memory);
  return packed;
}

void PackedBatch::take(const BatchView& source, std::int64_t first, std::int64_t count, std::int64_t place,
                       bool all) const {
  if (rules::has_basis(batch) && (all || !batch.basis.shared)) {
    const std::int64_t each = batch.basis.shared ? 0 : 1;
    for (const auto& [array, length] :
         {std::pair(&BatchBasis::columns, batch.columns), {&BatchBasis::rows, batch.rows}}) {
      std::copy_n(source.basis.*array + each * first * length, (each > 0 ? count : 1) * length,
                  const_cast<BasisStatus*>(batch.basis.*array) + each * place * length);
    }
  }
  for_each_array(
      [&](int vectors, int length, const BatchArray& to, const BatchArray& from) {
        const std::int64_t problems = to.problem_stride != 0 ? count : all ? 1 : 0;
        const BatchArray target = rules::advanced(to, place * to.problem_stride);
        const bool is_matrix = &to == &batch.matrix;
        if (problems * vectors * length == 0 || (is_matrix && form == Form::kVectors)) return;
        if (to.singles != nullptr)
          return pack_entries(from.singles + first * from.problem_stride, from, problems, vectors, length,
                              const_cast<float*>(target.singles));
        auto* const entries = const_cast<double*>(target.data);
        if (from.problem_stride != 0 || to.problem_stride == 0) {
          pack(from, first, problems, vectors, length, entries);
        } else if (all) {  // Each place has the shared matrix for good, and only what varies is written again.
          pack(from, 0, batch.count, vectors, length, const_cast<double*>(to.data));
        }
        if (is_matrix && form == Form::kExpanded) put_varying_in_place(source, first, count, entries);
      },
      batch, source);
}

void PackedBatch::share_inputs_of(const PackedBatch& other) {
  if (batch.basis.shared) batch.basis = other.batch.basis;
  for_each_array(
      [](int, int, const BatchArray& own, const BatchArray& shared) {
        if (own.problem_stride == 0) const_cast<BatchArray&>(own) = shared;
      },
      batch, other.batch);
}

rules::BatchJob Sample::of_vectors(rules::BatchJob job) {
  job.output = {};
  job.batch.basis = {};
  return job;
}

Sample::Sample(const rules::BatchJob& job, std::vector<std::int64_t> drawn)
    : problems(std::move(drawn)),
      vectors(PackedBatch::on_host(of_vectors(job), std::ssize(problems), PackedBatch::Form::kVectors)) {}

}  // namespace denselp
