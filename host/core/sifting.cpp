#include "core/sifting.hpp"

#include <algorithm>

#include "core/check.hpp"
#include "core/session.hpp"

namespace denselp {
namespace {

constexpr int kMostRounds = 30;

bool suits_sifting(const ModelView& model, const Options& options) {
  constexpr std::int64_t kLeastRatio = 30;
  constexpr int kShortestLongSide = 4000;
  const int shorter = std::min(model.rows(), model.columns());
  if (options.method != Method::kAuto || is_watched(options) || shorter <= 0 ||
      std::max(model.rows(), model.columns()) < std::max<std::int64_t>(kLeastRatio * shorter, kShortestLongSide))
    return false;
  validate(model);
  if (model.rows() > model.columns()) return true;
  // Many boxed columns suit the dual simplex better: it flips thousands in one iteration.
  int boxed = 0;
  for (int j = 0; j < model.columns(); ++j)
    boxed += model.column_upper[j] - model.column_lower[j] <= rules::kDistantBound ? 1 : 0;
  return boxed <= model.columns() / 10;
}

/// The indices of the `count` lowest scores, in order, without those that are infinitely high.
std::vector<int> lowest(const std::vector<double>& scores, int count) {
  std::vector<std::pair<double, int>> ranked;
  ranked.reserve(scores.size());
  for (int k = 0; k < std::ssize(scores); ++k) {
    if (scores[k] < kInfinity) ranked.emplace_back(scores[k], k);
  }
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

WorkingSet::WorkingSet(int count, int shorter) : scores_(count), size_(10 * shorter + 50) {
  for (int k = 0; k < count; ++k) scores_[k] = rules::scatter(k, 0);
}

// A far-off point violates thousands of lines on one side. If those took every place, the next point would swing as far
// the other way. So once the random sample is replaced, newcomers get a third of the places.
void WorkingSet::choose_members() {
  const int staying = ++rounds_ > 2 ? std::min(static_cast<int>(members_.size()), size_ - size_ / 3) : 0;
  if (staying > 0) {
    std::vector<double> eligible(scores_.size(), kInfinity);
    for (const int k : members_) std::swap(eligible[k], scores_[k]);
    for (const int k : lowest(scores_, size_ - staying)) eligible[k] = scores_[k];
    scores_ = std::move(eligible);
  }
  members_ = lowest(scores_, size_);
}

std::optional<Sifted> sift(const ModelView& model, const Options& options, const Stopwatch& clock) {
  if (!suits_sifting(model, options)) return std::nullopt;
  const cpu::Matrix matrix(model, options.threads);
  if (!matrix.is_finite() || has_empty_range(model)) return std::nullopt;
  const double tolerance = options.tolerance * rules::kEngineShare;
  const auto set = (model.rows() > model.columns() ? working_rows : working_columns)(model, matrix, tolerance);

  Sifted sifted;
  Result& whole = sifted.result;
  whole.basis = {std::vector(model.columns(), BasisStatus::kAtLower), std::vector(model.rows(), BasisStatus::kBasic)};
  Options limited = options;
  limited.on_progress = nullptr;  // Its figures would be the smaller model's.
  for (int round = 0; round < kMostRounds; ++round) {
    Basis start;
    const Model part = set->restrict(whole.basis, start);
    limited.iteration_limit = options.iteration_limit - whole.iterations;
    const Result result = Session(part, limited, Backend::kCpu, round > 0 ? &start : nullptr).solve(limited, clock);
    whole.iterations += result.iterations;
    whole.status = result.status;
    if (!is_answer(result.status)) break;
    if (set->advance(result, whole)) continue;
    sifted.checked = complete_and_check(model, matrix, whole, options.tolerance * rules::kCheckMargin).passed;
    break;
  }
  return sifted;
}

}  // namespace denselp
