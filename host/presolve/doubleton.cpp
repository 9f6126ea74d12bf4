// Doubleton equations. The row a x + b z = c gives z in terms of x, so z is substituted out, and its bounds and cost
// pass to x. The dual case is a free column with two entries, which is eliminated by adding one of its rows to the
// other.
//
// In general, if variable d has the fixed activity b and two neighbours, then a_p * value[p] + a_q * value[q] = b, and
// so
//
//     value[q] = base + rate * value[p],    with base = b / a_q and rate = -a_p / a_q.
//
// Variable p then stands for both, with the vector p + rate * q, in which d's entry cancels. An inequality counts too,
// if the rest of q's vector implies that it may as well be tight, as t <= s may when nothing else holds t down.
#include <algorithm>

#include "presolve/merge.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

struct Doubleton {
  int variable;
  Curve curve;
  int survivor;           ///< p
  Neighbour substituted;  ///< q
  double substituted_shift;
  double base;
  double rate;
};

/// A pivot that is not the better of an equality's two must be this share of the largest entry in its vector.
constexpr double kCautiousPivotShare = 1e-2;

/// Whether a_q * value = shift[q] + (the rest of q's vector) - activity[q] keeps a variable's value inside its domain
/// anyway.
bool is_implied_free(const CurveModel& model, Interval domain, Neighbour q, SumRange rest) {
  rest.add(-q.entry, domain, -1);
  rest.add(-1, model.curves[q.variable].domain(kActivity));
  rest.add(1, {model.shifts[q.variable], model.shifts[q.variable]});
  SumRange needed;
  needed.add(q.entry, domain);
  const double noise = rules::kPresolveTie * rest.magnitude;
  return (needed.unbounded[0] > 0 || (rest.unbounded[0] == 0 && rest.ends[0] >= needed.ends[0] - noise)) &&
         (needed.unbounded[1] > 0 || (rest.unbounded[1] == 0 && rest.ends[1] <= needed.ends[1] + noise));
}

/// Doubletons that can be substituted together: several may share a survivor, but no other variable.
std::vector<Doubleton> find_doubletons(const CurveModel& model, const MatrixScan& scan, bool rows) {
  enum class Role : char { kNone, kSurvivor, kSubstituted };
  std::vector<Role> roles(model.count());
  std::vector<SumRange> ranges;
  std::vector<Doubleton> found;
  const auto share_of = [&](Neighbour neighbour) {
    return std::abs(neighbour.entry) / scan.largest(neighbour.variable);
  };
  for (int variable = 0; variable < model.count(); ++variable) {
    if (model.is_row(variable) != rows) continue;
    auto [p, q] = scan.few_neighbours(variable);
    if (q.variable < 0 || roles[p.variable] == Role::kSubstituted || roles[q.variable] == Role::kSubstituted) continue;
    const Curve curve = model.curves[variable];
    const Piece piece = curve.piece_from(curve.first_holding(kActivity));
    if (piece.last + 2 < curve.size) continue;
    const bool is_free = piece.first == 0 && piece.last + 1 == curve.size;
    const auto can_go = [&](Neighbour neighbour, double least_share) {
      if (roles[neighbour.variable] != Role::kNone || share_of(neighbour) < least_share) return false;
      if (is_free) return true;
      if (scan.fingerprint(neighbour.variable).degree > kLongestRangedVector) return false;
      if (ranges.empty()) ranges = activity_ranges<SumRange>(model, scan);
      return is_implied_free(model, curve.domain(kValue), neighbour, ranges[neighbour.variable]);
    };
    // The larger pivot, beside the rest of its vector, keeps the sum from growing.
    if (share_of(p) > share_of(q)) std::swap(p, q);
    if (!can_go(q, is_free ? rules::kPresolvePivotShare : kCautiousPivotShare)) {
      if (!can_go(p, kCautiousPivotShare)) continue;
      std::swap(p, q);
    }
    roles[p.variable] = Role::kSurvivor;
    roles[q.variable] = Role::kSubstituted;
    const double base = sum_without_noise(curve.levels[piece.first], -model.shifts[variable]) / q.entry;
    found.push_back({variable, curve, p.variable, q, model.shifts[q.variable], base, -p.entry / q.entry});
  }
  return found;
}

/// Merges into a survivor all the variables that it replaces, or none of them.
bool merge_group(CurveModel& model, std::span<const Doubleton> group, std::vector<Merge>& merges) {
  const auto member = [&](std::size_t k) {
    if (k == 0) return std::tuple(group[0].survivor, 0.0, 1.0);
    return std::tuple(group[k - 1].substituted.variable, group[k - 1].base, group[k - 1].rate);
  };
  const std::size_t before = merges.size();
  const bool merged = merge_in_pairs(static_cast<int>(group.size()) + 1, [&](int a, int b) {
    const auto [p, p_base, p_rate] = member(a);
    const auto [q, q_base, q_rate] = member(b);
    const double rate = q_rate / p_rate;
    const ChangeOfVariable change = {{{1 / rate, sum_without_noise(p_base, -q_base / rate)}, {rate, 0}}};
    const std::optional<Merge> merge = Merge::make(model, p, q, kValue, change);
    if (merge) merges.push_back(*merge);
    return merge.has_value();
  });
  for (; !merged && merges.size() > before; merges.pop_back()) merges.back().take_back(model);
  return merged;
}

/// The equation is tight and one of p and q is basic, so the basis stays square. The value of d, the equation's dual,
/// is what makes the activity of q come out as the merge's undo has left it.
void undo(const SkewMatrix& matrix, const std::vector<Doubleton>& doubletons, Solution& solution) {
  const std::vector<double> activities = matrix.activities(solution.values());
  for (const Doubleton& each : doubletons) {
    const int q = each.substituted.variable;
    const double rest = activities[q] + (solution.is_ray ? 0 : each.substituted_shift);
    const Piece piece = each.curve.piece_from(each.curve.first_holding(kActivity));
    Point& point = solution.points[each.variable];
    point.at[kValue] = (rest - solution.points[q].at[kActivity]) / each.substituted.entry;
    point.at[kActivity] = solution.is_ray ? 0 : each.curve.levels[piece.first];
    point.segment = each.curve.segment_at(piece, point.at[kValue]);
  }
}

/// The matrix of the remaining variables, to each of which `rate` times the vector of its substituted variable is
/// added.
void add_vectors(CurveModel& model, std::span<const Doubleton> doubletons) {
  Recombination plan = {.destinations = std::vector<Destination>(model.count()), .adds_vectors = true};
  std::vector<int> rows;
  std::vector<int> columns;
  for (int variable = 0; variable < model.count(); ++variable) {
    if (model.is_present[variable] == 0) continue;
    std::vector<int>& variables = model.is_row(variable) ? rows : columns;
    plan.destinations[variable] = {static_cast<int>(variables.size()), 1};
    variables.push_back(variable);
  }
  for (const Doubleton& each : doubletons)
    plan.destinations[each.substituted.variable] = {plan.destinations[each.survivor].first, 1, each.rate};
  auto stored = recombine(*model.matrix, plan, static_cast<int>(rows.size()), static_cast<int>(columns.size()));
  model.matrix = std::make_shared<SkewMatrix>(SkewMatrix{std::move(stored), std::move(rows), std::move(columns)});
}

bool substitute_in(CurveModel& model, const MatrixScan& scan, bool rows) {
  std::vector<Doubleton> found = find_doubletons(model, scan, rows);
  std::ranges::stable_sort(found, {}, &Doubleton::survivor);
  std::vector<Doubleton> doubletons;
  std::vector<Merge> merges;
  for (auto first = found.begin(), last = first; first != found.end(); first = last) {
    while (last != found.end() && last->survivor == first->survivor) ++last;
    if (merge_group(model, {first, last}, merges)) doubletons.insert(doubletons.end(), first, last);
  }
  if (doubletons.empty()) return false;
  std::vector<double> bases(model.count());
  for (const Doubleton& each : doubletons) {
    model.shifts[each.survivor] = sum_without_noise(model.shifts[each.survivor], each.rate * each.substituted_shift);
    model.remove(each.variable);
    bases[each.substituted.variable] = each.base;
  }
  model.absorb_values(bases);
  const std::shared_ptr<const SkewMatrix> before = model.matrix;
  add_vectors(model, doubletons);
  model.undos.emplace_back([before, all = std::move(doubletons)](Solution& solution) { undo(*before, all, solution); });
  record(model, std::move(merges));
  return true;
}

}  // namespace

void substitute_doubletons(CurveModel& model, const MatrixScan& scan, bool rows_first) {
  if (!substitute_in(model, scan, rows_first)) substitute_in(model, scan, !rows_first);
}

}  // namespace denselp::presolve
