#include "random_lp.hpp"

#include <glpk.h>

#include <numeric>
#include <random>

#include "catch.hpp"
#include "rules/lanes.hpp"

namespace denselp::test {
namespace {

enum Kind { kPlanted, kDegenerate, kRankDeficient, kBadlyScaled, kInfeasible, kUnbounded, kArbitrary, kKinds };

int glpk_bound_type(double lower, double upper) {
  if (lower == upper) return GLP_FX;
  if (lower == -kInfinity) return upper == kInfinity ? GLP_FR : GLP_UP;
  return upper == kInfinity ? GLP_LO : GLP_DB;
}

Answer solve_exactly(glp_prob* lp) {
  glp_term_out(GLP_OFF);
  glp_simplex(lp, nullptr);
  REQUIRE(glp_exact(lp, nullptr) == 0);
  const int status = glp_get_status(lp);
  return {status == GLP_OPT     ? Status::kOptimal
          : status == GLP_UNBND ? Status::kUnbounded
                                : Status::kInfeasible,
          glp_get_obj_val(lp)};
}

class Builder {
 public:
  /// The shape is the final one, if it has room for what the kind adds.
  Builder(int seed, int rows, int columns)
      : random_(seed),
        kind_((seed % kKinds == kInfeasible && rows < 2) || (seed % kKinds == kUnbounded && columns < 2)
                  ? kArbitrary
                  : seed % kKinds),
        model_(0, columns - (kind_ == kUnbounded ? 1 : 0)),
        rows_(rows - (kind_ == kInfeasible ? 2 : 0)) {}

  RandomLp with_answer() {
    build();
    model_.offset = draw(-9, 9);
    if (draw(0, 1) == 1) {
      model_.sense = Sense::kMaximize;
      for (double& cost : model_.cost) cost = -cost;
    }
    const Answer answer = solve_with_glpk(model_);
    if (kind_ == kBadlyScaled) rescale();
    return {model_, answer};
  }

  Model alone() {
    build();
    if (kind_ == kBadlyScaled) rescale();
    return model_;
  }

 private:
  void build() {
    const int n = model_.columns();
    std::vector<double> point(n);
    for (int j = 0; j < n; ++j) {
      point[j] = draw(-4, 4);
      model_.cost[j] = surround(point[j], model_.column_lower[j], model_.column_upper[j]);
    }
    for (int i = 0; i < rows_; ++i) add_row(point);
    if (kind_ == kInfeasible) {
      const std::vector<double> row = draw_row();
      model_.add_row(row, 3, kInfinity);
      model_.add_row(row, -kInfinity, 2);
    }
    if (kind_ == kUnbounded) {  // The opposite of a free column, at a slightly better price.
      std::vector<double> opposite(rows_);
      for (int i = 0; i < rows_; ++i) opposite[i] = -model_.at(i, 0);
      model_.column_upper[0] = kInfinity;
      model_.add_column(opposite, -model_.cost[0] - 1);
    }
    if (kind_ == kArbitrary) model_.cost = draw_row();
  }

  int draw(int lowest, int highest) { return std::uniform_int_distribution<int>(lowest, highest)(random_); }

  std::vector<double> draw_row() {
    std::vector<double> row(model_.columns());
    const int widest = kind_ == kDegenerate ? 1 : 9;
    for (double& entry : row) entry = draw(0, 3) == 0 ? 0 : draw(-widest, widest);
    return row;
  }

  /// Draws bounds that `value` satisfies, and returns a multiplier that is optimal for it.
  double surround(double value, double& lower, double& upper) {
    const auto distance = [&] {
      const int choice = draw(0, kind_ == kDegenerate ? 2 : 3);
      return choice == 0 ? kInfinity : choice == 1 || kind_ == kDegenerate ? 0.0 : draw(1, 5);
    };
    lower = value - distance();
    upper = value + distance();
    const int size = kind_ == kDegenerate ? 1 : 5;
    return draw(upper == value ? -size : 0, lower == value ? size : 0);
  }

  void add_row(const std::vector<double>& point) {
    std::vector<double> row = draw_row();
    const int earlier = model_.rows();
    if (kind_ == kRankDeficient && 2 * earlier > rows_) {
      const int first = draw(0, earlier - 1);
      const int second = draw(0, earlier - 1);
      for (int j = 0; j < model_.columns(); ++j) row[j] = model_.at(first, j) - model_.at(second, j);
    }
    const double activity =
        std::inner_product(row.begin(), row.end(), point.begin(), kind_ == kArbitrary ? draw(-9, 9) : 0.0);
    double lower = 0;
    double upper = 0;
    const double multiplier = surround(activity, lower, upper);
    if (kind_ == kRankDeficient) lower = upper = activity;
    model_.add_row(row, lower, upper);
    for (int j = 0; j < model_.columns(); ++j) model_.cost[j] += multiplier * row[j];
  }

  /// By powers of two from about 1e-6 to 1e6, so that the answer stays exactly the same.
  void rescale() {
    for (int j = 0; j < model_.columns(); ++j) {
      const double scale = std::ldexp(1, draw(-20, 20));
      for (int i = 0; i < model_.rows(); ++i) model_.at(i, j) *= scale;
      model_.cost[j] *= scale;
      model_.column_lower[j] /= scale;
      model_.column_upper[j] /= scale;
    }
    for (int i = 0; i < model_.rows(); ++i) {
      const double scale = std::ldexp(1, draw(-20, 20));
      for (int j = 0; j < model_.columns(); ++j) model_.at(i, j) *= scale;
      model_.row_lower[i] *= scale;
      model_.row_upper[i] *= scale;
    }
  }

  std::mt19937 random_;
  int kind_;
  Model model_;
  int rows_;
};

}  // namespace

RandomLp random_lp(int seed, int largest_side) {
  const auto side = [&](int which) { return static_cast<int>(rules::scatter(seed, which) * (largest_side + 1)); };
  return Builder(seed, side(1), side(2)).with_answer();
}

Model random_model(int seed, int rows, int columns) { return Builder(seed, rows, columns).alone(); }

Answer solve_with_glpk(const Model& model) {
  const std::unique_ptr<glp_prob, decltype(&glp_delete_prob)> owner(glp_create_prob(), glp_delete_prob);
  glp_prob* const lp = owner.get();
  const int n = model.columns();
  glp_set_obj_dir(lp, model.sense == Sense::kMaximize ? GLP_MAX : GLP_MIN);
  glp_set_obj_coef(lp, 0, model.offset);
  glp_add_cols(lp, n + 1);  // The exact simplex refuses a model without rows or columns: these extra ones are idle.
  glp_add_rows(lp, model.rows() + 1);
  for (int j = 0; j < n; ++j) {
    glp_set_obj_coef(lp, j + 1, model.cost[j]);
    glp_set_col_bnds(lp, j + 1, glpk_bound_type(model.column_lower[j], model.column_upper[j]), model.column_lower[j],
                     model.column_upper[j]);
  }
  std::vector<int> indices(n + 1);
  std::iota(indices.begin(), indices.end(), 0);
  for (int i = 0; i < model.rows(); ++i) {
    std::vector<double> entries(n + 1);
    for (int j = 0; j < n; ++j) entries[j + 1] = model.at(i, j);
    glp_set_mat_row(lp, i + 1, n, indices.data(), entries.data());
    glp_set_row_bnds(lp, i + 1, glpk_bound_type(model.row_lower[i], model.row_upper[i]), model.row_lower[i],
                     model.row_upper[i]);
  }
  return solve_exactly(lp);
}

Answer solve_lp_file_with_glpk(const std::string& path) {
  const std::unique_ptr<glp_prob, decltype(&glp_delete_prob)> lp(glp_create_prob(), glp_delete_prob);
  REQUIRE(glp_read_lp(lp.get(), nullptr, path.c_str()) == 0);
  return solve_exactly(lp.get());
}

Result require_answer(const RandomLp& problem, const Options& options) {
  Result result = solve(problem.model, options);
  CAPTURE(problem.model.rows(), problem.model.columns(), options.method, options.pricing, result.objective,
          problem.answer.objective);
  CHECK(to_string(result.status) == to_string(problem.answer.status));
  if (result.status == Status::kOptimal) CHECK(near(result.objective, problem.answer.objective, 1e-7));
  CHECK(check(problem.model, result).reason == "");
  return result;
}

}  // namespace denselp::test
