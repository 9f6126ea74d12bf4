#include "analysis/ranging.hpp"

#include <algorithm>

#include "pipeline/pipeline.hpp"
#include "tableau/edits.hpp"
#include "verify/given_answer.hpp"

namespace denselp {
namespace {

using rules::Axis;

constexpr Range kEverything = {-kInfinity, kInfinity};

/// Narrows a range of steps to those that keep `value + step * rate` within its bounds. A step of 0 always stays.
void narrow(Range& steps, double rate, double value, Range bounds) {
  const double to_low = std::min(bounds.low - value, 0.0) / rate;
  const double to_high = std::max(bounds.high - value, 0.0) / rate;
  steps.low = std::max(steps.low, std::min(to_low, to_high));
  steps.high = std::min(steps.high, std::max(to_low, to_high));
}

Range around(double centre, Range steps, double unit) {
  const double first = centre + steps.low * unit;
  const double second = centre + steps.high * unit;
  return {std::min(first, second), std::max(first, second)};
}

/// Works in the scaled tableau, where the engine's tolerances say what is zero.
class Analysis {
 public:
  Analysis(Session& session, const Options& options)
      : session_(session),
        options_(options),
        problem_(session.problem()),
        view_(problem_.tableau.view()),
        variables_{problem_.model},
        n_(problem_.model.columns()),
        zero_(options.tolerance * rules::kEngineShare) {
    problem_.read_solution(optimum_);
  }

  Ranging run() {
    find_ranges();
    for (int i = 0; i < view_.rows.count; ++i) {
      const Range bounds = bounds_of(view_.rows.variable[i]);
      const double value = view_.rows.value[i];
      if (std::min(value - bounds.low, bounds.high - value) <= zero_ * std::max(1.0, std::abs(value)))
        ranging_.degenerate = true;
    }
    find_redundant_equalities();
    find_other_optima();
    if (interrupted_) {
      for (std::vector<Range>* ranges : {&ranging_.cost, &ranging_.bound}) std::ranges::fill(*ranges, Range{NAN, NAN});
      ranging_.other_optima = OtherOptima::kUnknown;
    }
    return std::move(ranging_);
  }

 private:
  /// A row or a column of the tableau. Once the user has interrupted, it is empty.
  std::vector<double> read(Axis axis, int index) {
    // A vector of a large factored tableau takes a solve, so a few dozen take some milliseconds.
    constexpr int kReadsBetweenPolls = 32;
    if (++reads_ % kReadsBetweenPolls == 0 && options_.interrupted && options_.interrupted()) interrupted_ = true;
    return interrupted_ ? std::vector<double>() : session_.engine().read_vector(axis, index);
  }

  Range bounds_of(int variable) const { return {view_.model_lower[variable], view_.model_upper[variable]}; }
  bool is_equality(int k) const { return k >= n_ && view_.model_lower[k] == view_.model_upper[k]; }

  /// The reduced costs with which a column of the tableau stays where it is.
  Range optimal_reduced_costs(int j) const {
    const Range bounds = bounds_of(view_.columns.variable[j]);
    const double value = view_.columns.value[j];
    return {value < bounds.high ? 0 : -kInfinity, value > bounds.low ? 0 : kInfinity};
  }

  void find_ranges() {
    std::vector<Range> cost_steps(view_.rows.count, kEverything);
    std::vector<Range> value_steps(n_, kEverything);
    const Axis major = problem_.tableau.layout().major();
    for (int index = 0; index < rules::variables_of(view_, major).count; ++index) {
      const std::vector<double> vector = read(major, index);
      for (int k = 0; k < std::ssize(vector); ++k) {
        if (std::abs(vector[k]) <= rules::kRangingNoise) continue;
        const int i = major == Axis::kRows ? index : k;
        const int j = major == Axis::kRows ? k : index;
        if (view_.rows.variable[i] < n_)
          narrow(cost_steps[i], vector[k], view_.reduced_cost[j], optimal_reduced_costs(j));
        if (view_.columns.variable[j] >= n_)
          narrow(value_steps[j], vector[k], view_.rows.value[i], bounds_of(view_.rows.variable[i]));
      }
    }
    ranging_.cost.resize(n_);
    ranging_.bound.resize(view_.rows.count);
    for (int i = 0; i < view_.rows.count; ++i) {
      const int k = view_.rows.variable[i];
      k < n_ ? set_cost_range(k, cost_steps[i]) : set_inactive_range(k, view_.rows.value[i] * problem_.unit(k));
    }
    for (int j = 0; j < n_; ++j) {
      const int k = view_.columns.variable[j];
      if (k >= n_) {
        set_active_range(k, view_.columns.value[j] * problem_.unit(k), value_steps[j]);
        continue;
      }
      Range steps = kEverything;
      narrow(steps, 1, view_.reduced_cost[j], optimal_reduced_costs(j));
      set_cost_range(k, steps);
    }
  }

  void set_cost_range(int k, Range steps) {
    ranging_.cost[k] = around(problem_.model.cost[k], steps, problem_.objective_unit() / problem_.unit(k));
  }

  void set_inactive_range(int k, double activity) {
    const double lower = variables_.lower(k);
    const double upper = variables_.upper(k);
    Range& range = ranging_.bound[k - n_];
    if (lower == upper) {
      range = {lower, upper};
    } else if (lower == -kInfinity && upper == kInfinity) {
      range = kEverything;
    } else if (upper - activity <= activity - lower) {
      range = {std::min(activity, upper), kInfinity};
    } else {
      range = {-kInfinity, std::max(activity, lower)};
    }
  }

  void set_active_range(int k, double activity, Range steps) {
    const double lower = variables_.lower(k);
    const double upper = variables_.upper(k);
    if (activity > lower && activity < upper) return set_inactive_range(k, activity);
    Range& range = ranging_.bound[k - n_] = around(activity, steps, problem_.unit(k));
    if (activity < upper) range.high = std::min(range.high, upper);
    if (activity > lower) range.low = std::max(range.low, lower);
  }

  /// A nonbasic equality is independent of the others. A basic one is redundant if elimination by the basic ones
  /// before it leaves only entries for nonbasic equalities in its tableau row.
  void find_redundant_equalities() {
    using Nonzeros = std::vector<std::pair<int, double>>;  // The pivot comes first.
    std::vector<Nonzeros> independent;
    for (int i = 0; i < view_.rows.count; ++i) {
      if (!is_equality(view_.rows.variable[i])) continue;
      std::vector<double> vector = read(Axis::kRows, i);
      if (interrupted_) return;
      double size = 1;
      for (int j = 0; j < n_; ++j) {
        size = std::max(size, std::abs(vector[j]));
        if (is_equality(view_.columns.variable[j])) vector[j] = 0;
      }
      for (const Nonzeros& earlier : independent) {
        const double multiple = vector[earlier[0].first] / earlier[0].second;
        if (multiple == 0) continue;
        for (const auto& [j, entry] : earlier) vector[j] -= multiple * entry;
      }
      const auto largest =
          std::max_element(vector.begin(), vector.end(), [](double a, double b) { return std::abs(a) < std::abs(b); });
      if (largest == vector.end() || std::abs(*largest) <= rules::Tolerances{}.pivot * size) {
        ranging_.redundant_equalities.push_back(view_.rows.variable[i] - n_);
      } else {
        Nonzeros& kept = independent.emplace_back(1, std::pair(largest - vector.begin(), std::exchange(*largest, 0)));
        for (int j = 0; j < n_; ++j) {
          if (vector[j] != 0) kept.emplace_back(j, vector[j]);
        }
      }
    }
    std::sort(ranging_.redundant_equalities.begin(), ranging_.redundant_equalities.end());
  }

  bool is_tied(int j) const {
    const Range bounds = bounds_of(view_.columns.variable[j]);
    return bounds.low < bounds.high && std::abs(view_.reduced_cost[j]) <= zero_;
  }

  /// The optimal face: the nonbasic variables with a price are fixed, and the objective pushes the others away.
  Model optimal_face() const {
    ModelView vectors = problem_.model;
    vectors.matrix = {};
    Model face(vectors);
    std::vector<double> row_pushes(face.rows());
    face.sense = Sense::kMaximize;
    std::fill(face.cost.begin(), face.cost.end(), 0);
    for (int j = 0; j < n_; ++j) {
      const int k = view_.columns.variable[j];
      const double value = view_.columns.value[j] * problem_.unit(k);
      const double push = (value < variables_.upper(k) ? 1 : -1) * (1 + rules::scatter(k, 0)) / problem_.unit(k);
      if (!is_tied(j)) {
        (k < n_ ? face.column_lower[k] : face.row_lower[k - n_]) = value;
        (k < n_ ? face.column_upper[k] : face.row_upper[k - n_]) = value;
      } else {
        (k < n_ ? face.cost[k] : row_pushes[k - n_]) = push;
      }
    }
    std::ranges::transform(face.cost, problem_.matrix->estimate(Axis::kColumns, row_pushes), face.cost.begin(),
                           std::plus());
    return face;
  }

  /// A zero reduced cost does not prove another optimum, since a degenerate row may block it. So this looks for one.
  void find_other_optima() {
    bool tied = false;
    for (int j = 0; j < n_; ++j) tied = tied || is_tied(j);
    if (!tied || interrupted_) return;
    Options options = options_;
    options.method = Method::kAuto;
    options.on_progress = nullptr;
    options.on_step = nullptr;
    Model face = optimal_face();
    const Problem problem(face, problem_.matrix);
    std::unique_ptr<Session> search;
    for (int direction = 0; direction < 2; ++direction) {  // A free variable may only go down.
      Context context(options);
      if (settles(run_pipeline(problem, optimum_.basis, context, search))) return;
      for (double& cost : face.cost) cost = -cost;
      if (search) reload_variables(search->problem());
    }
  }

  bool settles(Result found) {
    if (found.status == Status::kUnbounded) {
      ranging_.other_optima = OtherOptima::kRay;
      ranging_.optimal_ray = std::move(found.ray);
      return true;
    }
    bool moved = false;
    Result other = optimum_;
    other.status = Status::kOptimal;
    other.objective = problem_.model.offset;
    other.values = std::move(found.values);
    for (int j = 0; j < n_; ++j) {
      const double size = std::max(problem_.unit(j), std::abs(optimum_.values[j]));
      moved = moved || std::abs(other.values[j] - optimum_.values[j]) > options_.tolerance * size;
      other.objective += problem_.model.cost[j] * other.values[j];
    }
    if (found.status == Status::kOptimal && !moved) return false;
    const bool holds = found.status == Status::kOptimal && check_given(problem_, other, options_.tolerance).passed;
    ranging_.other_optima = holds ? OtherOptima::kVertex : OtherOptima::kUnknown;
    if (holds) ranging_.other_optimum = std::move(other.values);
    return true;
  }

  Session& session_;
  const Options& options_;
  const ScaledProblem& problem_;
  const rules::TableauView& view_;
  Variables variables_;
  int n_;
  double zero_;
  int reads_ = 0;
  bool interrupted_ = false;
  Result optimum_;
  Ranging ranging_;
};

}  // namespace

Ranging find_ranging(Session& session, const Options& options) { return Analysis(session, options).run(); }

}  // namespace denselp
