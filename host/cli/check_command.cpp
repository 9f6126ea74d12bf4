#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "denselp/solve.hpp"
#include "io/output.hpp"
#include "io/solution_json.hpp"
#include "model/validate.hpp"

namespace denselp::cli {

ExitStatus check_command(const Arguments& arguments) {
  validate(arguments.options);
  const Model model = read_and_warn(arguments.model, arguments.reading);
  const Result result = io::read_solution(arguments.solution, model);
  const Verdict verdict = check(model, result, arguments.options.tolerance);
  io::write_file("-", fmt::format("{}: {}\n", verdict.passed ? "verified" : "not verified",
                                  verdict.passed ? to_string(result.status) : verdict.reason));
  return verdict.passed ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
