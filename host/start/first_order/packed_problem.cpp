#include "start/first_order/packed_problem.hpp"

#include <algorithm>
#include <numeric>

#include "stages.hpp"

namespace denselp::first_order {
namespace {

double inverse_or_one(double size) { return std::isnormal(size) ? 1 / size : 1; }

/// The finite bound that is nearest to zero, if there is one.
double telling_bound(double lower, double upper) {
  const double bound = std::abs(lower) < std::abs(upper) ? lower : upper;
  return std::isfinite(bound) ? bound : 0;
}

/// The factor that gives these numbers unit length.
double unit_for(const std::vector<double>& numbers) {
  return inverse_or_one(std::sqrt(std::inner_product(numbers.begin(), numbers.end(), numbers.begin(), 0.0)));
}

float narrowed(double value) {
  constexpr double kWidest = 1e15;  // Its square is still a float.
  return static_cast<float>(std::clamp(value, -kWidest, kWidest));
}

}  // namespace

PackedProblem::PackedProblem(const Problem& problem, const Directions& directions, PackedProblem* earlier) {
  const InStage stage(Stage::kPacking);
  const Matrix& matrix = *problem.matrix;
  if (earlier == nullptr) {
    std::ranges::transform(matrix.row_largest(), std::back_inserter(row_scale), inverse_or_one);
    column_scale.assign(matrix.columns(), 1);
  } else {
    earlier->engine_.reset();
    row_scale = earlier->row_scale;
    column_scale = earlier->column_scale;
    // The new columns start short, so that they do not set the rows' lengths before their own are corrected.
    row_scale.resize(matrix.rows() + directions.rank, 1);
    column_scale.resize(matrix.columns() + directions.rank, 1e-4);
  }
  rules::PackedMatrix& packed = view.matrix;
  packed.rows = rules::round_up(rows(), rules::kPackedBlock);
  packed.words = rules::round_up((columns() + 1) / 2, rules::kPackedBlock);
  vectors_ = carve([&](Carver& take) { allocate_vectors(view, take); });
  engine_ = matrix.make_first_order_engine(view);

  // Each pass corrects the rows' lengths, and each but the last the columns' too. Columns in unlike units need one
  // more.
  const auto [least, most] = std::ranges::minmax(matrix.column_largest());
  const int passes = most <= rules::kWellScaled * least ? 2 : 3;
  const rules::Deflation deflation = {directions.rank, directions.left.data(), directions.right.data(),
                                      column_scale.data(), row_scale.data()};
  const double length = std::sqrt(1.0 * rows() / columns());
  for (int pass = 1; pass <= passes; ++pass) {
    const float* const squares = engine_->pack(deflation, pass == passes);
    for (int j = 0; j < columns() && pass < passes; ++j)
      column_scale[j] *= length * inverse_or_one(std::sqrt(squares[j]));
  }
  load_vectors(problem.model, directions);
}

/// The directions leave the costs and the bounds too: z takes over q's share of the costs, and is measured from the
/// value at which p z best matches the bounds. Then the costs and the bounds each get unit length.
void PackedProblem::load_vectors(const ModelView& model, const Directions& directions) {
  const int m = model.rows();
  const int n = model.columns();
  std::vector<double> cost(columns());
  std::vector<double> shift(rows());
  for (int j = 0; j < n; ++j) cost[j] = sense_sign(model.sense) * model.cost[j];
  const auto share_along = [](const double* direction, int count, const std::vector<double>& scale, auto entry) {
    double product = 0;
    double square = 0;
    for (int k = 0; k < count; ++k) {
      product += direction[k] * scale[k] * scale[k] * entry(k);
      square += direction[k] * scale[k] * scale[k] * direction[k];
    }
    return product / square;
  };
  for (int k = 0; k < directions.rank; ++k) {
    const double* const p = &directions.left[static_cast<std::size_t>(k) * m];
    const double* const q = &directions.right[static_cast<std::size_t>(k) * n];
    cost[n + k] = share_along(q, n, column_scale, [&](int j) { return cost[j]; });
    shift[m + k] = -share_along(
        p, m, row_scale, [&](int i) { return telling_bound(model.row_lower[i], model.row_upper[i]) - shift[i]; });
    for (int j = 0; j < n; ++j) cost[j] -= cost[n + k] * q[j];
    for (int i = 0; i < m; ++i) shift[i] -= shift[m + k] * p[i];
  }

  const auto row_bound = [&](std::span<const double> bounds, int i) {
    return ((i < m ? bounds[i] : 0) - shift[i]) * row_scale[i];
  };
  std::vector<double> sizes;
  sizes.reserve(rows() + n);
  for (int i = 0; i < rows(); ++i)
    sizes.push_back(telling_bound(row_bound(model.row_lower, i), row_bound(model.row_upper, i)));
  for (int j = 0; j < n; ++j) {
    const double range = model.column_upper[j] - model.column_lower[j];
    if (range <= rules::kDistantBound) sizes.push_back(range / 2 / column_scale[j]);
  }
  for (int j = 0; j < columns(); ++j) cost[j] *= column_scale[j];
  const double value_unit = unit_for(sizes);
  const double cost_unit = unit_for(cost);
  for (int i = 0; i < rows(); ++i) {
    view.rows.lower[i] = narrowed(row_bound(model.row_lower, i) * value_unit);
    view.rows.upper[i] = narrowed(row_bound(model.row_upper, i) * value_unit);
  }
  for (int j = 0; j < columns(); ++j) {
    view.cost[j] = narrowed(cost[j] * cost_unit);
    view.columns.lower[j] = narrowed(j < n ? model.column_lower[j] / column_scale[j] * value_unit : -kInfinity);
    view.columns.upper[j] = narrowed(j < n ? model.column_upper[j] / column_scale[j] * value_unit : kInfinity);
  }
}

}  // namespace denselp::first_order
