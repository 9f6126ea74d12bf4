#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/loaded_model.hpp"
#include "denselp/solve.hpp"
#include "io/output.hpp"
#include "io/solution_json.hpp"
#include "model/validate.hpp"

namespace denselp::cli {

ExitStatus check_command(const Arguments& arguments) {
  validate(arguments.options);
  const LoadedModel model(arguments.model, arguments.reading);
  const Result result = io::read_solution(arguments.solution, model.outline());
  const Verdict verdict = model.check(result, arguments.options.tolerance);
  const bool only_feasible =
      has_integers(model.outline()) && result.status != Status::kInfeasible && result.status != Status::kUnbounded;
  const std::string_view claim = only_feasible
                                     ? "a feasible integer solution (no certificate can show that it is the best)"
                                     : to_string(result.status);
  io::write_file("-", fmt::format("{}: {}\n", verdict.passed ? "verified" : "not verified",
                                  verdict.passed ? claim : verdict.reason));
  return verdict.passed ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
