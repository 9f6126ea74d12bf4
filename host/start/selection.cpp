#include "start/selection.hpp"

#include <algorithm>
#include <utility>

#include "denselp/model.hpp"

namespace denselp {
namespace {

/// The indices of the `count` lowest scores, in order, without those that are infinitely high.
std::vector<int> lowest(const std::vector<double>& scores, int count) {
  std::vector<std::pair<double, int>> ranked;
  ranked.reserve(scores.size());
  int forced = 0;
  for (int k = 0; k < std::ssize(scores); ++k) {
    if (scores[k] < kInfinity) ranked.emplace_back(scores[k], k);
    forced += scores[k] == -kInfinity ? 1 : 0;
  }
  count = std::max(count, forced);
  if (count < std::ssize(ranked)) {
    std::nth_element(ranked.begin(), ranked.begin() + count, ranked.end());
    ranked.resize(count);
  }
  std::vector<int> indices(ranked.size());
  std::transform(ranked.begin(), ranked.end(), indices.begin(), [](const auto& entry) { return entry.second; });
  std::sort(indices.begin(), indices.end());
  return indices;
}

}  // namespace

// A far-off point violates thousands of rows on one side. If those took every place, the next point would swing as far
// the other way. So once the first sample is replaced, newcomers get a third of the places.
void Selection::choose() {
  if (is_whole()) return;
  const int places = std::min(size, std::exchange(needed, {}).value_or(size));
  const int staying = ++rounds_ > 2 ? std::min(static_cast<int>(members_.size()), places - places / 3) : 0;
  if (staying > 0) {
    std::vector<double> eligible(scores.size(), kInfinity);
    for (const int k : members_) std::swap(eligible[k], scores[k]);
    for (const int k : lowest(scores, places - staying)) eligible[k] = scores[k];
    scores = std::move(eligible);
  }
  for (const int k : members_) positions_[k] = -1;
  members_ = lowest(scores, places);
  for (int place = 0; place < std::ssize(members_); ++place) positions_[members_[place]] = place;
}

}  // namespace denselp
