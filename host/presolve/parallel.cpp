// Parallel rows and columns. Two rows l1 <= a'x <= u1 and l2 <= r a'x <= u2 are one row with the tighter of the bounds.
// Two columns a and r a act only through x1 + r x2, so they are one column, whose cost has a piece for each of them.
//
// In general, if vector q is `ratio` times vector p, then activity[q] = ratio * activity[p], and the neighbours see
// only value[p] + ratio * value[q]. The undo is that of the merge.
#include <bit>

#include "presolve/merge.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

/// The same for parallel vectors, unless rounding puts them on either side of a step, which is too rare to matter.
std::uint64_t hash_of(const Fingerprint& print) {
  constexpr unsigned kNoisyBits =
      24;  // This leaves 28 bits of the quotient, and a chance of about 1e-6 to miss a pair.
  const auto bits = std::bit_cast<std::uint64_t>(print.products[0] / print.products[1]);
  return ((bits + (std::uint64_t{1} << (kNoisyBits - 1))) >> kNoisyBits) * 0x9E3779B97F4A7C15U;  // Fibonacci hashing.
}

/// By variable: the first variable whose fingerprint is parallel to its own, if that is another one.
std::vector<Multiple> find_multiples(const CurveModel& model, const MatrixScan& scan) {
  constexpr int kMostProbes = 32;  // Keeps the time linear, whatever the vectors are.
  struct Slot {
    std::uint32_t tag = 0;
    int variable = -1;
  };
  const int bits = static_cast<int>(std::bit_width(static_cast<unsigned>(model.remaining()))) + 1;
  std::vector<Slot> table((std::size_t{1} << bits) + kMostProbes);
  std::vector<Multiple> multiples(model.count());
  for (int variable = 0; variable < model.count(); ++variable) {
    const Fingerprint& print = scan.fingerprint(variable);
    if (model.is_present[variable] == 0 || print.degree == 0) continue;
    const std::uint64_t hash = hash_of(print);
    const auto tag = static_cast<std::uint32_t>(hash);
    for (Slot& slot : std::span(table).subspan(hash >> (64 - bits), kMostProbes)) {
      if (slot.variable < 0) {
        slot = {tag, variable};
        break;
      }
      if (slot.tag != tag || model.is_row(slot.variable) != model.is_row(variable)) continue;
      const std::optional<double> ratio = ratio_between(scan.fingerprint(slot.variable), print);
      if (!ratio) continue;
      // Two entries give the ratio with less rounding than two long sums do.
      const double sharper = std::copysign(scan.largest(variable) / scan.largest(slot.variable), *ratio);
      multiples[variable] = {slot.variable, -1,
                             std::abs(sharper / *ratio - 1) <= rules::kPresolveNoise ? sharper : *ratio};
      break;
    }
  }
  return multiples;
}

}  // namespace

void merge_parallel(CurveModel& model, const MatrixScan& scan) {
  std::vector<Multiple> multiples = find_multiples(model, scan);
  scan.confirm(multiples);
  std::vector<int> duplicates;
  for (int variable = 0; variable < model.count(); ++variable) {
    if (multiples[variable].of >= 0) duplicates.push_back(variable);
  }
  std::ranges::stable_sort(duplicates, {}, [&](int variable) { return multiples[variable].of; });
  std::vector<Merge> merges;
  merges.reserve(duplicates.size());
  std::vector<int> group;
  for (auto next = duplicates.begin(); next != duplicates.end();) {
    group.assign(1, multiples[*next].of);
    multiples[group[0]].ratio = 1;
    for (; next != duplicates.end() && multiples[*next].of == group[0]; ++next) group.push_back(*next);
    merge_in_pairs(static_cast<int>(group.size()), [&](int a, int b) {
      const int p = group[a];
      const int q = group[b];
      const double ratio = multiples[q].ratio / multiples[p].ratio;
      const ChangeOfVariable change = {
          {{ratio, 0}, {1 / ratio, sum_without_noise(model.shifts[p], -model.shifts[q] / ratio)}}};
      if (const auto merge = Merge::make(model, p, q, kActivity, change)) merges.push_back(*merge);
      return true;
    });
  }
  record(model, std::move(merges));
}

}  // namespace denselp::presolve
