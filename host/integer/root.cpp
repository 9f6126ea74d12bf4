// The root of the search: presolve, rounds of cuts, and restarts once many columns are fixed.
#include "integer/root.hpp"

#include "integer/cuts.hpp"
#include "integer/diving.hpp"
#include "integer/neighbourhood.hpp"
#include "integer/tolerances.hpp"

namespace denselp::integer {
namespace {

class Root {
 public:
  Root(Program& program, Effort& effort) : program_(program), effort_(effort) {}

  /// Solves the relaxation of the program as it is now. Returns whether there is anything left to search.
  bool solve(const std::optional<Basis>& start = {}) {
    node_.reset();
    relaxation_.emplace(program_, effort_.limits);
    const Result result = relaxation_->solve_afresh(program_.domain, start);
    const bool trusted = result.confirmation != Confirmation::kSuspect;
    unbounded = result.status == Status::kUnbounded;
    if (result.status == Status::kInfeasible && trusted) return close();
    if (result.status != Status::kOptimal) {
      if (!must_stop() && !unbounded) effort_.stop = Status::kNumericalTrouble;
      return false;
    }
    if (!start && program_.move_origin_to(result.values)) {
      effort_.incumbent.follow(program_);
      return solve(result.basis);
    }
    node_.emplace(program_, *relaxation_, effort_.incumbent);
    node_->bound = effort_.bound;
    return refresh();
  }

  /// Returns whether the search is over. It comes back sooner after `most_pivots`, or if it `may_restart` and a better
  /// solution lets the root's reduced costs fix many columns.
  bool search(std::int64_t most_pivots, bool may_restart) {
    constexpr std::int64_t kLatestRestart = 300'000;  // Pivots. Later, too much of the tree would be lost.
    const double checked = relaxation_->checked_bound(node_->domain);
    std::vector<double> prices;
    for (int j = 0; j < program_.columns(); ++j) {
      if (program_.integer[j] != 0 && !node_->domain.is_fixed(j))
        prices.push_back(std::abs(relaxation_->reduced_costs()[j]));
    }
    // The room between the bound and the cutoff at which a third of them are fixed.
    const auto third = prices.begin() + std::ssize(prices) / 3;
    std::ranges::nth_element(prices, third, std::greater());
    const double restart_cutoff = may_restart && third != prices.end() ? checked + *third : -kInfinity;
    const std::int64_t first = effort_.work();
    const auto gives_up = [&] {
      const std::int64_t work = effort_.work() - first;
      return work > most_pivots || (effort_.incumbent.cutoff() < restart_cutoff && work < kLatestRestart);
    };
    const Domain domain = node_->domain;
    Relaxation::Snapshot tableau;
    relaxation_->save(tableau);
    const double bound = node_->bound;
    if (search_tree(*node_, effort_, gives_up) || effort_.stop) return true;
    node_->domain = domain;
    node_->bound = bound;
    relaxation_->restore(tableau);
    return !refresh();
  }

  /// Rounds of cuts, for as long as they raise the bound. Returns whether there is anything left to search.
  bool cut() {
    // Cuts tail off. The rounds end once a few in a row have each closed only a small share of the gap.
    constexpr int kMostRounds = 50;
    constexpr int kMostIdleRounds = 3;
    constexpr double kIdleShare = 0.02;
    const InStage stage(Stage::kCuts);
    const std::vector<Row> rows_before = program_.rows;
    const Basis basis_before = relaxation_->basis();
    const double first = relaxation_->objective();
    double last = first;
    for (int round = 0, idle = 0; round < kMostRounds && idle < kMostIdleRounds; ++round) {
      if (must_stop()) return false;
      std::vector<double> point;
      relaxation_->read_values(point);
      CutPool pool(program_, std::move(point), effort_.limits);
      find_cover_cuts(pool);
      find_rounding_cuts(pool, *relaxation_);
      const std::vector<Row> cuts = pool.choose(10 + program_.columns() / 4);
      if (effort_.limits.stopped()) return !must_stop();
      if (cuts.empty()) break;
      Basis basis = drop_slack_cuts();
      program_.rows.insert(program_.rows.end(), cuts.begin(), cuts.end());
      basis.rows.resize(program_.rows.size(), BasisStatus::kBasic);
      if (!solve(basis)) return effort_.stop == Status::kNumericalTrouble && go_back(rows_before, basis_before);
      const double gain = relaxation_->objective() - std::exchange(last, relaxation_->objective());
      idle = std::abs(gain) <= kIdleShare * std::min(last - first, gap_from(last)) ? idle + 1 : 0;
      if (round + 1 >= kMostIdleRounds && !pay(last - first, gap_from(first), 0)) break;
    }
    const Basis basis = drop_slack_cuts();
    const double growth = static_cast<double>(program_.rows.size()) / static_cast<double>(rows_before.size() + 1) - 1;
    return pay(last - first, gap_from(first), growth) ? solve(basis) : go_back(rows_before, basis_before);
  }

  bool run_heuristics() {
    for (int rule = 0; rule < kDiveRules && !must_stop(); ++rule)
      dive(*node_, static_cast<DiveRule>(rule), effort_.pseudocosts);
    if (!effort_.stop) search_neighbourhood(*node_, effort_);
    return !effort_.stop && refresh();
  }

  /// Whether so many integer columns are fixed by now that a smaller tableau is worth a restart.
  bool calls_for_restart() const {
    // A restart repeats the root's work, which pays once it makes every later tableau this much smaller.
    constexpr int kOneIn = 8;
    int integers = 0;
    int fixed = 0;
    for (int j = 0; j < program_.columns(); ++j) {
      integers += program_.integer[j] != 0 ? 1 : 0;
      fixed += program_.integer[j] != 0 && program_.domain.is_fixed(j) ? 1 : 0;
    }
    return fixed > 0 && kOneIn * fixed >= integers;
  }

  bool unbounded = false;

 private:
  bool must_stop() {
    return effort_.must_stop([&] { return effort_.bound; });
  }
  bool close() {
    effort_.bound = kInfinity;
    return false;
  }

  /// Solves the root node again, and makes what that fixes hold for the whole program.
  bool refresh() {
    const Node::State state = node_->solve();
    if (state == Node::State::kClosed) return close();
    if (state == Node::State::kUnknown) {
      if (!must_stop()) effort_.stop = Status::kNumericalTrouble;
      return false;
    }
    effort_.bound = std::max(effort_.bound, node_->bound);
    relaxation_->take_changes(node_->domain);
    for (int j = 0; j < program_.columns(); ++j) {
      if (program_.integer[j] == 0) continue;
      program_.domain.lower[j] = node_->domain.lower[j];
      program_.domain.upper[j] = node_->domain.upper[j];
    }
    return true;
  }

  double gap_from(double bound) const { return effort_.incumbent.objective() - bound; }

  /// Every row makes every pivot of the search slower, so cuts must close a share of the gap that grows with their
  /// number.
  static bool pay(double gain, double gap, double growth) {
    // Cuts add rows to every node's tableau, so the more they add, the more of the gap they must close.
    constexpr double kLeastShare = 0.06;
    constexpr double kSharePerDoubling = 0.08;
    return std::isinf(gap) ? gain > 0
                           : gain >= gap * (kLeastShare + kSharePerDoubling * std::log2(1 + std::max(growth, 0.0)));
  }

  bool go_back(const std::vector<Row>& rows, const Basis& basis) {
    effort_.stop.reset();
    program_.rows = rows;
    return solve(basis);
  }

  /// Returns the basis for the rows that are left. The relaxation is of no use until it has been solved again.
  Basis drop_slack_cuts() {
    Basis basis = relaxation_->basis();
    std::size_t kept = 0;
    for (std::size_t i = 0; i < program_.rows.size(); ++i) {
      if (program_.rows[i].is_cut && basis.rows[i] == BasisStatus::kBasic) continue;
      std::swap(program_.rows[kept], program_.rows[i]);
      basis.rows[kept++] = basis.rows[i];
    }
    program_.rows.resize(kept);
    basis.rows.resize(kept);
    return basis;
  }

  Program& program_;
  Effort& effort_;
  std::optional<Relaxation> relaxation_;
  std::optional<Node> node_;
};

}  // namespace

bool search_program(Program program, Effort& effort, SolvedSize& solved) {
  // Each restart has fixed an eighth of the integers, so a quarter are left after this many.
  constexpr int kMostRestarts = 10;
  for (int restarts = 0;; ++restarts) {
    const InStage stage(restarts > 0 ? Stage::kRestart : Stage::kOther);
    if (!reduce(program, effort.limits.options().presolve != Presolve::kOff, effort.limits)) {
      effort.bound = kInfinity;
      return true;
    }
    if ((effort.stop = effort.limits.stopped())) return true;
    effort.incumbent.follow(program);
    solved = {static_cast<int>(program.rows.size()), program.columns()};
    Root root(program, effort);
    if (!root.solve()) return !root.unbounded;
    if (restarts == 0 && root.search(effort.first_pivots, false)) return true;
    if (restarts == 0 && root.calls_for_restart()) continue;
    if (!root.cut() || !root.run_heuristics()) return true;
    if (restarts < kMostRestarts && root.calls_for_restart()) continue;
    solved.rows = static_cast<int>(program.rows.size());
    if (root.search(std::numeric_limits<std::int64_t>::max(), restarts < kMostRestarts)) return true;
  }
}

double search_briefly(Program program, Pseudocosts pseudocosts, std::int64_t most_pivots, Effort& effort) {
  Context& limits = effort.limits;
  const std::int64_t outer_pause =
      std::exchange(limits.pause_at, std::min(limits.pause_at, limits.iterations() + most_pivots));
  Effort own = {limits, effort.incumbent, std::move(pseudocosts), effort.sign, effort.first_pivots};
  own.is_heuristic = true;
  SolvedSize unused;
  const bool bounded = search_program(std::move(program), own, unused);
  limits.pause_at = outer_pause;
  effort.incumbent.adopt(own.incumbent);
  return bounded ? own.incumbent.bound_with(own.bound) : -kInfinity;
}

}  // namespace denselp::integer
