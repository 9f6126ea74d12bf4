// Row generation: the rows that are left out are those that the point is furthest inside.
#include <algorithm>

#include "core/sifting.hpp"

namespace denselp {
namespace {

class WorkingRows final : public WorkingSet {
 public:
  WorkingRows(const ModelView& model, const cpu::Matrix& matrix, double tolerance)
      : WorkingSet(model.rows(), model.columns()), model_(model), matrix_(matrix), tolerance_(tolerance) {}

  Model restrict(const Basis& whole, Basis& part) override {
    for (int i = 0; i < model_.rows(); ++i) {
      if (whole.rows[i] != BasisStatus::kBasic) scores_[i] = -kInfinity;
    }
    choose_members();
    Model smaller(ModelView{model_.sense, 0, {}, model_.cost, model_.column_lower, model_.column_upper, {}, {}});
    smaller.matrix.reserve(members_.size() * model_.cost.size());
    part.columns = whole.columns;
    for (const int i : members_) {
      smaller.add_row(model_.row(i), model_.row_lower[i], model_.row_upper[i]);
      part.rows.push_back(whole.rows[i]);
    }
    return smaller;
  }

  bool advance(const Result& part, Result& whole) override {
    const bool infeasible = part.status == Status::kInfeasible;
    whole.values = part.values;
    whole.basis.columns = part.basis.columns;
    whole.duals.assign(model_.rows(), 0);
    whole.ray = infeasible ? whole.duals : part.ray;
    for (std::size_t k = 0; k < members_.size(); ++k) {
      whole.basis.rows[members_[k]] = part.basis.rows[k];
      whole.duals[members_[k]] = part.duals[k];
      if (infeasible) whole.ray[members_[k]] = part.ray[k];
    }
    if (infeasible) return false;
    if (part.status == Status::kUnbounded && score_rows(part.ray, true)) {  // Nothing may leave, or it could recur.
      for (const int i : members_) scores_[i] = -kInfinity;
      size_ += size_ / 2;
      return size_ < model_.rows() / 2;
    }
    size_ += size_ / 16;  // A set that is too small goes round in circles.
    return score_rows(part.values, false);
  }

 private:
  /// Scores each row by its room at a point, or along a ray. Returns whether one outside the set has none.
  bool score_rows(std::span<const double> vector, bool is_ray) {
    const std::vector<double> activities = matrix_.estimate(rules::Axis::kRows, vector);
    const auto edge = [&](double bound) { return is_ray && std::isfinite(bound) ? 0 : bound; };
    bool violated = false;
    for (int i = 0; i < model_.rows(); ++i) {
      const double room =
          std::min(activities[i] - edge(model_.row_lower[i]), edge(model_.row_upper[i]) - activities[i]);
      const double largest = matrix_.row_largest()[i];
      scores_[i] = room / (largest > 0 ? largest : 1);
      violated = violated ||
                 (std::min(room, scores_[i]) < -tolerance_ && !std::binary_search(members_.begin(), members_.end(), i));
    }
    return violated;
  }

  const ModelView& model_;
  const cpu::Matrix& matrix_;
  double tolerance_;
};

}  // namespace

std::unique_ptr<WorkingSet> working_rows(const ModelView& model, const cpu::Matrix& matrix, double tolerance) {
  return std::make_unique<WorkingRows>(model, matrix, tolerance);
}

}  // namespace denselp
