// If node d has the fixed output b and two neighbours, then a_p * input[p] + a_q * input[q] = b, and so
//
//     input[q] = base + rate * input[p],    with base = b / a_q and rate = -a_p / a_q.
//
// Node p then stands for both, with the line p + rate * q, in which d's entry cancels. An inequality counts too, if
// the rest of q's line implies that it may as well be tight, as t <= s may when nothing else holds t down.
#include <algorithm>

#include "presolve/fusion.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

struct Doubleton {
  int node;
  Curve curve;
  int keeper;             ///< p
  Neighbour substituted;  ///< q
  double substituted_shift;
  double base;
  double rate;
};

/// The range of a sum, with its unbounded terms counted apart, so that one term can be taken out again.
struct SumRange {
  double ends[2] = {0, 0};
  int unbounded[2] = {0, 0};
  double magnitude = 0;

  void add(double entry, Interval input, int times = 1) {
    for (const int side : {0, 1}) {
      const double term = entry * ((entry > 0) == (side == 1) ? input.high : input.low);
      unbounded[side] += std::isinf(term) ? times : 0;
      ends[side] += std::isinf(term) ? 0 : times * term;
      magnitude += std::isinf(term) ? 0 : std::abs(term);
    }
  }
};

/// A longer line seldom implies anything, and a dense matrix is then spared the pass that would find out.
constexpr double kLongestImplyingLine = 64;
/// A pivot that is not the better of an equality's two must be this share of the largest entry in its line.
constexpr double kCautiousPivotShare = 1e-2;

/// What the neighbours' domains allow the output of each short line to be, without its shift.
std::vector<SumRange> output_ranges(const CurveModel& model, const Survey& survey) {
  std::vector<SumRange> ranges(model.nodes());
  const auto add = [&](int node, double entry, int neighbour) {
    if (survey.fingerprint(node).degree <= kLongestImplyingLine)
      ranges[node].add(entry, model.curves[neighbour].domain(kInput));
  };
  model.core->sweep([&](int node, auto entries) {
    if (model.alive[node] == 0) return;
    entries([&](int neighbour, double entry) {
      if (model.alive[neighbour] == 0) return true;
      add(node, entry, neighbour);
      add(neighbour, -entry, node);
      return true;
    });
  });
  return ranges;
}

/// Whether a_q * input = shift[q] + (the rest of q's line) - output[q] keeps a node's input inside its domain anyway.
bool is_implied_free(const CurveModel& model, Interval domain, Neighbour q, SumRange rest) {
  rest.add(-q.entry, domain, -1);
  rest.add(-1, model.curves[q.node].domain(kOutput));
  rest.add(1, {model.shifts[q.node], model.shifts[q.node]});
  SumRange needed;
  needed.add(q.entry, domain);
  const double noise = rules::kPresolveTie * rest.magnitude;
  return (needed.unbounded[0] > 0 || (rest.unbounded[0] == 0 && rest.ends[0] >= needed.ends[0] - noise)) &&
         (needed.unbounded[1] > 0 || (rest.unbounded[1] == 0 && rest.ends[1] <= needed.ends[1] + noise));
}

/// Doubletons that can be substituted together: several may share a keeper, but no other node.
std::vector<Doubleton> find_doubletons(const CurveModel& model, const Survey& survey, bool rows) {
  enum class Role : char { kNone, kKeeper, kSubstituted };
  std::vector<Role> roles(model.nodes());
  std::vector<SumRange> ranges;
  std::vector<Doubleton> found;
  const auto share_of = [&](Neighbour neighbour) { return std::abs(neighbour.entry) / survey.largest(neighbour.node); };
  for (int node = 0; node < model.nodes(); ++node) {
    if (model.is_row(node) != rows) continue;
    auto [p, q] = survey.few_neighbours(node);
    if (q.node < 0 || roles[p.node] == Role::kSubstituted || roles[q.node] == Role::kSubstituted) continue;
    const Curve curve = model.curves[node];
    const Run run = curve.run_from(curve.first_holding(kOutput));
    if (run.last + 2 < curve.size) continue;
    const bool is_free = run.first == 0 && run.last + 1 == curve.size;
    const auto can_go = [&](Neighbour neighbour, double least_share) {
      if (roles[neighbour.node] != Role::kNone || share_of(neighbour) < least_share) return false;
      if (is_free) return true;
      if (survey.fingerprint(neighbour.node).degree > kLongestImplyingLine) return false;
      if (ranges.empty()) ranges = output_ranges(model, survey);
      return is_implied_free(model, curve.domain(kInput), neighbour, ranges[neighbour.node]);
    };
    // The larger pivot, beside the rest of its line, keeps the sum from growing.
    if (share_of(p) > share_of(q)) std::swap(p, q);
    if (!can_go(q, is_free ? rules::kPresolvePivotShare : kCautiousPivotShare)) {
      if (!can_go(p, kCautiousPivotShare)) continue;
      std::swap(p, q);
    }
    roles[p.node] = Role::kKeeper;
    roles[q.node] = Role::kSubstituted;
    const double base = sum_without_noise(curve.levels[run.first], -model.shifts[node]) / q.entry;
    found.push_back({node, curve, p.node, q, model.shifts[q.node], base, -p.entry / q.entry});
  }
  return found;
}

/// Fuses a keeper with all that is substituted by it, or with none. It goes in pairs, as a tree, and so walks each
/// segment only a logarithmic number of times.
bool fuse(CurveModel& model, std::span<const Doubleton> group, std::vector<Fusion>& fusions) {
  const auto member = [&](std::size_t k) {
    if (k == 0) return std::tuple(group[0].keeper, 0.0, 1.0);
    return std::tuple(group[k - 1].substituted.node, group[k - 1].base, group[k - 1].rate);
  };
  const std::size_t before = fusions.size();
  for (std::size_t gap = 1; gap <= group.size(); gap *= 2) {
    for (std::size_t k = 0; k + gap <= group.size(); k += 2 * gap) {
      const auto [p, p_base, p_rate] = member(k);
      const auto [q, q_base, q_rate] = member(k + gap);
      const double rate = q_rate / p_rate;
      const Image image = {{{1 / rate, sum_without_noise(p_base, -q_base / rate)}, {rate, 0}}};
      if (const auto fusion = Fusion::make(model, p, q, kInput, image)) {
        fusions.push_back(*fusion);
        continue;
      }
      for (; fusions.size() > before; fusions.pop_back()) fusions.back().take_back(model);
      return false;
    }
  }
  return true;
}

/// Node d and one of p and q join the basic block. The output of q gives the input of d.
void undo(const Core& core, const std::vector<Doubleton>& doubletons, Solution& solution) {
  const std::vector<double> outputs = core.outputs(solution.inputs());
  for (const Doubleton& each : doubletons) {
    const int q = each.substituted.node;
    const double rest = outputs[q] + (solution.is_ray ? 0 : each.substituted_shift);
    const Run run = each.curve.run_from(each.curve.first_holding(kOutput));
    Point& point = solution.points[each.node];
    point.at[kInput] = (rest - solution.points[q].at[kOutput]) / each.substituted.entry;
    point.at[kOutput] = solution.is_ray ? 0 : each.curve.levels[run.first];
    point.segment = each.curve.segment_at(run, point.at[kInput]);
  }
}

/// The core of the remaining nodes, to each of which `rate` times the line of its substituted node is added.
void add_lines(CurveModel& model, std::span<const Doubleton> doubletons) {
  Recombination plan = {.destinations = std::vector<Destination>(model.nodes()), .adds_lines = true};
  std::vector<int> rows;
  std::vector<int> columns;
  for (int node = 0; node < model.nodes(); ++node) {
    if (model.alive[node] == 0) continue;
    std::vector<int>& nodes = model.is_row(node) ? rows : columns;
    plan.destinations[node] = {static_cast<int>(nodes.size()), 1};
    nodes.push_back(node);
  }
  for (const Doubleton& each : doubletons)
    plan.destinations[each.substituted.node] = {plan.destinations[each.keeper].first, 1, each.rate};
  Model shape;
  shape.row_lower.resize(rows.size());
  shape.cost.resize(columns.size());
  model.core = std::make_shared<Core>(
      Core{recombine(*model.core, plan, std::move(shape), model.threads), std::move(rows), std::move(columns)});
}

bool substitute_in(CurveModel& model, const Survey& survey, bool rows) {
  std::vector<Doubleton> found = find_doubletons(model, survey, rows);
  std::ranges::stable_sort(found, {}, &Doubleton::keeper);
  std::vector<Doubleton> doubletons;
  std::vector<Fusion> fusions;
  for (auto first = found.begin(), last = first; first != found.end(); first = last) {
    while (last != found.end() && last->keeper == first->keeper) ++last;
    if (fuse(model, {first, last}, fusions)) doubletons.insert(doubletons.end(), first, last);
  }
  if (doubletons.empty()) return false;
  std::vector<double> bases(model.nodes());
  for (const Doubleton& each : doubletons) {
    model.shifts[each.keeper] = sum_without_noise(model.shifts[each.keeper], each.rate * each.substituted_shift);
    model.remove(each.node);
    bases[each.substituted.node] = each.base;
  }
  model.absorb_inputs(bases);
  const std::shared_ptr<const Core> before = model.core;
  add_lines(model, doubletons);
  model.undos.emplace_back([before, all = std::move(doubletons)](Solution& solution) { undo(*before, all, solution); });
  record(model, std::move(fusions));
  return true;
}

}  // namespace

void substitute_doubletons(CurveModel& model, const Survey& survey, bool rows_first) {
  if (!substitute_in(model, survey, rows_first)) substitute_in(model, survey, !rows_first);
}

}  // namespace denselp::presolve
