// If line q is `ratio` times line p, then output[q] = ratio * output[p], and the neighbours see only
// input[p] + ratio * input[q]. The undo is that of the fusion.
#include <bit>

#include "presolve/fusion.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

/// A line that is `ratio` times the first of its group.
struct Member {
  int leader;
  int node;
  double ratio;
};

/// The same for parallel lines, unless rounding puts them on either side of a step, which is too rare to matter.
std::uint64_t hash_of(const Fingerprint& print) {
  constexpr unsigned kNoisyBits = 24;
  const auto bits = std::bit_cast<std::uint64_t>(print.products[0] / print.products[1]);
  return ((bits + (std::uint64_t{1} << (kNoisyBits - 1))) >> kNoisyBits) * 0x9E3779B97F4A7C15U;
}

/// The lines that are parallel to an earlier one.
std::vector<Member> find_followers(const CurveModel& model, const Survey& survey) {
  constexpr int kMostProbes = 32;  // Keeps the time linear, whatever the lines are.
  struct Slot {
    std::uint32_t tag = 0;
    int node = -1;
  };
  const int bits = static_cast<int>(std::bit_width(static_cast<unsigned>(model.remaining()))) + 1;
  std::vector<Slot> table((std::size_t{1} << bits) + kMostProbes);
  std::vector<Member> followers;
  for (int node = 0; node < model.nodes(); ++node) {
    const Fingerprint& print = survey.fingerprint(node);
    if (model.alive[node] == 0 || print.degree == 0) continue;
    const std::uint64_t hash = hash_of(print);
    const auto tag = static_cast<std::uint32_t>(hash);
    for (Slot& slot : std::span(table).subspan(hash >> (64 - bits), kMostProbes)) {
      if (slot.node < 0) {
        slot = {tag, node};
        break;
      }
      if (slot.tag != tag || model.is_row(slot.node) != model.is_row(node)) continue;
      const std::optional<double> ratio = ratio_between(survey.fingerprint(slot.node), print);
      if (!ratio) continue;
      // Two entries give the ratio with less rounding than two long sums do.
      const double sharper = std::copysign(survey.largest(node) / survey.largest(slot.node), *ratio);
      followers.push_back(
          {slot.node, node, std::abs(sharper / *ratio - 1) <= rules::kPresolveNoise ? sharper : *ratio});
      break;
    }
  }
  return followers;
}

}  // namespace

void merge_parallel(CurveModel& model, const Survey& survey) {
  std::vector<Member> followers = find_followers(model, survey);
  std::stable_sort(followers.begin(), followers.end(), [](Member a, Member b) { return a.leader < b.leader; });
  std::vector<Fusion> fusions;
  fusions.reserve(followers.size());
  std::vector<Member> group;
  for (auto next = followers.begin(); next != followers.end();) {
    group.assign(1, {next->leader, next->leader, 1});
    for (; next != followers.end() && next->leader == group[0].node; ++next) group.push_back(*next);
    // Merging in pairs, as a tree, walks each segment only a logarithmic number of times.
    for (std::size_t gap = 1; gap < group.size(); gap *= 2) {
      for (std::size_t k = 0; k + gap < group.size(); k += 2 * gap) {
        const int p = group[k].node;
        const int q = group[k + gap].node;
        const double ratio = group[k + gap].ratio / group[k].ratio;
        const Image image = {{{ratio, 0}, {1 / ratio, sum_without_noise(model.shifts[p], -model.shifts[q] / ratio)}}};
        if (const auto fusion = Fusion::make(model, p, q, kOutput, image)) fusions.push_back(*fusion);
      }
    }
  }
  record(model, std::move(fusions));
}

}  // namespace denselp::presolve
