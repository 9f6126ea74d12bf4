// Epigraph variables. In "minimise t subject to t >= a'x - b and t >= b - a'x", the column t only stands for |a'x - b|.
// The two rows and t then become one row a'x, with that penalty on its activity. The same covers dead zones and any
// convex piecewise-linear penalty. The dual case is a row that sums columns which are otherwise parallel.
//
// In general, the neighbours of variable t are one-sided, bound it from the same side, and have parallel vectors apart
// from their entries for t. With e for the activity of that common vector, they say
//
//     t >= slope[i] * e + intercept[i],    with multipliers mu[i] >= 0.
//
// Then t's price is the sum of the mu[i], and the rest of the model sees only the sum of slope[i] * mu[i]. So one
// neighbour stands for them all and for t, with t's function composed with the largest of those affine functions.
#include <algorithm>

#include "presolve/merge.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

/// A neighbour, whose value is base + mu / unit, and whose activity is level + unit * (slope * e + intercept - t).
struct Inequality {
  int variable;
  int last_segment;
  double slope;
  double intercept;
  double unit;
  double base;
  double level;
};

/// What is tight along one segment of the composed curve. Two equations in t and e fix e, and so make a segment that
/// holds it constant: either two inequalities are tight, or one is and t sits at a bound or a breakpoint of its cost.
struct ActiveSet {
  int segment;  ///< On t's own curve.
  const Inequality* tight = nullptr;
  const Inequality* also_tight = nullptr;
};

struct Epigraph {
  int variable;
  int first_inequality;  ///< That of the survivor.
  int inequalities;
  ChangeOfVariable change;  ///< From the variable's own value and activity to t and its price.
  Curve curve;              ///< In those terms.
  double base;              ///< The survivor's value where every mu is zero.
};

/// The segment on which t rests when no inequality pushes it, or -1 if it would fall for ever. None if it would rise.
std::optional<int> resting_segment(const Curve& curve) {
  if (curve.holds(0) == kActivity && curve.levels[0] >= 0) return -1;
  for (int segment = curve.first_holding(kValue); segment < curve.size; segment += 2) {
    if (curve.extent({segment, segment}).high >= 0) return segment;
  }
  return std::nullopt;
}

/// Goes along the composed curve from the lowest e to the highest.
class Walk {
 public:
  Walk(const Curve& curve, std::span<const Inequality> inequalities, int rest)
      : curve_(curve), inequalities_(inequalities), rest_(rest) {}

  /// Calls `visit(active, held, level)` for each segment. The level of the value is that of the sum of slope * mu.
  template <class Visit>
  void run(Visit visit) const {
    // The inequality with the least slope is the largest at the lowest e, unless t is bounded there.
    ActiveSet at = {0, &*std::ranges::min_element(inequalities_, {}, &Inequality::slope)};
    const int last = curve_.size - 1;
    const auto pass_corner = [&](int segment, const Inequality& inequality) {
      visit(ActiveSet{segment, &inequality}, kActivity, where_reaches(inequality, segment));
      at = inequality.slope > 0 ? ActiveSet{segment + 1, &inequality}
           : segment == rest_   ? ActiveSet{rest_}
                                : ActiveSet{segment - 1, &inequality};
    };
    if (at.tight->slope > 0) {
      if (rest_ >= 0) at = {rest_};
    } else if (curve_.holds(last) == kValue) {
      pass_corner(last, *binding_at(last, -1));
    } else {
      at.segment = last;
    }
    while (at.segment <= last) {
      visit(at, kValue, at.tight != nullptr ? at.tight->slope * curve_.levels[at.segment] : 0);
      if (at.tight == nullptr) {
        const Inequality* const rising = binding_at(rest_, 1);
        if (rising == nullptr) return;
        pass_corner(rest_, *rising);
        continue;
      }
      const int corner = at.segment + (at.tight->slope > 0 ? 1 : -1);
      const double to_corner = corner >= 0 && corner <= last ? where_reaches(*at.tight, corner) : kInfinity;
      const auto [next, to_next] = overtaker_of(*at.tight);
      if (next != nullptr && (to_next <= to_corner || nearly_equal(to_next, to_corner))) {
        visit(ActiveSet{at.segment, at.tight, next}, kActivity, to_next);
        at.tight = next;
      } else if (to_corner < kInfinity) {
        pass_corner(corner, *at.tight);
      } else {
        return;
      }
    }
  }

 private:
  double where_reaches(const Inequality& inequality, int segment) const {
    return sum_without_noise(curve_.levels[segment], -inequality.intercept) / inequality.slope;
  }

  /// Of the inequalities whose slope has this sign, the one that bounds e most tightly while t is on a segment.
  const Inequality* binding_at(int segment, double sign) const {
    const Inequality* best = nullptr;
    for (const Inequality& inequality : inequalities_) {
      if (inequality.slope * sign < 0) continue;
      if (best == nullptr || sign * where_reaches(inequality, segment) < sign * where_reaches(*best, segment))
        best = &inequality;
    }
    return best;
  }

  /// The first steeper inequality to cross one, and where it does.
  std::pair<const Inequality*, double> overtaker_of(const Inequality& from) const {
    std::pair<const Inequality*, double> best = {nullptr, kInfinity};
    for (const Inequality& inequality : inequalities_) {
      if (inequality.slope <= from.slope) continue;
      const double crossing =
          sum_without_noise(from.intercept, -inequality.intercept) / (inequality.slope - from.slope);
      if (crossing < best.second) best = {&inequality, crossing};
    }
    return best;
  }

  const Curve& curve_;
  std::span<const Inequality> inequalities_;
  int rest_;
};

/// Finds the active set of the survivor's segment, and solves its equations for t and the multipliers. The rest are
/// slack.
void undo(const Epigraph& epigraph, std::span<const Inequality> inequalities, Solution& solution) {
  const Point kept = solution.points[inequalities[0].variable];
  const double constant = solution.is_ray ? 0 : 1;
  const double e = kept.at[kActivity];
  const double seen = kept.at[kValue] - constant * epigraph.base;
  // A ray follows the first or the last segment.
  int left = !solution.is_ray ? kept.segment : e + seen > 0 ? std::numeric_limits<int>::max() : 0;
  ActiveSet active = {0};
  Walk(epigraph.curve, inequalities, *resting_segment(epigraph.curve))
      .run([&](const ActiveSet& each, Coordinate, double) {
        if (left-- >= 0) active = each;
      });

  Point t = {.segment = active.segment};
  const Coordinate held = epigraph.curve.holds(active.segment);
  t.at[held] = constant * epigraph.curve.levels[active.segment];
  if (active.tight != nullptr)
    t.at[other(held)] =
        held == kValue ? seen / active.tight->slope : active.tight->slope * e + constant * active.tight->intercept;
  const double price = t.at[kActivity];
  const double second_mu = active.also_tight != nullptr
                               ? (seen - active.tight->slope * price) / (active.also_tight->slope - active.tight->slope)
                               : 0;
  for (const Inequality& inequality : inequalities) {
    const bool tight = &inequality == active.tight || &inequality == active.also_tight;
    const double mu = !tight ? 0 : &inequality == active.tight ? price - second_mu : second_mu;
    const double excess = tight ? 0 : inequality.slope * e + constant * inequality.intercept - t.at[kValue];
    solution.points[inequality.variable] = {
        {constant * inequality.base + mu / inequality.unit, constant * inequality.level + inequality.unit * excess},
        tight == (inequality.unit > 0) ? inequality.last_segment : 0};
  }
  solution.points[epigraph.variable] = transformed_back(t, epigraph.change, epigraph.curve, solution.is_ray);
}

/// 1 if a curve is only an upper bound on the activity, -1 if it is only a lower one, and otherwise 0.
double side_of(const Curve& curve) {
  if (curve.size % 2 != 0 || curve.levels[0] != curve.levels[curve.size - 2] ||
      curve.levels[1] != curve.levels[curve.size - 1])
    return 0;
  return curve.holds(0) == kValue ? 1 : -1;
}

/// Appends the inequalities of a variable that has this structure, and returns the rest of its description.
std::optional<Epigraph> describe(CurveModel& model, const MatrixScan& scan, int variable,
                                 std::span<const Neighbour> neighbours, std::vector<Inequality>& inequalities) {
  Epigraph epigraph = {variable, static_cast<int>(inequalities.size()), static_cast<int>(neighbours.size()), {}, {}, 0};
  const Neighbour survivor = neighbours[0];
  const double direction = std::copysign(1.0, side_of(model.curves[survivor.variable]) * survivor.entry);
  double unpushed_activity = model.shifts[variable];
  for (const Neighbour& neighbour : neighbours) {
    const Curve& curve = model.curves[neighbour.variable];
    const double unit = direction * neighbour.entry;
    if (!(side_of(curve) * unit > 0)) return std::nullopt;
    const std::optional<double> ratio = scan.ratio_apart_from(variable, survivor, neighbour);
    if (!ratio || std::abs(unit) < rules::kPresolvePivotShare * scan.largest(neighbour.variable)) return std::nullopt;
    const double base = curve.levels[curve.first_holding(kValue)];
    const double level = curve.levels[curve.first_holding(kActivity)];
    const double shift = sum_without_noise(model.shifts[neighbour.variable], -*ratio * model.shifts[survivor.variable]);
    const double slope = *ratio / unit;
    for (const Inequality& earlier : std::span(inequalities).subspan(epigraph.first_inequality)) {
      if (std::abs(slope - earlier.slope) <= rules::kSmallPivotShare * std::abs(slope)) return std::nullopt;
    }
    inequalities.push_back(
        {neighbour.variable, curve.size - 1, slope, sum_without_noise(shift, -level) / unit, unit, base, level});
    epigraph.base = sum_without_noise(epigraph.base, *ratio * base);
    unpushed_activity = sum_without_noise(unpushed_activity, neighbour.entry * base);
  }
  epigraph.change = {{{direction, 0}, {direction, -direction * unpushed_activity}}};
  const std::optional<Curve> curve = transformed(model.curves[variable], epigraph.change, model.store);
  if (!curve) return std::nullopt;
  epigraph.curve = *curve;
  return epigraph;
}

/// None if t can take no value, or lowers the cost without end: the simplex will prove that.
std::optional<Curve> compose(const Epigraph& epigraph, std::span<const Inequality> inequalities, CurveStore& store) {
  const std::optional<int> rest = resting_segment(epigraph.curve);
  if (!rest) return std::nullopt;
  thread_local std::vector<double> levels;
  levels.clear();
  Coordinate first = kValue;
  bool rises = true;
  Walk(epigraph.curve, inequalities, *rest).run([&](const ActiveSet&, Coordinate held, double level) {
    if (levels.empty()) first = held;
    if (held == kValue) level = sum_without_noise(level, epigraph.base);
    const double earlier = levels.size() >= 2 ? levels[levels.size() - 2] : -kInfinity;
    levels.push_back(nearly_equal(level, earlier) ? earlier : level);
    rises = rises && std::isfinite(level) && levels.back() >= earlier;
  });
  if (!rises || levels.size() < 2) return std::nullopt;
  return store.make(levels, first);
}

/// By variable: whether the entries bear out what the fingerprints say of its neighbours' vectors.
std::vector<char> confirm_candidates(const CurveModel& model, const MatrixScan& scan) {
  std::vector<Multiple> claims;
  std::vector<int> unconfirmed(model.count(), -1);  // How many of a variable's neighbours are left to confirm.
  std::vector<Neighbour> neighbours;
  for (int variable = 0; variable < model.count(); ++variable) {
    scan.list_neighbours(variable, neighbours);
    if (neighbours.size() < 2 || side_of(model.curves[neighbours[0].variable]) == 0) continue;
    claims.resize(model.count());
    unconfirmed[variable] = static_cast<int>(neighbours.size()) - 1;
    for (const Neighbour& neighbour : std::span(neighbours).subspan(1)) {
      const std::optional<double> ratio = scan.ratio_apart_from(variable, neighbours[0], neighbour);
      if (ratio && claims[neighbour.variable].of < 0)
        claims[neighbour.variable] = {neighbours[0].variable, variable, *ratio};
    }
  }
  if (!claims.empty()) scan.confirm(claims);
  std::vector<char> confirmed(model.count());
  for (const Multiple& claim : claims) {
    if (claim.of >= 0 && --unconfirmed[claim.apart_from] == 0) confirmed[claim.apart_from] = 1;
  }
  return confirmed;
}

}  // namespace

void compose_epigraphs(CurveModel& model, const MatrixScan& scan) {
  std::vector<Epigraph> epigraphs;
  std::vector<Inequality> inequalities;
  std::vector<Neighbour> neighbours;
  const std::vector<char> confirmed = confirm_candidates(model, scan);
  for (int variable = 0; variable < model.count(); ++variable) {
    if (confirmed[variable] == 0) continue;
    scan.list_neighbours(variable, neighbours);
    if (neighbours.size() < 2) continue;
    const std::size_t first = inequalities.size();
    const std::optional<Epigraph> epigraph = describe(model, scan, variable, neighbours, inequalities);
    const std::optional<Curve> curve =
        epigraph ? compose(*epigraph, std::span(inequalities).subspan(first), model.store) : std::nullopt;
    if (!curve) {
      inequalities.resize(first);
      continue;
    }
    epigraphs.push_back(*epigraph);
    model.curves[neighbours[0].variable] = *curve;
    model.remove(variable);
    for (const Neighbour& neighbour : std::span(neighbours).subspan(1)) model.remove(neighbour.variable);
  }
  if (epigraphs.empty()) return;
  model.undos.emplace_back(
      [epigraphs = std::move(epigraphs), inequalities = std::move(inequalities)](Solution& solution) {
        std::for_each(epigraphs.rbegin(), epigraphs.rend(), [&](const Epigraph& epigraph) {
          undo(epigraph, std::span(inequalities).subspan(epigraph.first_inequality, epigraph.inequalities), solution);
        });
      });
}

}  // namespace denselp::presolve
