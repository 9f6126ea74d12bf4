#include "cpu/matrix.hpp"

#include <algorithm>

namespace denselp::cpu {
namespace {

/// Below one nonzero in this many entries, scalar work on the nonzeros beats vector work on everything.
constexpr std::int64_t kSparseRatio = 12;
/// A thread pays for itself from this many entries of the matrix.
constexpr std::int64_t kEntriesPerThread = 100'000;

}  // namespace

Matrix::Matrix(DenseMatrix dense, int threads, const Kernels& simd)
    : row_scale(dense.rows, 1.0),
      column_scale(dense.columns, 1.0),
      dense_(dense),
      simd_(&simd),
      threads_(static_cast<int>(std::clamp<std::int64_t>(entries() / kEntriesPerThread, 1, usable_threads(threads)))),
      row_largest_(dense.rows),
      column_largest_(dense.columns) {}

Matrix::Matrix(const ModelView& model, int threads, const Kernels& simd)
    : Matrix(DenseMatrix{model.matrix.data(), model.rows(), model.columns()}, threads, simd) {
  nonzeros_ = simd.survey(dense_, row_largest_.data(), column_largest_.data());
  if (is_finite() && nonzeros_ * kSparseRatio < entries()) index_nonzeros();
}

Matrix::Matrix(const SparseModelView& sparse, int threads)
    : Matrix(DenseMatrix{nullptr, sparse.model.rows(), sparse.model.columns()}, threads, kernels()) {
  sparse_ = sparse.matrix;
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

void Matrix::grow(const ModelView& model, rules::Axis axis, double scale) {
  dense_ = {model.matrix.data(), model.rows(), model.columns()};
  const bool is_row = axis == rules::Axis::kRows;
  (is_row ? row_scale : column_scale).push_back(scale);
  double& own_largest = (is_row ? row_largest_ : column_largest_).emplace_back();
  std::vector<double>& crossing_largest = is_row ? column_largest_ : row_largest_;
  for (int k = 0; k < std::ssize(crossing_largest); ++k) {
    const double size = std::abs(is_row ? row(rows() - 1)[k] : row(k)[columns() - 1]);
    nonzeros_ += size > 0 ? 1 : 0;
    own_largest = std::max(own_largest, size);
    crossing_largest[k] = std::max(crossing_largest[k], size);
  }
  sparse_ = {};
  index_.reset();
}

MatrixProducts Matrix::multiply(std::span<const double> x, std::span<const double> y) const {
  const int n = columns();
  MatrixProducts result{std::vector<double>(n + rows()), std::vector<double>(n + rows())};
  std::vector<double> errors(is_sparse() ? n + rows() : n);
  double* const sums = result.sums.data();
  double* const terms = result.terms.data();
  if (!is_sparse()) {
    simd_->multiply(dense_, {x.data(), y.data(), sums + n, terms + n, sums, terms, errors.data()}, threads_);
  } else if (sparse_.storage == Storage::kByRows) {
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

void Matrix::multiply_scaled(const rules::TableauView& tableau) const {
  const int n = columns();
  const auto scale = [&](int variable) { return variable < n ? column_scale[variable] : row_scale[variable - n]; };
  std::vector<double> unscaled(n + rows());
  for (int k = 0; k < n + rows(); ++k) unscaled[k] = tableau.solution[k] * scale(k);
  const MatrixProducts products = multiply(std::span(unscaled).first(n), std::span(unscaled).subspan(n));
  for (int k = 0; k < n + rows(); ++k) {
    tableau.product[k] = products.sums[k] * scale(k);
    tableau.magnitude[k] = products.terms[k] * scale(k);
  }
}

void Matrix::fill(const rules::TableauView& tableau, bool blank) const {
  if (!is_sparse()) return simd_->fill(dense_, row_scale.data(), column_scale.data(), tableau, threads_);
  if (!blank)
    std::fill_n(tableau.body, std::max(rows() * tableau.rows.stride, columns() * tableau.columns.stride), 0.0);
  for_each_nonzero([&](int i, int j, double entry) { tableau.at(i, j) = entry * row_scale[i] * column_scale[j]; });
}

}  // namespace denselp::cpu
