#pragma once

#include <optional>
#include <vector>

namespace denselp {

/// The rows, or the columns, that a working set has: those with the lowest scores.
class Selection {
 public:
  Selection(std::vector<double> first_scores, int first_size)
      : scores(std::move(first_scores)), size(first_size), positions_(scores.size(), -1) {}
  static Selection whole(int count) { return {std::vector<double>(count), count}; }

  /// Chooses the members afresh. A score of minus infinity is always chosen, and one of infinity never.
  void choose();

  int count() const { return static_cast<int>(scores.size()); }
  bool is_whole() const { return std::ssize(members_) == count(); }
  /// In order.
  const std::vector<int>& members() const { return members_; }
  /// Among the members; -1 for an outsider.
  int position(int k) const { return positions_[k]; }

  std::vector<double> scores;
  int size;
  std::optional<int> needed;  ///< The places that the next choice needs, which may be fewer than `size`.

 private:
  std::vector<int> members_;
  std::vector<int> positions_;
  int rounds_ = 0;
};

}  // namespace denselp
