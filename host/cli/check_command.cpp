#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/loaded_model.hpp"
#include "io/output.hpp"
#include "io/solution_json.hpp"
#include "model/validate.hpp"
#include "verify/given_answer.hpp"

namespace denselp::cli {

ExitStatus check_command(const Arguments& arguments) {
  validate(arguments.options);
  const io::FileModel file = load_model(arguments.model, arguments.reading);
  const Result result = io::read_solution(arguments.solution, file.model);
  const Verdict verdict = check_given(file.problem(0), result, arguments.options.tolerance);
  const bool only_feasible =
      has_integers(file.model) && result.status != Status::kInfeasible && result.status != Status::kUnbounded;
  const std::string_view claim = only_feasible
                                     ? "a feasible integer solution (no certificate can show that it is the best)"
                                     : to_string(result.status);
  io::write_file("-", fmt::format("{}: {}\n", verdict.passed ? "verified" : "not verified",
                                  verdict.passed ? claim : verdict.reason));
  return verdict.passed ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
