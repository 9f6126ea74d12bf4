#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "cli/trace.hpp"
#include "denselp/solver.hpp"
#include "io/output.hpp"
#include "io/solution_json.hpp"
#include "io/text.hpp"

namespace denselp::cli {
namespace {

Result solve_with_progress(Solver& solver) {
  Options& options = solver.options();
  StatusLine line;
  options.interrupted = InterruptGuard::interrupted;
  if (StatusLine::available()) {
    options.on_progress = [&](const Progress& now) {
      line.show(fmt::format("{}phase {}  {} pivots  objective {:.8g}  infeasibility {:.2g}  {:.1f} s",
                            now.dual ? "dual " : "", now.phase, now.iterations, now.objective, now.infeasibility,
                            now.seconds));
    };
  }
  Result result = solver.solve();
  options.on_progress = nullptr;
  return result;
}

}  // namespace

ExitStatus solve_command(const Arguments& arguments) {
  std::vector<std::string> warnings;
  Solver solver(read_model(arguments.model, arguments.reading, &warnings), arguments.options);
  const Model& model = solver.model();
  if (!arguments.read_basis.empty()) solver.set_basis(read_basis(arguments.read_basis, model, &warnings));
  print_warnings(warnings);
  const InterruptGuard guard;
  io::Output output(arguments.output);  // A path that cannot be written fails now, and not after a long solve.
  const bool json = arguments.json || io::to_upper(arguments.output).ends_with(".JSON");
  if (arguments.trace) {
    if (std::ssize(model.matrix) > kLargestTracedTableau) {
      throw InputError(fmt::format("--trace prints tableaux of up to {} entries, and this one is {} x {}",
                                   kLargestTracedTableau, model.rows(), model.columns()));
    }
    solver.options().on_step = [&](const TraceStep& step) {
      json ? fmt::print(stderr, "{}", trace_text(model, step)) : output.write(trace_text(model, step));
    };
  }
  const Result result = solve_with_progress(solver);
  print_warnings(result.warnings);
  output.write(json ? io::to_json(model, result) : text_report(model, result));
  output.commit();
  if (!arguments.write_basis.empty()) write_basis(arguments.write_basis, model, result.basis);
  return is_answer(result.status) ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
