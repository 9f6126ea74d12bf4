#include "core/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/backend.hpp"
#include "core/check.hpp"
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
  bool prepared = false;
  if (fresh) {
    if (start_ != nullptr) {
      mark_basis(view, *start_);
    } else {
      if (method == Method::kAuto) method = choose_method(rules::apply(rules::Pass::kSurvey, view));
      prepared = method == Method::kPrimal && !crossed;
      if (prepared) problem_.set_up_phase_one();
    }
    start_engine(options);
  }
  const double earlier_transfers = fresh ? 0 : engine_->transfer_seconds();
  monitor_.emplace(options, clock, problem_, *engine_, *simplex_);
  simplex_->hooks.should_stop = [this] { return monitor_->should_stop(); };
  simplex_->hooks.on_step = nullptr;
  if (options.on_step || monitor_->reports_each_iteration())
    simplex_->hooks.on_step = [this](bool starting) { monitor_->on_step(starting); };
  const std::int64_t limit =
      record.iterations + std::min(options.iteration_limit, Options{}.iteration_limit - record.iterations);

  std::optional<Status> stop;
  if (!fresh) {
    engine_->push();
    simplex_->restore(true);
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

  for (std::size_t attempt = 1;; ++attempt) {
    result.status = stop ? *stop : simplex_->run(method, limit, std::exchange(prepared, false));
    monitor_->end_phase();
    const bool stopped = !is_answer(result.status) && result.status != Status::kNumericalTrouble;
    if (certify(result, options.tolerance * rules::kCheckMargin) || stopped) break;
    if (attempt == kAttempts.size()) {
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
  result.transfer_seconds = engine_->transfer_seconds() - earlier_transfers;
  result.seconds = clock.seconds();
  return result;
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
  const bool passed = complete_and_check(model, problem_.matrix, result, tolerance).passed;
  for (int j = 0; j < model.columns(); ++j) {
    if (result.basis.columns[j] == BasisStatus::kBasic) result.reduced_costs[j] = 0;
  }
  return passed;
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

Result solve_in(std::unique_ptr<Session>& session, const ModelView& model, const Options& options, const Basis* start) {
  const Stopwatch clock;
  validate(options);
  const auto solve_on = [&](Backend backend) {
    try {
      if (!session) session = std::make_unique<Session>(model, options, backend, start);
      return session->solve(options, clock);
    } catch (const std::bad_alloc&) {
      session.reset();
      throw ResourceError(fmt::format("out of memory for the {} x {} tableau", model.rows(), model.columns()));
    } catch (...) {
      session.reset();
      throw;
    }
  };
  const Backend backend =
      session ? session->backend()
              : choose_backend(options.backend, options.device, static_cast<double>(model.matrix.size()));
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
  return solve_in(session, model, options);
}

}  // namespace denselp
