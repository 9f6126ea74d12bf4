#include "cpu/matrix.hpp"

#include <algorithm>

namespace denselp::cpu {
namespace {

/// Below one nonzero in this many entries, scalar work on the nonzeros beats vector work on everything.
constexpr std::int64_t kSparseRatio = 12;
/// A thread pays for itself from this many entries of the matrix.
constexpr std::int64_t kEntriesPerThread = 100'000;

}  // namespace

Matrix::Matrix(const ModelView& model, int threads, const Kernels& simd)
    : row_scale(model.rows(), 1.0),
      column_scale(model.columns(), 1.0),
      dense_{model.matrix.data(), model.rows(), model.columns()},
      simd_(&simd),
      row_largest_(model.rows()),
      column_largest_(model.columns()) {
  const auto entries = static_cast<std::int64_t>(model.matrix.size());
  threads_ = static_cast<int>(std::clamp<std::int64_t>(entries / kEntriesPerThread, 1, usable_threads(threads)));
  const std::int64_t nonzeros = simd.survey(dense_, row_largest_.data(), column_largest_.data());
  finite_ = nonzeros >= 0;
  if (finite_ && nonzeros * kSparseRatio < entries) index_nonzeros(nonzeros);
}

void Matrix::index_nonzeros(std::int64_t count) {
  constexpr int kRun = 8;
  indices_.reserve(count);
  values_.reserve(count);
  starts_.assign(1, 0);
  for (int i = 0; i < rows(); ++i) {
    const double* const row = dense_.entries + std::int64_t{i} * columns();
    for (int first = 0; first < columns(); first += kRun) {
      if (first + kRun <= columns()) {
        std::uint64_t bits[kRun];
        std::memcpy(bits, row + first, sizeof bits);
        if ((bits[0] | bits[1] | bits[2] | bits[3] | bits[4] | bits[5] | bits[6] | bits[7]) == 0) continue;
      }
      for (int j = first; j < std::min(first + kRun, columns()); ++j) {
        if (row[j] == 0) continue;
        indices_.push_back(j);
        values_.push_back(row[j]);
      }
    }
    starts_.push_back(indices_.size());
  }
}

void Matrix::grow(const ModelView& model, rules::Axis axis, double scale) {
  dense_ = {model.matrix.data(), model.rows(), model.columns()};
  (axis == rules::Axis::kRows ? row_scale : column_scale).push_back(scale);
  starts_ = {};
  indices_ = {};
  values_ = {};
}

MatrixProducts Matrix::multiply(std::span<const double> x, std::span<const double> y) const {
  const int n = columns();
  MatrixProducts result{std::vector<double>(n + rows()), std::vector<double>(n + rows())};
  if (starts_.empty()) {
    std::vector<double> scratch(n);
    double* const sums = result.sums.data();
    double* const terms = result.terms.data();
    simd_->multiply(dense_, {x.data(), y.data(), sums + n, terms + n, sums, terms, scratch.data()}, threads_);
    return result;
  }
  std::vector<rules::CompensatedSum<double>> sums(n + rows());
  for (int i = 0; i < rows(); ++i) {
    for_each_nonzero(i, [&](int j, double entry) {
      if (x[j] != 0) sums[n + i].add_product(entry, x[j]);
      if (y[i] != 0) sums[j].add_product(entry, y[i]);
    });
  }
  for (std::size_t k = 0; k < sums.size(); ++k) {
    result.sums[k] = sums[k].value();
    result.terms[k] = sums[k].magnitude;
  }
  return result;
}

std::vector<double> Matrix::estimate(rules::Axis axis, std::span<const double> input) const {
  const bool by_rows = axis == rules::Axis::kRows;
  std::vector<double> sums(by_rows ? rows() : columns());
  if (starts_.empty()) simd_->estimate(dense_, axis, input.data(), sums.data(), threads_);
  for (int i = 0; i < rows() && !starts_.empty(); ++i)
    for_each_nonzero(i, [&](int j, double entry) { sums[by_rows ? i : j] += entry * input[by_rows ? j : i]; });
  return sums;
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
  if (starts_.empty()) return simd_->fill(dense_, row_scale.data(), column_scale.data(), tableau, threads_);
  if (!blank)
    std::fill_n(tableau.body, std::max(rows() * tableau.rows.stride, columns() * tableau.columns.stride), 0.0);
  for (int i = 0; i < rows(); ++i) {
    for_each_nonzero(i, [&](int j, double entry) { tableau.at(i, j) = entry * row_scale[i] * column_scale[j]; });
  }
}

}  // namespace denselp::cpu
