#include "cpu/matrix.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "cpu/threads.hpp"
#include "memory.hpp"

namespace denselp::cpu {
namespace {

/// Below one nonzero in this many entries, scalar work on the nonzeros beats vector work on everything.
constexpr std::int64_t kSparseRatio = 12;
/// A thread pays for itself from this many entries of the matrix.
constexpr std::int64_t kEntriesPerThread = 100'000;

/// The entries of a band of rows that is copied and then read from the cache, and the rows that it needs for a copy
/// from columns to read whole cache lines.
constexpr int kCachedBand = 1 << 15;
constexpr int kFewestBandRows = 64;

int threads_for(std::int64_t entries, int allowed) {
  return static_cast<int>(std::clamp<std::int64_t>(entries / kEntriesPerThread, 1, usable_threads(allowed)));
}

}  // namespace

void copy_rows(const CallerMatrix& matrix, int begin, int end, double* to, int threads) {
  const int parts = threads_for(std::int64_t{end - begin} * matrix.columns, threads);
  auto copy = [&](int part) {
    const auto edge = [&](int k) { return static_cast<int>(std::int64_t{end - begin} * k / parts); };
    matrix.copy_rows(begin + edge(part), begin + edge(part + 1), to + std::int64_t{edge(part)} * matrix.columns);
  };
  on_threads(parts, copy);
}

Matrix::Matrix(DenseMatrix dense, int threads, std::shared_ptr<const void> owner, const Kernels& simd)
    : denselp::Matrix(dense.rows, dense.columns),
      dense_(dense),
      owner_(std::move(owner)),
      simd_(&simd),
      threads_(threads_for(entries(), threads)) {
  nonzeros_ = simd.survey(dense_, row_largest_.data(), column_largest_.data());
  if (is_finite() && nonzeros_ * kSparseRatio < entries()) index_nonzeros();
}

// Each band is surveyed while it is still in the cache.
Matrix::Matrix(const CallerMatrix& given, int threads)
    : denselp::Matrix(given.rows(), given.columns), simd_(&kernels()), threads_(threads_for(entries(), threads)) {
  const auto copy = std::make_shared<Buffer>(allocate_matrix(rows(), columns(), "matrix"));
  owner_ = copy;
  dense_ = {copy->as<double>(), rows(), columns()};
  const int band = threads_ > 1 ? rows() : std::max(kCachedBand / columns(), kFewestBandRows);
  for (int begin = 0; begin < rows(); begin += band) {
    const int count = std::min(band, rows() - begin);
    copy_rows(given, begin, begin + count, copy->as<double>() + std::int64_t{begin} * columns(), threads_);
    const std::int64_t found =
        simd_->survey({row(begin), count, columns()}, &row_largest_[begin], column_largest_.data());
    nonzeros_ = found < 0 || nonzeros_ < 0 ? -1 : nonzeros_ + found;
  }
  if (is_finite() && nonzeros_ * kSparseRatio < entries()) index_nonzeros();
}

Matrix::Matrix(int rows, int columns, const SparseMatrixView& sparse, int threads, std::shared_ptr<const void> owner)
    : denselp::Matrix(rows, columns),
      dense_{nullptr, rows, columns},
      sparse_(sparse),
      owner_(std::move(owner)),
      simd_(&kernels()),
      threads_(threads_for(entries(), threads)) {
  nonzeros_ = sparse_.starts.back();
  const bool by_rows = sparse_.storage == Storage::kByRows;
  std::vector<double>& major_largest = by_rows ? row_largest_ : column_largest_;
  double* const minor_largest = (by_rows ? column_largest_ : row_largest_).data();
  for (std::size_t major = 0; major < major_largest.size(); ++major) {
    double largest = 0;
    for (std::int64_t k = sparse_.starts[major]; k < sparse_.starts[major + 1]; ++k) {
      const double size = std::abs(sparse_.values[k]);
      largest = rules::larger(largest, size);
      minor_largest[sparse_.indices[k]] = rules::larger(minor_largest[sparse_.indices[k]], size);
    }
    major_largest[major] = largest;
  }
}

void Matrix::index_nonzeros() {
  constexpr int kRun = 8;
  auto index = std::make_shared<SparseMatrix>();
  index->indices.reserve(nonzeros_);
  index->values.reserve(nonzeros_);
  for (int i = 0; i < rows(); ++i) {
    const double* const entries = row(i);
    for (int first = 0; first < columns(); first += kRun) {
      if (first + kRun <= columns()) {
        std::uint64_t bits[kRun];
        std::memcpy(bits, entries + first, sizeof bits);
        if ((bits[0] | bits[1] | bits[2] | bits[3] | bits[4] | bits[5] | bits[6] | bits[7]) == 0) continue;
      }
      for (int j = first; j < std::min(first + kRun, columns()); ++j) {
        if (entries[j] == 0) continue;
        index->indices.push_back(j);
        index->values.push_back(entries[j]);
      }
    }
    index->starts.push_back(std::ssize(index->indices));
  }
  sparse_ = *index;
  index_ = std::move(index);
}

std::shared_ptr<const Matrix> Matrix::of(int rows, int columns, Buffer dense, int threads) {
  const auto owner = std::make_shared<Buffer>(std::move(dense));
  return std::make_shared<Matrix>(DenseMatrix{owner->as<double>(), rows, columns}, threads, owner);
}

std::shared_ptr<const Matrix> Matrix::of(int rows, int columns, SparseMatrix sparse, int threads) {
  const auto owner = std::make_shared<SparseMatrix>(std::move(sparse));
  return std::make_shared<Matrix>(rows, columns, *owner, threads, owner);
}

std::shared_ptr<const Matrix> Matrix::of(const CallerMatrix& given, int threads) {
  const double* const entries = given.in_place(0, given.rows());
  if (entries != nullptr || given.rows() == 0 || given.columns == 0)
    return std::make_shared<Matrix>(DenseMatrix{entries, given.rows(), given.columns}, threads);
  return std::make_shared<Matrix>(given, threads);
}

std::shared_ptr<const Matrix> Matrix::dense() const {
  if (dense_.entries != nullptr) return on_host();
  Buffer copy = allocate_matrix(rows(), columns(), "matrix");
  for_each_nonzero(
      [to = copy.as<double>(), n = std::int64_t{columns()}](int i, int j, double entry) { to[i * n + j] = entry; });
  return of(rows(), columns(), std::move(copy), threads_);
}

std::shared_ptr<const denselp::Matrix> Matrix::submatrix(std::span<const int> rows,
                                                         std::span<const int> columns) const {
  assert(std::ranges::is_sorted(rows) && std::ranges::is_sorted(columns));
  const auto m = static_cast<int>(rows.size());
  const auto n = static_cast<int>(columns.size());
  if (!is_sparse()) {
    Buffer copy = allocate_matrix(m, n, "working set");
    auto* to = copy.as<double>();
    for (const int i : rows)
      to = n == dense_.columns
               ? std::copy_n(row(i), n, to)
               : std::transform(columns.begin(), columns.end(), to, [from = row(i)](int j) { return from[j]; });
    return of(m, n, std::move(copy), threads_);
  }
  const bool by_rows = sparse_.storage == Storage::kByRows;
  std::vector<int> places(stored().columns, -1);
  for (int place = 0; const int minor : by_rows ? columns : rows) places[minor] = place++;
  SparseMatrix copy;
  copy.storage = sparse_.storage;
  for (const int major : by_rows ? rows : columns) {
    for (std::int64_t k = sparse_.starts[major]; k < sparse_.starts[major + 1]; ++k) {
      if (places[sparse_.indices[k]] < 0) continue;
      copy.indices.push_back(places[sparse_.indices[k]]);
      copy.values.push_back(sparse_.values[k]);
    }
    copy.starts.push_back(std::ssize(copy.values));
  }
  return of(m, n, std::move(copy), threads_);
}

std::vector<rules::LogSizes> Matrix::log_sizes(rules::Axis axis, std::span<const double> shifts) const {
  const bool of_rows = axis == rules::Axis::kRows;
  std::vector<rules::LogSizes> sizes(of_rows ? rows() : columns());
  for_each_nonzero([&](int i, int j, double entry) {
    sizes[of_rows ? i : j].add(entry, shifts[of_rows ? j : i], row_largest_[i], column_largest_[j]);
  });
  return sizes;
}

// A row whose multiplier is zero is read only in the columns whose values are not, if those are few.
MatrixProducts multiply(const CallerMatrix& matrix, std::span<const double> x, std::span<const double> y, int threads,
                        const Kernels& simd) {
  constexpr int kEntriesPerValue = 16;  // Two cache lines.
  const int m = matrix.rows();
  const int n = matrix.columns;
  if (const std::optional<CallerMatrix> transpose = matrix.by_columns()) {
    MatrixProducts turned = multiply(*transpose, y, x, threads, simd);
    for (std::vector<double>* all : {&turned.sums, &turned.terms})
      std::rotate(all->begin(), all->begin() + m, all->end());
    return turned;
  }
  MatrixProducts result{std::vector<double>(n + m), std::vector<double>(n + m)};
  std::vector<double> errors(n);
  double* const sums = result.sums.data();
  double* const terms = result.terms.data();
  std::vector<int> touched;
  const bool are_few = (n - std::ranges::count(x, 0)) * kEntriesPerValue < n;
  for (int j = 0; j < n && are_few; ++j) {
    if (x[j] != 0) touched.push_back(j);
  }
  for (int i = 0; i < m && are_few; ++i) {
    rules::CompensatedSum<double> activity;
    for (const int j : touched) activity.add_product(matrix.at(i, j), x[j]);
    sums[n + i] = activity.value();
    terms[n + i] = activity.magnitude;
  }
  std::vector<double> band;
  for (int begin = 0, end = 0; begin < m && n > 0; begin = end) {
    end = begin < matrix.blocks[0].rows ? matrix.blocks[0].rows : m;
    const double* entries = matrix.in_place(begin, end);
    if (entries == nullptr) end = std::min(end, begin + std::max(kCachedBand / n, kFewestBandRows));
    const std::span<const double> own = y.subspan(begin, end - begin);
    if (are_few && std::ranges::count(own, 0) == end - begin) continue;
    if (entries == nullptr) {
      band.resize(own.size() * n);
      copy_rows(matrix, begin, end, band.data(), threads);
      entries = band.data();
    }
    simd.multiply(
        {entries, end - begin, n},
        {are_few ? nullptr : x.data(), own.data(), sums + n + begin, terms + n + begin, sums, terms, errors.data()},
        threads_for(std::ssize(own) * n, threads));
  }
  for (int j = 0; j < n; ++j) sums[j] += errors[j];
  return result;
}

MatrixProducts Matrix::multiply(std::span<const double> x, std::span<const double> y) const {
  assert(std::ssize(x) == columns() && std::ssize(y) == rows());
  if (!is_sparse())
    return cpu::multiply(CallerMatrix::by_rows(dense_.entries, rows(), columns()), x, y, threads_, *simd_);
  const int n = columns();
  MatrixProducts result{std::vector<double>(n + rows()), std::vector<double>(n + rows())};
  std::vector<double> errors(n + rows());
  double* const sums = result.sums.data();
  double* const terms = result.terms.data();
  if (sparse_.storage == Storage::kByRows) {
    simd_->multiply_sparse(stored(), {x.data(), y.data(), sums + n, terms + n, sums, terms, errors.data()});
  } else {
    simd_->multiply_sparse(stored(), {y.data(), x.data(), sums, terms, sums + n, terms + n, errors.data()});
  }
  return result;
}

std::vector<double> Matrix::estimate(rules::Axis axis, std::span<const double> input) const {
  const bool by_rows = axis == rules::Axis::kRows;
  std::vector<double> sums(by_rows ? rows() : columns());
  if (!is_sparse()) {
    simd_->estimate(dense_, axis, input.data(), sums.data(), threads_);
    return sums;
  }
  const bool along_storage = by_rows == (sparse_.storage == Storage::kByRows);
  for (int major = 0; major + 1 < std::ssize(sparse_.starts); ++major) {
    const std::int64_t end = sparse_.starts[major + 1];
    if (along_storage) {
      double sum = 0;
      for (std::int64_t k = sparse_.starts[major]; k < end; ++k) sum += sparse_.values[k] * input[sparse_.indices[k]];
      sums[major] = sum;
    } else if (input[major] != 0) {
      for (std::int64_t k = sparse_.starts[major]; k < end; ++k)
        sums[sparse_.indices[k]] += sparse_.values[k] * input[major];
    }
  }
  return sums;
}

CompressedRows Matrix::stored() const {
  const bool by_rows = sparse_.storage == Storage::kByRows;
  return {sparse_.starts.data(), sparse_.indices.data(), sparse_.values.data(), by_rows ? rows() : columns(),
          by_rows ? columns() : rows()};
}

SparseMatrix Matrix::compressed(Storage storage) const {
  const bool by_rows = storage == Storage::kByRows;
  SparseMatrix copy = {storage, std::vector<std::int64_t>((by_rows ? rows() : columns()) + 2),
                       std::vector<std::int32_t>(nonzeros_), std::vector<double>(nonzeros_)};
  for_each_nonzero([&](int i, int j, double) { ++copy.starts[(by_rows ? i : j) + 2]; });
  std::partial_sum(copy.starts.begin(), copy.starts.end(), copy.starts.begin());
  for_each_nonzero([&](int i, int j, double entry) {
    const std::int64_t place = copy.starts[(by_rows ? i : j) + 1]++;
    copy.indices[place] = by_rows ? j : i;
    copy.values[place] = entry;
  });
  copy.starts.pop_back();
  return copy;
}

void Matrix::fill(Tableau& target, const ScaledMatrix& scaled) const {
  const rules::TableauView& tableau = target.view();
  const bool blank = tableau.body == nullptr;
  if (blank) target.allocate_body();
  const std::vector<double>& row_scale = scaled.row_scale;
  const std::vector<double>& column_scale = scaled.column_scale;
  if (!is_sparse()) return simd_->fill(dense_, row_scale.data(), column_scale.data(), tableau, threads_);
  if (!blank)
    std::fill_n(tableau.body, std::max(rows() * tableau.rows.stride, columns() * tableau.columns.stride), 0.0);
  for_each_nonzero([&](int i, int j, double entry) { tableau.at(i, j) = entry * row_scale[i] * column_scale[j]; });
}

}  // namespace denselp::cpu
