#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/loaded_model.hpp"
#include "cli/plot.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "cli/trace.hpp"
#include "denselp/solve.hpp"
#include "denselp/solver.hpp"
#include "io/output.hpp"
#include "io/solution_json.hpp"

namespace denselp::cli {
namespace {

/// Follows a solve for the progress line, the trace and the plot.
class Observer {
 public:
  Observer(const Arguments& arguments, const Model& model)
      : arguments_(arguments), model_(model), draws_region_(!arguments.plot.empty() && model.columns() == 2) {
    if (arguments.trace && std::int64_t{model.rows()} * model.columns() > kLargestTracedTableau) {
      throw InputError(fmt::format("--trace prints tableaux of up to {} entries, and this one is {} x {}",
                                   kLargestTracedTableau, model.rows(), model.columns()));
    }
  }

  Result solve(const std::function<Result(const Options&)>& run,
               const std::function<void(const std::string&)>& print_trace) {
    Options options = arguments_.options;
    options.decimal_data = options.exact;
    options.interrupted = InterruptGuard::interrupted;
    // A picture of the region is about walking along its edges.
    if (draws_region_ && options.method == Method::kAuto) options.method = Method::kPrimal;
    if (arguments_.trace || draws_region_) {
      options.on_step = [&](const TraceStep& step) {
        if (arguments_.trace) print_trace(trace_text(model_, step));
        if (draws_region_ && !step.auxiliary) path_.push_back({step.values[0], step.values[1]});
      };
    }
    StatusLine line;
    const bool records = !arguments_.plot.empty() && !draws_region_;
    const bool shows = StatusLine::available();
    double shown_at = 0;
    if (records) options.progress_interval = 0;
    if (records || shows) {
      options.on_progress = [&](const Progress& now) {
        if (records) steps_.push_back(now);
        if (!shows || now.seconds < shown_at + Options{}.progress_interval) return;
        shown_at = now.seconds;
        line.show(fmt::format("{}phase {}  {} pivots  objective {:.8g}  infeasibility {:.2g}  {:.1f} s",
                              now.dual ? "dual " : "", now.phase, now.iterations, now.objective, now.infeasibility,
                              now.seconds));
      };
    }
    return run(options);
  }

  std::string plot(const Result& result) const {
    return draws_region_ ? region_plot(model_, result, path_) : progress_plot(result, steps_);
  }

 private:
  const Arguments& arguments_;
  const Model& model_;
  bool draws_region_;
  std::vector<Point> path_;
  std::vector<Progress> steps_;
};

}  // namespace

ExitStatus solve_command(const Arguments& arguments) {
  LoadedModel loaded(arguments.model, arguments.reading);
  const Model& model = arguments.plot.empty() || loaded.outline().columns() != 2 ? loaded.outline() : loaded.dense();
  std::optional<Solver> solver;  // Only these two need the model's own tableau.
  if (arguments.ranging || !arguments.read_basis.empty()) solver.emplace(loaded.dense());
  if (!arguments.read_basis.empty()) {
    std::vector<std::string> warnings;
    solver->set_basis(read_basis(arguments.read_basis, model, &warnings));
    print_warnings(warnings);
  }
  const InterruptGuard guard;
  io::Output output(arguments.output);
  io::require_writable(arguments.write_basis);
  io::require_writable(arguments.plot);
  const bool json = arguments.wants_json();

  Observer observer(arguments, model);
  const auto run = [&](const Options& options) {
    if (!solver) return loaded.solve(options);
    solver->options() = options;
    Result result = solver->solve();
    solver->options().on_progress = nullptr;
    solver->options().on_step = nullptr;
    return result;
  };
  io::SolveReport report = {model, observer.solve(run, [&](const std::string& text) {
                              json ? fmt::print(stderr, "{}", text) : output.write(text);
                            })};
  const Result& result = report.result;
  print_warnings(result.warnings);
  if (arguments.ranging && result.status == Status::kOptimal) report.ranging = solver->ranging();
  if (result.status == Status::kInfeasible) report.conflict = loaded.conflict(result.ray);

  // One output that cannot be written must not cost the others.
  std::string failures;
  const auto attempt = [&](const std::function<void()>& write) {
    try {
      write();
    } catch (const InputError& error) {
      failures.append(failures.empty() ? "" : "\n").append(error.what());
    }
  };
  if (!arguments.write_basis.empty()) attempt([&] { write_basis(arguments.write_basis, model, result.basis); });
  if (!arguments.plot.empty()) attempt([&] { io::write_file(arguments.plot, observer.plot(result)); });
  attempt([&] {
    output.write(json ? io::to_json(report) : text_report(report));
    output.commit();
  });
  if (!failures.empty()) throw InputError(failures);
  const bool unproved = arguments.options.exact && result.confirmation != Confirmation::kExact;
  return is_answer(result.status) && !unproved ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
