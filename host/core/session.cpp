#include "core/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/backend.hpp"
#include "core/check.hpp"
#include "core/precise_simplex.hpp"
#include "core/sifting.hpp"
#include "cpu/engine.hpp"
#include "cuda/engine.hpp"
#include "rules/exchange.hpp"

namespace denselp {
namespace {

using rules::Axis;

/// After each failed check the engine goes on from a rebuilt tableau, with its tolerances times these. Tighter ones
/// mend an error that unscaling magnified; looser ones let it pass noise that it took for a violation.
struct Attempt {
  double primal;
  double dual;
  double pivot;
};
constexpr std::array<Attempt, 9> kAttempts = {{
    {1, 1, 1},
    {1e-2, 1e-2, 1e-2},
    {1e-4, 1e-4, 1e-4},
    {1, 1e-6, 1e-6},
    {1e-7, 1, 1e-4},
    {1e-9, 1e-9, 1e-8},
    {30, 1e-2, 1},
    {1e3, 1e-4, 1e-2},
    {1e3, 1e3, 1},
}};

rules::Tolerances tolerances_for(const Attempt& attempt, double tolerance) {
  const rules::Tolerances standard;
  const double base = tolerance * rules::kEngineShare;
  return {base * attempt.primal, base * attempt.dual, standard.pivot * attempt.pivot, standard.drop * attempt.pivot};
}

/// Marks the variables that `basis` has on the other side, and rests the nonbasic ones where it says.
void mark_basis(const rules::TableauView& view, const Basis& basis) {
  for (const Axis axis : {Axis::kColumns, Axis::kRows}) {
    const rules::Side& side = rules::side(view, axis);
    const std::vector<BasisStatus>& statuses = axis == Axis::kRows ? basis.rows : basis.columns;
    for (int k = 0; k < side.count; ++k) {
      const BasisStatus status = static_cast<std::size_t>(k) < statuses.size() ? statuses[k]
                                 : axis == Axis::kRows                         ? BasisStatus::kBasic
                                                                               : BasisStatus::kFree;
      const double bound = status == BasisStatus::kAtUpper ? side.upper[k] : side.lower[k];
      const bool on_bound =
          (status == BasisStatus::kAtLower || status == BasisStatus::kAtUpper) && std::isfinite(bound);
      const double value = on_bound ? bound : rules::resting_value(0.0, side.lower[k], side.upper[k]);
      view.saved[side.variable[k]] = {value, side.lower[k], side.upper[k], status == BasisStatus::kBasic};
    }
  }
  rules::apply(rules::Pass::kLoadSlackBasis, view);
}

}  // namespace

Session::Session(const ModelView& model, const Options& options, Backend backend, const Basis* start,
                 const cpu::Kernels& simd)
    : problem_(model, options, simd), backend_(backend), start_(start) {}

void Session::start_engine(const Options& options) {
  Tableau& tableau = problem_.tableau;
  engine_ = backend_ == Backend::kCuda ? cuda::make_engine(tableau, options.device)
                                       : cpu::make_engine(tableau, problem_.matrix);
  engine_->push();
  simplex_ = std::make_unique<Simplex>(*engine_, tableau);
}

Result Session::solve(const Options& options, const Stopwatch& clock) {
  const rules::TableauView& view = problem_.tableau.view();
  rules::Record& record = problem_.tableau.record();
  Result result;
  result.backend = backend_;
  record.pricing = options.pricing;
  record.tolerances = tolerances_for(kAttempts[0], options.tolerance);

  Method method = options.method;
  const bool fresh = !engine_;
  const bool crossed = has_empty_range(problem_.model);
  using Start = Simplex::Start;
  // Refinement is a fifth of the time of a large re-solve. It waits until the check shows the need.
  constexpr std::size_t kSmallestUnrefined = 100'000;
  Start start = !fresh && problem_.model.matrix.size() >= kSmallestUnrefined ? Start::kRefined : Start::kPlain;
  if (fresh) {
    if (start_ != nullptr) {
      mark_basis(view, *start_);
    } else {
      if (method == Method::kAuto) method = choose_method(rules::apply(rules::Pass::kSurvey, view));
      if (method == Method::kPrimal && !crossed) {
        problem_.set_up_phase_one();
        start = Start::kPrepared;
      }
    }
    start_engine(options);
  }
  const double earlier_transfers = fresh ? 0 : engine_->transfer_seconds();
  monitor_.emplace(options, clock, problem_, *engine_, *simplex_);
  simplex_->hooks.should_stop = [this] { return monitor_->should_stop(); };
  simplex_->hooks.on_step = nullptr;
  if (is_watched(options)) simplex_->hooks.on_step = [this](bool starting) { monitor_->on_step(starting); };
  const std::int64_t limit =
      record.iterations + std::min(options.iteration_limit, Options{}.iteration_limit - record.iterations);

  std::optional<Status> stop;
  if (!fresh) {
    engine_->push();
    simplex_->restore(std::exchange(stale_, false));
  } else if (start_ != nullptr) {
    stop = simplex_->install_basis();
    const auto basic = [](const std::vector<BasisStatus>& statuses) {
      return std::count(statuses.begin(), statuses.end(), BasisStatus::kBasic);
    };
    if (start_->rows.size() != problem_.model.row_lower.size() ||
        start_->columns.size() != problem_.model.cost.size() ||
        basic(start_->rows) + basic(start_->columns) != view.rows.count) {
      result.warnings.emplace_back("the starting basis does not match the model, and was repaired");
    } else if (record.dependent > 0) {
      result.warnings.push_back(fmt::format(
          "the starting basis is singular, and was repaired: {} of its columns gave way to rows", record.dependent));
    }
  }
  if (crossed) stop = Status::kInfeasible;
  if (method == Method::kAuto) method = choose_method(simplex_->pass(rules::Pass::kSurvey));

  const double tolerance = options.tolerance * rules::kCheckMargin;
  for (std::size_t attempt = 1;; ++attempt) {
    result.status = stop ? *stop : simplex_->run(method, limit, start);
    if (std::exchange(start, Start::kPlain) == Start::kRefined && result.status == Status::kOptimal) {
      monitor_->end_phase();
      if (certify(result, std::min(tolerance, rules::kRefinedDrift))) break;
      result.status = simplex_->run(method, limit, start);
    }
    monitor_->end_phase();
    const bool stopped = !is_answer(result.status) && result.status != Status::kNumericalTrouble;
    if (certify(result, tolerance) || stopped) break;
    const bool circles = result.status == Status::kNumericalTrouble && attempt > 1;
    if (attempt == kAttempts.size() || (circles && suits_precise_solve(problem_.model))) {
      result.status = Status::kNumericalTrouble;
      result.ray.clear();
      break;
    }
    record.tolerances = tolerances_for(kAttempts[attempt], options.tolerance);
    simplex_->restore();
    stop = simplex_->rebuild();
    const rules::Tally left = simplex_->pass(rules::Pass::kSurvey);
    method = left.dual_infeasible == 0 && attempt % 2 == 1 ? Method::kDual : Method::kPrimal;
  }
  result.iterations = monitor_->iterations();
  const bool cpu_follows = backend_ == Backend::kCuda && options.backend == Backend::kAuto;
  if (result.status == Status::kNumericalTrouble && !cpu_follows && suits_precise_solve(problem_.model))
    try_precisely(result, options);
  result.transfer_seconds = engine_->transfer_seconds() - earlier_transfers;
  result.seconds = clock.seconds();
  return result;
}

/// If that finds an answer, the engine takes over its basis, for ranging and the next solve.
void Session::try_precisely(Result& result, const Options& options) {
  std::optional<Status> stop;
  const auto keep_going = [&](std::int64_t done) {
    if (!stop) stop = done >= options.iteration_limit ? Status::kIterationLimit : monitor_->should_stop();
    return !stop;
  };
  if (!solve_precisely(problem_, options.tolerance * rules::kCheckMargin, keep_going, result)) {
    result.status = stop.value_or(Status::kNumericalTrouble);
    return;
  }
  result.warnings.emplace_back("the model is ill-conditioned, and was finished on the CPU in quadruple precision");
  const rules::TableauView& view = problem_.tableau.view();
  for (const rules::Pass pass : {rules::Pass::kRestore, rules::Pass::kSave, rules::Pass::kLoadSlackBasis})
    rules::apply(pass, view);
  mark_basis(view, result.basis);
  engine_->push();
  engine_->reset_body();
  simplex_->hooks.should_stop = [] { return std::nullopt; };
  simplex_->install_basis();
  engine_->pull();
}

/// Reads the engine's point and certificate into `result`, and checks them.
bool Session::certify(Result& result, double tolerance) {
  const ModelView& model = problem_.model;
  std::vector<double> scaled_ray;
  engine_->pull();
  if (result.status == Status::kInfeasible) {
    scaled_ray = has_empty_range(model) ? std::vector<double>(model.rows()) : problem_.scaled_multipliers();
    simplex_->restore();
    engine_->pull();
  }
  problem_.read_solution(result);
  result.ray.clear();
  if (result.status == Status::kInfeasible) return certify_ray(result, scaled_ray, model.columns(), tolerance);
  if (is_answer(result.status)) {
    for (int j = 0; j < model.columns(); ++j)
      result.values[j] = std::clamp(result.values[j], model.column_lower[j], model.column_upper[j]);
  }
  if (result.status == Status::kUnbounded) return certify_ray(result, scaled_direction(), 0, tolerance);
  return complete_and_check(model, problem_.matrix, result, tolerance).passed;
}

/// Entries that should be zero hold noise, which can spoil the proof. This drops more and more of the small ones.
bool Session::certify_ray(Result& result, std::vector<double> scaled_ray, int first_variable, double tolerance) {
  double largest = 0;
  for (const double entry : scaled_ray) largest = std::max(largest, std::abs(entry));
  result.ray.resize(scaled_ray.size());
  for (const double noise : {1e-14, 0.0, 1e-20, 1e-11, 1e-8}) {
    double size = 0;
    for (std::size_t k = 0; k < scaled_ray.size(); ++k) {
      const double unit = problem_.unit(first_variable + static_cast<int>(k));
      const double entry = rules::without_noise(scaled_ray[k], noise * largest);
      result.ray[k] = result.status == Status::kInfeasible ? entry / unit : entry * unit;
      size = std::max(size, std::abs(result.ray[k]));
    }
    for (double& entry : result.ray) entry *= size > 0 ? rules::inverse_power_of_two(size) : 1;
    if (complete_and_check(problem_.model, problem_.matrix, result, tolerance).passed) return true;
  }
  return false;
}

/// The edge along the unblocked column. It is a solution with every other nonbasic value zero, and is refined as one.
std::vector<double> Session::scaled_direction() {
  const rules::TableauView& view = problem_.tableau.view();
  const int q = view.record->pivot.column;
  const std::vector<double> point(view.columns.value, view.columns.value + view.columns.count);
  std::fill_n(view.columns.value, view.columns.count, 0.0);
  view.columns.value[q] = view.reduced_cost[q] < 0 ? 1 : -1;
  engine_->push();
  simplex_->recompute(Axis::kRows);
  simplex_->refine();
  engine_->pull();
  std::vector<double> direction = problem_.scaled_values();
  std::copy(point.begin(), point.end(), view.columns.value);
  engine_->push();
  simplex_->recompute(Axis::kRows);
  engine_->pull();
  return direction;
}

Result solve_in(std::unique_ptr<Session>& session, const ModelView& model, const Options& options, const Basis* start,
                Keep keep) {
  const Stopwatch clock;
  validate(options);
  const auto solve_on = [&](Backend backend) {
    try {
      if (session) return session->solve(options, clock);
      std::optional<Sifted> sifted =
          start == nullptr && options.backend != Backend::kCuda ? sift(model, options, clock) : std::nullopt;
      if (sifted && sifted->checked && keep == Keep::kNothing) {
        sifted->result.seconds = clock.seconds();
        return std::move(sifted->result);
      }
      const std::int64_t spent = sifted ? sifted->result.iterations : 0;
      Options rest = options;
      rest.iteration_limit -= spent;
      session = std::make_unique<Session>(model, options, backend, spent > 0 ? &sifted->result.basis : start);
      Result result = session->solve(rest, clock);
      result.iterations += spent;
      return result;
    } catch (const std::bad_alloc&) {
      session.reset();
      throw ResourceError(fmt::format("out of memory for the {} x {} tableau", model.rows(), model.columns()));
    } catch (...) {
      session.reset();
      throw;
    }
  };
  const Backend backend =
      session ? session->backend() : choose_backend(options, options.device, static_cast<double>(model.matrix.size()));
  if (backend == Backend::kCpu || options.backend == Backend::kCuda) return solve_on(backend);

  std::string fault = "it found no answer that passed the check";
  try {
    Result result = solve_on(Backend::kCuda);
    if (result.status != Status::kNumericalTrouble) return result;
  } catch (const ResourceError& error) {
    fault = error.what();
  }
  session.reset();
  Result result = solve_on(Backend::kCpu);
  result.warnings.push_back("the GPU failed (" + fault + "), so the CPU solved the model");
  return result;
}

Result solve(const ModelView& model, const Options& options) {
  std::unique_ptr<Session> session;
  return solve_in(session, model, options, nullptr, Keep::kNothing);
}

}  // namespace denselp
