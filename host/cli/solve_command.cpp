#include <fmt/core.h>

#include "cli/commands.hpp"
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
    if (arguments.trace && std::ssize(model.matrix) > kLargestTracedTableau) {
      throw InputError(fmt::format("--trace prints tableaux of up to {} entries, and this one is {} x {}",
                                   kLargestTracedTableau, model.rows(), model.columns()));
    }
  }

  Result solve(Solver& solver, const std::function<void(const std::string&)>& print_trace) {
    Options& options = solver.options();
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
    // A plain solve need not end with the whole tableau.
    const bool plain = !arguments_.ranging && arguments_.read_basis.empty();
    Result result = plain ? denselp::solve(model_, options) : solver.solve();
    options.on_progress = nullptr;
    options.on_step = nullptr;
    return result;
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
  std::vector<std::string> warnings;
  Solver solver(read_model(arguments.model, arguments.reading, &warnings), arguments.options);
  const Model& model = solver.model();
  if (!arguments.read_basis.empty()) solver.set_basis(read_basis(arguments.read_basis, model, &warnings));
  print_warnings(warnings);
  const InterruptGuard guard;
  io::Output output(arguments.output);
  io::require_writable(arguments.write_basis);
  io::require_writable(arguments.plot);
  const bool json = arguments.wants_json();

  Observer observer(arguments, model);
  const Result result = observer.solve(
      solver, [&](const std::string& text) { json ? fmt::print(stderr, "{}", text) : output.write(text); });
  print_warnings(result.warnings);
  std::optional<Ranging> ranging;
  if (arguments.ranging && result.status == Status::kOptimal) ranging = solver.ranging();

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
    output.write(json ? io::to_json(model, result, ranging) : text_report(model, result, ranging));
    output.commit();
  });
  if (!failures.empty()) throw InputError(failures);
  const bool unproved = arguments.options.exact && result.confirmation != Confirmation::kExact;
  return is_answer(result.status) && !unproved ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
