#include <fmt/core.h>

#include "analysis/conflict.hpp"
#include "analysis/irreducible_conflict.hpp"
#include "api/file_solver.hpp"
#include "cli/commands.hpp"
#include "cli/loaded_model.hpp"
#include "cli/plot.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "cli/trace.hpp"
#include "denselp/solve.hpp"
#include "denselp/solver.hpp"
#include "io/explanation.hpp"
#include "io/output.hpp"
#include "io/solution_json.hpp"
#include "io/solution_tables.hpp"
#include "model/sparse_matrix.hpp"
#include "model/validate.hpp"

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
        if (has_integers(model_)) {
          return line.show(fmt::format("{} nodes  best {:.8g}  bound {:.8g}  {:.1f} s", now.nodes, now.objective,
                                       now.bound, now.seconds));
        }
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

void refuse_for_integers(const Arguments& arguments) {
  for (const auto& [asked, flag] : {std::pair(arguments.ranging, "--ranging"),
                                    {arguments.trace, "--trace"},
                                    {arguments.options.exact, "--exact"},
                                    {!arguments.plot.empty(), "--plot"},
                                    {!arguments.read_basis.empty(), "--read-basis"}}) {
    if (asked) {
      throw InputError(fmt::format(
          "{}: {} is for linear programs, and this model has integer columns; --relax solves its relaxation",
          io::printable(arguments.model), flag));
    }
  }
}

/// Warns if the names of the files say otherwise.
ReportFormat choose_format(const Arguments& arguments) {
  const ReportFormat format =
      arguments.report_format.value_or(arguments.wants_json() ? ReportFormat::kJson : ReportFormat::kText);
  constexpr std::array kNames = {"text", "JSON", "CSV", "sol"};
  warn_of_ending(arguments.output, kNames.at(static_cast<std::size_t>(format)),
                 "--format chooses text, json, csv or sol");
  warn_of_ending(arguments.plot, "SVG");
  return format;
}

std::string render_report(const io::SolveReport& report, ReportFormat format, const Arguments& arguments) {
  constexpr int kMostLines = 200;
  if (format == ReportFormat::kJson) return io::to_json(report);
  if (format == ReportFormat::kCsv) return io::to_csv(report);
  if (format == ReportFormat::kSol) return io::to_sol(report);
  const std::int64_t lines = report.result.status == Status::kInfeasible ? std::ssize(report.conflict)
                                                                         : report.model.rows() + report.model.columns();
  if (lines <= kMostLines || arguments.all || !is_terminal(arguments.output)) return text_report(report);
  return text_summary(report) +
         fmt::format("\nThe full report has {} more lines: --all shows them, and -o FILE saves them.\n", lines);
}

}  // namespace

ExitStatus solve_command(const Arguments& arguments) {
  io::FileModel file = load_model(arguments.model, arguments.reading);
  if (has_integers(file.model)) refuse_for_integers(arguments);
  if (file.sparse && !arguments.plot.empty() && file.model.columns() == 2) {  // The picture reads single entries.
    make_dense(file.model, *file.sparse);
    file.sparse.reset();
  }
  const Model& model = file.model;
  std::optional<Solver> solver;  // Only these two need the model's own tableau.
  if (arguments.ranging || !arguments.read_basis.empty()) solver.emplace(solver_of(file));
  if (!arguments.read_basis.empty()) {
    std::vector<std::string> warnings;
    solver->set_basis(read_basis(arguments.read_basis, model, &warnings));
    print_warnings(warnings);
  }
  const InterruptGuard guard;
  io::Output output(arguments.output);
  io::require_writable(arguments.write_basis);
  io::require_writable(arguments.plot);
  const ReportFormat format = choose_format(arguments);

  Observer observer(arguments, model);
  const auto run = [&](const Options& options) {
    if (!solver) return file.sparse ? solve_sparse({model, *file.sparse}, options) : solve(model, options);
    solver->options() = options;
    Result result = solver->solve();
    solver->options().on_progress = nullptr;
    solver->options().on_step = nullptr;
    return result;
  };
  const auto print_aside = [&](const std::string& text) {
    format != ReportFormat::kText ? fmt::print(stderr, "{}", text) : output.write(text);
  };
  io::SolveReport report = {model, observer.solve(run, print_aside)};
  const Result& result = report.result;
  if (arguments.explain) print_aside(io::explanation(result.route, result.stages) + "\n");
  print_warnings(result.warnings);
  if (arguments.ranging && result.status == Status::kOptimal) report.ranging = solver->ranging();
  if (result.status == Status::kInfeasible && (!result.search || !result.ray.empty() || model.rows() == 0)) {
    Options options = arguments.options;
    options.interrupted = InterruptGuard::interrupted;
    const Problem problem = file.problem(options.threads);
    report.conflict = arguments.irreducible ? irreducible_conflict_of(problem, result.ray, options, report.irreducible)
                                            : conflict_of(problem, result.ray);
    if (arguments.irreducible && !report.irreducible)
      print_warnings({"the conflict could not be shown to be irreducible"});
  }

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
    output.write(render_report(report, format, arguments));
    output.commit();
  });
  if (!failures.empty()) throw InputError(failures);
  const bool unproved = arguments.options.exact && result.confirmation != Confirmation::kExact;
  return is_answer(result.status) && !unproved ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
