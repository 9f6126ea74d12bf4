#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/report.hpp"
#include "cli/terminal.hpp"
#include "denselp/solve.hpp"
#include "io/output.hpp"
#include "io/solution_json.hpp"
#include "io/text.hpp"

namespace denselp::cli {
namespace {

Result solve_with_progress(const Model& model, Options options) {
  StatusLine line;
  options.interrupted = InterruptGuard::interrupted;
  if (StatusLine::available()) {
    options.on_progress = [&](const Progress& now) {
      line.show(fmt::format("{}phase {}  {} pivots  objective {:.8g}  infeasibility {:.2g}  {:.1f} s",
                            now.dual ? "dual " : "", now.phase, now.iterations, now.objective, now.infeasibility,
                            now.seconds));
    };
  }
  return solve(model, options);
}

}  // namespace

ExitStatus solve_command(const Arguments& arguments) {
  std::vector<std::string> warnings;
  const Model model = read_model(arguments.model, arguments.reading, &warnings);
  print_warnings(warnings);
  const InterruptGuard guard;
  io::Output output(arguments.output);  // A path that cannot be written fails now, and not after a long solve.
  const Result result = solve_with_progress(model, arguments.options);
  print_warnings(result.warnings);
  const bool json = arguments.json || io::to_upper(arguments.output).ends_with(".JSON");
  output.write(json ? io::to_json(model, result) : text_report(model, result));
  output.commit();
  return is_answer(result.status) ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
