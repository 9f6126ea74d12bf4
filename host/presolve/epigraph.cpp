// If the neighbours of node t are one-sided, all push it the same way, and have parallel lines apart from it, they say
//
//     t >= slope[i] * e + intercept[i],    with multipliers mu[i] >= 0,
//
// where e is the output of their common line. Then t's price is the sum of the mu[i], and the rest of the model sees
// only the sum of slope[i] * mu[i]. So one neighbour stands for them all and for t, with the curve of t's function
// composed with the largest of those affine functions. That covers absolute values, dead zones and any convex penalty.
#include <algorithm>

#include "presolve/fusion.hpp"
#include "presolve/reductions.hpp"

namespace denselp::presolve {
namespace {

/// A neighbour, whose input is base + mu / unit, and whose output is level + unit * (slope * e + intercept - t).
struct Facet {
  int node;
  int last_segment;
  double slope;
  double intercept;
  double unit;
  double base;
  double level;
};

/// A segment of the composed curve: t's own segment, and the facets that are tight. It holds e if t's segment holds t
/// and a facet is tight, or if two are.
struct Stretch {
  int segment;
  const Facet* tight = nullptr;
  const Facet* also_tight = nullptr;
};

struct Epigraph {
  int node;
  int first_facet;  ///< That of the keeper.
  int facets;
  Image image;  ///< From the node's own input and output to t and its price.
  Curve curve;  ///< In those terms.
  double base;  ///< The keeper's input where every mu is zero.
};

/// The segment on which t rests when no facet pushes it, or -1 if it would fall for ever. None if it would rise.
std::optional<int> resting_segment(const Curve& curve) {
  if (curve.holds(0) == kOutput && curve.levels[0] >= 0) return -1;
  for (int segment = curve.first_holding(kInput); segment < curve.size; segment += 2) {
    if (curve.extent({segment, segment}).high >= 0) return segment;
  }
  return std::nullopt;
}

/// Goes along the composed curve from the lowest e to the highest.
class Walk {
 public:
  Walk(const Curve& curve, std::span<const Facet> facets, int rest) : curve_(curve), facets_(facets), rest_(rest) {}

  /// Calls `visit(stretch, held, level)` for each segment. The level of the input is that of the sum of slope * mu.
  template <class Visit>
  void run(Visit visit) const {
    // The facet with the least slope is the largest at the lowest e, unless t is bounded there.
    Stretch at = {0, &*std::ranges::min_element(facets_, {}, &Facet::slope)};
    const int last = curve_.size - 1;
    const auto pass_corner = [&](int segment, const Facet& facet) {
      visit(Stretch{segment, &facet}, kOutput, where_reaches(facet, segment));
      at = facet.slope > 0    ? Stretch{segment + 1, &facet}
           : segment == rest_ ? Stretch{rest_}
                              : Stretch{segment - 1, &facet};
    };
    if (at.tight->slope > 0) {
      if (rest_ >= 0) at = {rest_};
    } else if (curve_.holds(last) == kInput) {
      pass_corner(last, *binding_at(last, -1));
    } else {
      at.segment = last;
    }
    while (at.segment <= last) {
      visit(at, kInput, at.tight != nullptr ? at.tight->slope * curve_.levels[at.segment] : 0);
      if (at.tight == nullptr) {
        const Facet* const rising = binding_at(rest_, 1);
        if (rising == nullptr) return;
        pass_corner(rest_, *rising);
        continue;
      }
      const int corner = at.segment + (at.tight->slope > 0 ? 1 : -1);
      const double to_corner = corner >= 0 && corner <= last ? where_reaches(*at.tight, corner) : kInfinity;
      const auto [next, to_next] = overtaker_of(*at.tight);
      if (next != nullptr && (to_next <= to_corner || nearly_equal(to_next, to_corner))) {
        visit(Stretch{at.segment, at.tight, next}, kOutput, to_next);
        at.tight = next;
      } else if (to_corner < kInfinity) {
        pass_corner(corner, *at.tight);
      } else {
        return;
      }
    }
  }

 private:
  double where_reaches(const Facet& facet, int segment) const {
    return sum_without_noise(curve_.levels[segment], -facet.intercept) / facet.slope;
  }

  /// Of the facets whose slope has this sign, the one that bounds e most tightly while t is on a segment.
  const Facet* binding_at(int segment, double sign) const {
    const Facet* best = nullptr;
    for (const Facet& facet : facets_) {
      if (facet.slope * sign < 0) continue;
      if (best == nullptr || sign * where_reaches(facet, segment) < sign * where_reaches(*best, segment)) best = &facet;
    }
    return best;
  }

  /// The first steeper facet to cross one, and where it does.
  std::pair<const Facet*, double> overtaker_of(const Facet& from) const {
    std::pair<const Facet*, double> best = {nullptr, kInfinity};
    for (const Facet& facet : facets_) {
      if (facet.slope <= from.slope) continue;
      const double crossing = sum_without_noise(from.intercept, -facet.intercept) / (facet.slope - from.slope);
      if (crossing < best.second) best = {&facet, crossing};
    }
    return best;
  }

  const Curve& curve_;
  std::span<const Facet> facets_;
  int rest_;
};

/// A stretch's tight facets are in the basic block, and so is t if its segment holds its price.
void undo(const Epigraph& epigraph, std::span<const Facet> facets, Solution& solution) {
  const Point kept = solution.points[facets[0].node];
  const double constant = solution.is_ray ? 0 : 1;
  const double e = kept.at[kOutput];
  const double seen = kept.at[kInput] - constant * epigraph.base;
  // A ray follows the first or the last segment.
  int left = !solution.is_ray ? kept.segment : e + seen > 0 ? std::numeric_limits<int>::max() : 0;
  Stretch stretch = {0};
  Walk(epigraph.curve, facets, *resting_segment(epigraph.curve)).run([&](const Stretch& each, Coordinate, double) {
    if (left-- >= 0) stretch = each;
  });

  Point t = {.segment = stretch.segment};
  const Coordinate held = epigraph.curve.holds(stretch.segment);
  t.at[held] = constant * epigraph.curve.levels[stretch.segment];
  if (stretch.tight != nullptr)
    t.at[other(held)] =
        held == kInput ? seen / stretch.tight->slope : stretch.tight->slope * e + constant * stretch.tight->intercept;
  const double price = t.at[kOutput];
  const double second_mu = stretch.also_tight != nullptr ? (seen - stretch.tight->slope * price) /
                                                               (stretch.also_tight->slope - stretch.tight->slope)
                                                         : 0;
  for (const Facet& facet : facets) {
    const bool tight = &facet == stretch.tight || &facet == stretch.also_tight;
    const double mu = !tight ? 0 : &facet == stretch.tight ? price - second_mu : second_mu;
    const double excess = tight ? 0 : facet.slope * e + constant * facet.intercept - t.at[kInput];
    solution.points[facet.node] = {
        {constant * facet.base + mu / facet.unit, constant * facet.level + facet.unit * excess},
        tight == (facet.unit > 0) ? facet.last_segment : 0};
  }
  solution.points[epigraph.node] = preimage(t, epigraph.image, epigraph.curve, solution.is_ray);
}

/// 1 if a curve is only an upper bound on the output, -1 if it is only a lower one, and otherwise 0.
double side_of(const Curve& curve) {
  if (curve.size % 2 != 0 || curve.levels[0] != curve.levels[curve.size - 2] ||
      curve.levels[1] != curve.levels[curve.size - 1])
    return 0;
  return curve.holds(0) == kInput ? 1 : -1;
}

/// Appends the facets of a node that has this structure, and returns the rest of its description.
std::optional<Epigraph> describe(CurveModel& model, const Survey& survey, int node,
                                 std::span<const Neighbour> neighbours, std::vector<Facet>& facets) {
  Epigraph epigraph = {node, static_cast<int>(facets.size()), static_cast<int>(neighbours.size()), {}, {}, 0};
  const Neighbour keeper = neighbours[0];
  const double direction = std::copysign(1.0, side_of(model.curves[keeper.node]) * keeper.entry);
  double unpushed_output = model.shifts[node];
  for (const Neighbour& neighbour : neighbours) {
    const Curve& curve = model.curves[neighbour.node];
    const double unit = direction * neighbour.entry;
    if (!(side_of(curve) * unit > 0)) return std::nullopt;
    const std::optional<double> ratio = survey.ratio_apart_from(node, keeper, neighbour);
    if (!ratio || std::abs(unit) < rules::kPresolvePivotShare * survey.largest(neighbour.node)) return std::nullopt;
    const double base = curve.levels[curve.first_holding(kInput)];
    const double level = curve.levels[curve.first_holding(kOutput)];
    const double shift = sum_without_noise(model.shifts[neighbour.node], -*ratio * model.shifts[keeper.node]);
    const double slope = *ratio / unit;
    for (const Facet& earlier : std::span(facets).subspan(epigraph.first_facet)) {
      if (std::abs(slope - earlier.slope) <= rules::kSmallPivotShare * std::abs(slope)) return std::nullopt;
    }
    facets.push_back(
        {neighbour.node, curve.size - 1, slope, sum_without_noise(shift, -level) / unit, unit, base, level});
    epigraph.base = sum_without_noise(epigraph.base, *ratio * base);
    unpushed_output = sum_without_noise(unpushed_output, neighbour.entry * base);
  }
  epigraph.image = {{{direction, 0}, {direction, -direction * unpushed_output}}};
  const std::optional<Curve> curve = image_of(model.curves[node], epigraph.image, model.store);
  if (!curve) return std::nullopt;
  epigraph.curve = *curve;
  return epigraph;
}

/// None if t can take no value, or lowers the cost without end: the simplex will prove that.
std::optional<Curve> compose(const Epigraph& epigraph, std::span<const Facet> facets, CurveStore& store) {
  const std::optional<int> rest = resting_segment(epigraph.curve);
  if (!rest) return std::nullopt;
  thread_local std::vector<double> levels;
  levels.clear();
  Coordinate first = kInput;
  bool rises = true;
  Walk(epigraph.curve, facets, *rest).run([&](const Stretch&, Coordinate held, double level) {
    if (levels.empty()) first = held;
    if (held == kInput) level = sum_without_noise(level, epigraph.base);
    const double earlier = levels.size() >= 2 ? levels[levels.size() - 2] : -kInfinity;
    levels.push_back(nearly_equal(level, earlier) ? earlier : level);
    rises = rises && std::isfinite(level) && levels.back() >= earlier;
  });
  if (!rises || levels.size() < 2) return std::nullopt;
  return store.make(levels, first);
}

}  // namespace

void compose_epigraphs(CurveModel& model, const Survey& survey) {
  std::vector<Epigraph> epigraphs;
  std::vector<Facet> facets;
  std::vector<Neighbour> neighbours;
  for (int node = 0; node < model.nodes(); ++node) {
    survey.list_neighbours(node, neighbours);
    if (neighbours.size() < 2) continue;
    const std::size_t first = facets.size();
    const std::optional<Epigraph> epigraph = describe(model, survey, node, neighbours, facets);
    const std::optional<Curve> curve =
        epigraph ? compose(*epigraph, std::span(facets).subspan(first), model.store) : std::nullopt;
    if (!curve) {
      facets.resize(first);
      continue;
    }
    epigraphs.push_back(*epigraph);
    model.curves[neighbours[0].node] = *curve;
    model.remove(node);
    for (const Neighbour& neighbour : std::span(neighbours).subspan(1)) model.remove(neighbour.node);
  }
  if (epigraphs.empty()) return;
  model.undos.emplace_back([epigraphs = std::move(epigraphs), facets = std::move(facets)](Solution& solution) {
    std::for_each(epigraphs.rbegin(), epigraphs.rend(), [&](const Epigraph& epigraph) {
      undo(epigraph, std::span(facets).subspan(epigraph.first_facet, epigraph.facets), solution);
    });
  });
}

}  // namespace denselp::presolve
