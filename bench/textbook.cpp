#include "bench/textbook.hpp"

#include <algorithm>
#include <cmath>

namespace denselp::bench {
namespace {

constexpr double kZero = 1e-9;

/// Rows of [A b], then the cost rows of Phase II and Phase I. An artificial never comes back, so it has no column.
class Textbook {
 public:
  Textbook(const Model& form, const std::function<bool()>& out_of_time)
      : m_(form.rows()),
        n_(form.columns()),
        out_of_time_(out_of_time),
        entries_((m_ + std::size_t{2}) * (n_ + 1)),
        basis_(m_, n_) {
    std::vector<int> nonzeros(n_);
    for (int i = 0; i < m_; ++i) {
      const double sign = form.row_lower[i] < 0 ? -1 : 1;
      for (int j = 0; j < n_; ++j) nonzeros[j] += (row(i)[j] = sign * form.at(i, j)) != 0 ? 1 : 0;
      row(i)[n_] = sign * form.row_lower[i];
    }
    std::copy(form.cost.begin(), form.cost.end(), row(m_));
    for (int i = 0; i < m_; ++i) {  // A row starts from its slack if it can.
      for (int j = 0; j < n_; ++j) {
        if (nonzeros[j] == 1 && row(i)[j] == 1 && form.cost[j] == 0) basis_[i] = j;
      }
      for (int j = 0; j <= n_ && basis_[i] == n_; ++j) row(m_ + 1)[j] -= row(i)[j];
    }
  }

  TextbookAnswer solve() {
    const double violation = -row(m_ + 1)[n_];
    Status status = run_phase(m_ + 1);
    if (status != Status::kTimeLimit && -row(m_ + 1)[n_] > 1e-7 * std::max(1.0, violation))
      status = Status::kInfeasible;
    if (status == Status::kOptimal || status == Status::kUnbounded) status = run_phase(m_);
    return {status, -row(m_)[n_], iterations_};
  }

 private:
  double* row(int i) { return entries_.data() + i * (n_ + std::size_t{1}); }

  Status run_phase(int cost_row) {
    constexpr int kStall = 100;  // Degenerate pivots in a row, after which Bland's rule takes over.
    double* const costs = row(cost_row);
    for (int degenerate = 0;; ++iterations_) {
      const double* const entering = degenerate < kStall
                                         ? std::min_element(costs, costs + n_)
                                         : std::find_if(costs, costs + n_, [](double cost) { return cost < -kZero; });
      if (entering == costs + n_ || *entering >= -kZero) return Status::kOptimal;
      if (iterations_ % 64 == 63 && out_of_time_()) return Status::kTimeLimit;
      const auto q = static_cast<int>(entering - costs);
      int r = -1;
      double shortest = kInfinity;
      for (int i = 0; i < m_; ++i) {
        const bool pinned = cost_row == m_ && basis_[i] == n_;  // An artificial that must stay at zero.
        const double entry = pinned ? std::abs(row(i)[q]) : row(i)[q];
        if (entry <= kZero) continue;
        const double ratio = std::max(row(i)[n_], 0.0) / entry;
        const bool tie = r >= 0 && ratio == shortest;
        if (ratio < shortest || (tie && (degenerate < kStall ? entry > std::abs(row(r)[q]) : basis_[i] < basis_[r]))) {
          r = i;
          shortest = ratio;
        }
      }
      if (r < 0) return Status::kUnbounded;
      degenerate = shortest > kZero ? 0 : degenerate + 1;
      pivot(r, q, cost_row);
    }
  }

  void pivot(int r, int q, int last_row) {
    const int width = n_ + 1;
    double* const pivot_row = row(r);
    const double element = pivot_row[q];
    for (int j = 0; j < width; ++j) pivot_row[j] /= element;
    for (int i = 0; i <= last_row; ++i) {
      double* const line = row(i);
      const double multiple = line[q];
      if (i == r || multiple == 0) continue;
      for (int j = 0; j < width; ++j) line[j] -= multiple * pivot_row[j];
    }
    basis_[r] = q;
  }

  int m_;
  int n_;
  const std::function<bool()>& out_of_time_;
  std::vector<double> entries_;
  std::vector<int> basis_;  ///< `n_` stands for an artificial.
  std::int64_t iterations_ = 0;
};

}  // namespace

TextbookAnswer solve_by_textbook(const Model& form, const std::function<bool()>& out_of_time) {
  TextbookAnswer answer = Textbook(form, out_of_time).solve();
  answer.objective += form.offset;
  return answer;
}

}  // namespace denselp::bench
