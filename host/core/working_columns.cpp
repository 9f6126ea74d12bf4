// Column generation: the columns that are left out are those whose prices hold them most firmly on a bound.
#include <algorithm>

#include "core/sifting.hpp"
#include "rules/pricing.hpp"

namespace denselp {
namespace {

class WorkingColumns final : public WorkingSet {
 public:
  WorkingColumns(const ModelView& model, const cpu::Matrix& matrix, double tolerance)
      : WorkingSet(model.columns(), model.rows()),
        model_(model),
        matrix_(matrix),
        tolerance_(tolerance),
        sign_(sense_sign(model.sense)),
        values_(model.columns()),
        prices_(model.columns()) {
    for (int j = 0; j < model.columns(); ++j) {
      prices_[j] = sign_ * model.cost[j];
      values_[j] = rules::resting_value(0.0, lower(j), upper(j));
    }
  }

  Model restrict(const Basis& whole, Basis& part) override {
    for (int j = 0; j < model_.columns(); ++j) {
      if (whole.columns[j] == BasisStatus::kBasic) scores_[j] = -kInfinity;
    }
    choose_members();
    const auto count = static_cast<int>(members_.size());
    Model smaller(model_.rows(), count);
    smaller.sense = model_.sense;
    part.rows = whole.rows;
    for (int k = 0; k < count; ++k) {
      const int j = members_[k];
      smaller.cost[k] = model_.cost[j];
      smaller.column_lower[k] = lower(j);
      smaller.column_upper[k] = upper(j);
      part.columns.push_back(whole.columns[j]);
      values_[j] = 0;
    }
    const std::vector<double> taken = matrix_.estimate(rules::Axis::kRows, values_);
    for (int i = 0; i < model_.rows(); ++i) {
      smaller.row_lower[i] = model_.row_lower[i] - taken[i];
      smaller.row_upper[i] = model_.row_upper[i] - taken[i];
      const std::span<const double> row = model_.row(i);
      for (int k = 0; k < count; ++k) smaller.at(i, k) = row[members_[k]];
    }
    return smaller;
  }

  bool advance(const Result& part, Result& whole) override {
    const bool unbounded = part.status == Status::kUnbounded;
    whole.duals = part.duals;
    whole.ray = unbounded ? std::vector<double>(model_.columns()) : part.ray;
    for (std::size_t k = 0; k < members_.size(); ++k) {
      values_[members_[k]] = part.values[k];
      if (unbounded) whole.ray[members_[k]] = part.ray[k];
    }
    const bool goes_on = part.status == Status::kOptimal ? reprice(part.duals) : !unbounded && widen(part.ray);
    whole.values = values_;
    whole.basis.rows = part.basis.rows;
    for (int j = 0; j < model_.columns(); ++j)
      whole.basis.columns[j] = rules::nonbasic_status(values_[j], lower(j), upper(j), prices_[j]);
    for (std::size_t k = 0; k < members_.size(); ++k) whole.basis.columns[members_[k]] = part.basis.columns[k];
    return goes_on && size_ < model_.columns() / 2;
  }

 private:
  double lower(int j) const { return model_.column_lower[j]; }
  double upper(int j) const { return model_.column_upper[j]; }

  template <class Visit>
  void for_each_outsider(Visit visit) const {
    auto member = members_.begin();
    for (int j = 0; j < model_.columns(); ++j) {
      member != members_.end() && *member == j ? static_cast<void>(++member) : visit(j);
    }
  }

  /// Scores each column by its new price. Returns whether an outsider would improve the objective.
  bool reprice(std::span<const double> duals) {
    const std::vector<double> charges = matrix_.estimate(rules::Axis::kColumns, duals);
    std::vector<double> gains(model_.columns());
    for (int j = 0; j < model_.columns(); ++j) {
      const double largest = matrix_.column_largest()[j] > 0 ? matrix_.column_largest()[j] : 1;
      prices_[j] = sign_ * (model_.cost[j] - charges[j]);
      gains[j] = rules::entering_gain(prices_[j], values_[j], lower(j), upper(j), tolerance_ * std::min(largest, 1.0));
      scores_[j] = lower(j) == upper(j) ? kInfinity : (gains[j] > 0 ? -1 : 1) * std::abs(prices_[j]) / largest;
    }
    bool improvable = false;
    for_each_outsider([&](int j) { improvable = improvable || gains[j] > 0; });
    size_ += size_ / 16;  // A set that is too small goes round in circles.
    return improvable;
  }

  /// The dual ratio test on a Farkas ray: adds the outsiders that mend the conflict at the least price, if any do.
  bool widen(std::span<const double> ray) {
    const std::vector<double> rates = matrix_.estimate(rules::Axis::kColumns, ray);
    std::fill(scores_.begin(), scores_.end(), -kInfinity);
    bool helped = false;
    for_each_outsider([&](int j) {
      const bool helps =
          rules::entering_gain(-rates[j], values_[j], lower(j), upper(j), tolerance_ * matrix_.column_largest()[j]) > 0;
      scores_[j] = helps ? prices_[j] / rates[j] : kInfinity;
      helped = helped || helps;
    });
    size_ += size_ / 2;
    return helped;
  }

  const ModelView& model_;
  const cpu::Matrix& matrix_;
  double tolerance_;
  double sign_;
  std::vector<double> values_;
  std::vector<double> prices_;  ///< The latest reduced costs, for minimising.
};

}  // namespace

std::unique_ptr<WorkingSet> working_columns(const ModelView& model, const cpu::Matrix& matrix, double tolerance) {
  return std::make_unique<WorkingColumns>(model, matrix, tolerance);
}

}  // namespace denselp
