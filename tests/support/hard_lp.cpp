#include "hard_lp.hpp"

#include <cmath>
#include <numeric>
#include <random>

namespace denselp::test {
namespace {

enum Trouble { kTies, kDependent, kParallel, kScales, kBigM, kHugeBounds, kBorderline, kTroubles };

class HardLp {
 public:
  HardLp(std::uint64_t seed, int rows, int columns)
      : random_(seed), model_(rows, columns), point_(columns), m_(rows), n_(columns) {
    troubles_ = 1U << (seed % kTroubles);
    for (int more = draw(0, 2); more > 0; --more) troubles_ |= 1U << draw(0, kTroubles - 1);
  }

  Model build() {
    fill_matrix();
    plant_optimum();
    if (has(kBorderline)) make_borderline();
    if (draw(0, 3) == 0) {
      for (double& cost : model_.cost) cost = number();
    }
    if (has(kHugeBounds)) replace_infinities();
    if (has(kScales)) rescale();
    return model_;
  }

 private:
  bool has(Trouble trouble) const { return (troubles_ >> trouble & 1U) != 0; }
  int draw(int lowest, int highest) { return lowest + static_cast<int>(random_() % (highest - lowest + 1)); }
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() >> 11U) * 0x1p-53;
  }
  double power(double lowest, double highest) { return std::pow(10, uniform(lowest, highest)); }
  double number() { return draw(0, 3) == 0 ? 0 : has(kTies) ? draw(-2, 2) : uniform(-2, 2); }
  double activity(int i) { return std::inner_product(point_.begin(), point_.end(), &model_.at(i, 0), 0.0); }

  void fill_matrix() {
    for (int i = 0; i < m_; ++i) {
      const bool dependent = has(kDependent) && i > 0 && draw(0, 1) == 0;
      const bool parallel = has(kParallel) && i > 0 && draw(0, 1) == 0;
      const int first = i > 0 ? draw(0, i - 1) : 0;
      const int second = i > 0 ? draw(0, i - 1) : 0;
      const double share = number();
      const double angle = power(-12, -4);
      for (int j = 0; j < n_; ++j) {
        model_.at(i, j) = parallel    ? model_.at(first, j) + angle * number()
                          : dependent ? model_.at(first, j) + share * model_.at(second, j)
                                      : number();
      }
      if (has(kBigM) && draw(0, 2) == 0) model_.at(i, draw(0, n_ - 1)) = std::round(power(5, 9)) * (draw(0, 1) * 2 - 1);
    }
  }

  /// Draws bounds that `value` satisfies, and returns a multiplier that is optimal for it.
  double surround(double value, double& lower, double& upper) {
    const auto distance = [&] {
      const int choice = draw(0, has(kTies) ? 2 : 4);
      return choice == 0 ? 0 : choice <= 2 ? kInfinity : uniform(0, 3);
    };
    lower = value - distance();
    upper = value + distance();
    if (has(kTies) && lower < value && draw(0, 1) == 0) upper = value;
    const double multiplier = number();
    return (multiplier > 0 ? lower : upper) == value ? multiplier : 0;
  }

  void plant_optimum() {
    for (int j = 0; j < n_; ++j)
      model_.cost[j] = surround(point_[j] = number(), model_.column_lower[j], model_.column_upper[j]);
    for (int i = 0; i < m_; ++i) {
      const double multiplier = surround(activity(i), model_.row_lower[i], model_.row_upper[i]);
      for (int j = 0; j < n_; ++j) model_.cost[j] += multiplier * model_.at(i, j);
    }
    if (has(kBigM) && draw(0, 1) == 0) model_.cost[draw(0, n_ - 1)] += power(5, 9);
  }

  /// The last row demands a hair more, or a hair less, than the planted optimum gives.
  void make_borderline() {
    for (int j = 0; j < n_; ++j) model_.at(m_ - 1, j) = model_.cost[j];
    model_.row_lower[m_ - 1] = -kInfinity;
    model_.row_upper[m_ - 1] = activity(m_ - 1) + power(-13, -4) * (draw(0, 1) * 2 - 1);
  }

  void replace_infinities() {
    for (auto* bounds : {&model_.column_lower, &model_.column_upper, &model_.row_lower, &model_.row_upper}) {
      for (double& bound : *bounds) {
        if (std::isinf(bound) && draw(0, 2) > 0) bound = std::copysign(power(8, 19), bound);
      }
    }
  }

  void rescale() {
    for (int j = 0; j < n_; ++j) {
      const double scale = power(-4, 4);
      for (int i = 0; i < m_; ++i) model_.at(i, j) *= scale;
      model_.cost[j] *= scale;
      model_.column_lower[j] /= scale;
      model_.column_upper[j] /= scale;
    }
    const double reach = draw(0, 1) == 0 ? 4 : 8;
    for (int i = 0; i < m_; ++i) {
      const double scale = power(-reach, reach);
      for (int j = 0; j < n_; ++j) model_.at(i, j) *= scale;
      model_.row_lower[i] *= scale;
      model_.row_upper[i] *= scale;
    }
  }

  std::mt19937_64 random_;
  Model model_;
  std::vector<double> point_;
  int m_;
  int n_;
  unsigned troubles_;
};

}  // namespace

Model hard_lp(std::uint64_t seed, int rows, int columns) { return HardLp(seed, rows, columns).build(); }

}  // namespace denselp::test
