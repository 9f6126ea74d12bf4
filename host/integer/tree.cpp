#include "integer/tree.hpp"

#include "integer/diving.hpp"
#include "integer/lattice_search.hpp"
#include "integer/neighbourhood.hpp"
#include "integer/open_nodes.hpp"
#include "integer/tolerances.hpp"

namespace denselp::integer {
namespace {

class Tree {
 public:
  Tree(Node& node, Effort& effort)
      : node_(node),
        effort_(effort),
        incumbent_(effort.incumbent),
        brancher_(node, effort.pseudocosts),
        open_(node, effort.limits.options().node_memory) {}

  bool search(const std::function<bool()>& gives_up) {
    // A dive this deep is walking along an unbounded direction, and gives way to the best bound.
    constexpr int kDepthBeyondColumns = 30;
    const InStage stage(Stage::kTree);
    std::optional<Child> child = Child{{}, node_.bound, 0};
    const std::function<double()> lowest_open = [&] { return std::min(open_.lowest_bound(), child->bound); };
    while (child) {
      if (effort_.must_stop(lowest_open) || gives_up()) {
        effort_.bound = std::max(effort_.bound, lowest_open());
        return false;
      }
      if (effort_.work() > effort_.next_lattice_search && search_lattice(node_.program, effort_)) break;
      ++effort_.nodes;
      depth_ = child->depth + 1;
      child = visit(*child);
      // No plunge through binary columns goes this deep, and one through columns without bounds need never end.
      const bool too_deep = child && depth_ % (kDepthBeyondColumns + 2 * node_.program.columns()) == 0;
      if (child && !too_deep) continue;
      if (child) open_.push(*child, false);
      if (too_deep || ends_plunge()) open_.shelve();
      starts_plunge_ = !open_.is_plunging();
      if (starts_plunge_) plunged_from_ = effort_.nodes;
      child = open_.pop();
    }
    effort_.bound = kInfinity;
    return true;
  }

 private:
  /// A jump to the best bound costs many pivots, and is worth them only while better solutions are still being found.
  /// So a plunge may last longer, the longer ago the last one was.
  bool ends_plunge() {
    // A jump to the best bound costs a tableau, so plunges grow while the incumbent stays the same.
    constexpr std::int64_t kShortestPlunge = 20;
    constexpr std::int64_t kLongestPlunge = 2000;
    constexpr std::int64_t kPlungesToDouble = 20;
    if (incumbent_.objective() < std::exchange(best_seen_, incumbent_.objective())) improved_at_ = effort_.nodes;
    return effort_.nodes - plunged_from_ >=
           std::min(kShortestPlunge + (effort_.nodes - improved_at_) / kPlungesToDouble, kLongestPlunge);
  }

  /// Solves a child. Unless that closes it, one of its own children is kept, and the other is returned.
  std::optional<Child> visit(const Child& child) {
    node_.bound = child.bound;
    const Fractional& on = child.branch.on;
    if (on.column >= 0) child.branch.apply(node_.domain);
    // Strong branching may tighten the node and have it solved again. It can fix each binary column once, but it could
    // push a general integer along for ever, so the rest of such a march counts as further nodes.
    for (int round = 0; round <= node_.program.columns() && !(round > 0 && effort_.limits.stopped()); ++round) {
      const std::int64_t before = effort_.limits.iterations();
      const Node::State state = node_.solve();
      if (state == Node::State::kUnknown) return split_blindly(false);
      const double objective = node_.relaxation.objective();
      if (round == 0 && on.column >= 0 && effort_.limits.iterations() > before &&
          on.distance(child.branch.up) > kIntegrality) {
        effort_.pseudocosts.record(node_.program.origin[on.column], child.branch.up,
                                   (objective - child.parent_objective) / on.distance(child.branch.up));
      }
      if (state == Node::State::kClosed) return std::nullopt;
      if (std::exchange(starts_plunge_, false)) run_heuristics();
      node_.find_fractional(kIntegrality);
      node_.offer_rounded();
      if (incumbent_.prunes(node_.bound)) return std::nullopt;
      if (node_.fractional.empty()) return split_blindly(true);
      if (const std::optional<Branch> branch = brancher_.choose()) return split(*branch, objective, true);
    }
    return Child{{}, node_.bound, 0, depth_};
  }

  Child split(const Branch& branch, double objective, bool usable) {
    open_.push({{branch.on, !branch.up}, node_.bound, objective, depth_}, usable);
    if (!usable) open_.restart_from_root();
    return {branch, node_.bound, objective, depth_};
  }

  /// For a node whose relaxation has failed, or whose point looks whole and yet has not closed it. That is how a big M
  /// shows. In the end all its integers are fixed, and the linear program that is left decides.
  std::optional<Child> split_blindly(bool solved) {
    const Domain& domain = node_.domain;
    std::vector<double> values = domain.lower;
    if (solved) node_.relaxation.read_values(values);
    if (solved && !node_.find_fractional(0).empty()) {
      const auto nearness = [](const Fractional& one) { return std::abs(one.value - std::round(one.value)); };
      const Fractional one = std::ranges::max(node_.fractional, {}, nearness);
      if (nearness(one) > kSumRounding * std::abs(one.value))
        return split({one, one.distance(true) > 0.5}, node_.bound, true);
    }
    for (int j = 0; j < node_.program.columns(); ++j) {
      values[j] = std::clamp(solved ? values[j] : 0.0, domain.lower[j], domain.upper[j]);
      if (node_.program.integer[j] == 0 || domain.is_fixed(j)) continue;
      const double whole = std::round(values[j]);
      const bool up = whole == domain.upper[j] || (whole > domain.lower[j] && std::isfinite(domain.upper[j]));
      if (std::abs(whole) < 1 / kSumRounding) return split({{j, whole + (up ? -0.5 : 0.5)}, up}, node_.bound, solved);
      incumbent_.leave_out(node_.bound);
    }
    if (!incumbent_.offer(node_.program, values, true)) incumbent_.leave_out(node_.bound);
    return std::nullopt;
  }

  /// Each heuristic gets a small share of the pivots.
  void run_heuristics() {
    // A search that takes fewer pivots than this ends sooner than a neighbourhood could help it.
    constexpr std::int64_t kFirstNeighbourhood = 10'000;
    const std::int64_t share = incumbent_.exists() ? 20 : 4;
    const std::int64_t before = effort_.limits.iterations();
    if (share * diving_pivots_ <= before) {
      dive(node_, static_cast<DiveRule>(dives_++ % kDiveRules), effort_.pseudocosts);
      diving_pivots_ += effort_.limits.iterations() - before;
    }
    if (share * effort_.neighbourhood_pivots + kFirstNeighbourhood <= before) search_neighbourhood(node_, effort_);
  }

  Node& node_;
  Effort& effort_;
  Incumbent& incumbent_;
  Brancher brancher_;
  OpenNodes open_;
  int depth_ = 0;  ///< That of the present node's children.
  bool starts_plunge_ = true;
  std::int64_t plunged_from_ = effort_.nodes;
  std::int64_t improved_at_ = effort_.nodes;
  double best_seen_ = kInfinity;
  std::int64_t dives_ = 0;
  std::int64_t diving_pivots_ = 0;
};

}  // namespace

bool Effort::must_stop(const std::function<double()>& open) {
  if (!stop) stop = limits.should_stop();
  if (!stop && limits.iterations_left() <= (is_heuristic ? nodes : 0)) stop = Status::kIterationLimit;
  if (!stop && !is_heuristic && nodes >= limits.options().node_limit) stop = Status::kNodeLimit;
  if (!is_heuristic && (limits.progress_is_due() || reports_each_iteration(limits.options()))) {
    limits.report({.phase = 2,
                   .dual = true,
                   .iterations = limits.iterations(),
                   .objective = incumbent.exists() ? sign * incumbent.objective() : NAN,
                   .nodes = nodes,
                   .bound = sign * incumbent.bound_with(std::max(bound, open()))});
  }
  return stop.has_value();
}

bool search_tree(Node& node, Effort& effort, const std::function<bool()>& gives_up) {
  return Tree(node, effort).search(gives_up);
}

}  // namespace denselp::integer
