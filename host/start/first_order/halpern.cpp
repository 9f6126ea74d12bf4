#include "start/first_order/halpern.hpp"

#include <algorithm>
#include <numeric>

namespace denselp::first_order {
namespace {

double squared_distance(const float* a, const float* b, int count) {
  return std::transform_reduce(a, a + count, b, 0.0F, std::plus(), [](float x, float y) { return (x - y) * (x - y); });
}

double squared_length(const float* a, int count) { return std::transform_reduce(a, a + count, a, 0.0F); }

}  // namespace

Halpern::Halpern(PackedProblem& packed, double norm) : packed_(packed), view_(packed.view), step_size_(1 / norm) {
  const rules::FirstOrderIterates& x = view_.columns;
  for (int j = 0; j < packed.columns(); ++j) x.point[j] = x.anchor[j] = rules::clamped(0, x.lower[j], x.upper[j]);
}

void Halpern::advance() {
  // A restart is due when the residual has fallen to the first share, or to the second and has begun to rise again, or
  // when the steps since the last one are the third share of all.
  constexpr double kSufficient = 0.2;
  constexpr double kNecessary = 0.8;
  constexpr double kLongest = 0.36;
  const int m = packed_.rows();
  const int n = packed_.columns();
  rules::FirstOrderSettings& settings = *view_.settings;
  settings.tau = static_cast<float>(step_size_ / weight_);
  settings.sigma = static_cast<float>(step_size_ * weight_);
  packed_.engine().advance();
  steps_ += rules::kFirstOrderBurst;
  settings.first_step += rules::kFirstOrderBurst;

  const auto norm = [&](double columns, double rows) { return std::sqrt(weight_ * columns + rows / weight_); };
  const double residual = norm(squared_distance(view_.columns.reflected, view_.columns.next, n),
                               squared_distance(view_.rows.reflected, view_.rows.next, m));
  const double length = norm(squared_length(view_.columns.next, n), squared_length(view_.rows.next, m));
  relative_residual_ = residual == 0 ? 0 : residual / length;
  const bool stalled = residual <= kNecessary * residual_at_restart_ && residual > last_residual_;
  last_residual_ = residual;
  if (residual <= kSufficient * residual_at_restart_ || stalled || settings.first_step >= kLongest * steps_) restart();
}

/// The weight moves halfway, on a log scale, to the ratio of the distances that y and x have gone.
void Halpern::restart() {
  const int m = packed_.rows();
  const int n = packed_.columns();
  const double ratio = std::sqrt(squared_distance(view_.rows.next, view_.rows.anchor, m) /
                                 squared_distance(view_.columns.next, view_.columns.anchor, n));
  if (std::isnormal(ratio)) weight_ = std::sqrt(weight_ * ratio);
  for (float* to : {view_.columns.point, view_.columns.anchor}) std::copy_n(view_.columns.next, n, to);
  for (float* to : {view_.rows.point, view_.rows.anchor}) std::copy_n(view_.rows.next, m, to);
  for (float* to : {view_.dual_activity, view_.anchor_dual_activity}) std::copy_n(view_.next_dual_activity, n, to);
  view_.settings->first_step = 0;
  residual_at_restart_ = last_residual_;
}

}  // namespace denselp::first_order
