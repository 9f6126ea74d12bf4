#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "denselp/version.h"

namespace denselp {

/// The first three are answers, each checked against the original data. The numbers are stable.
enum class Status : std::int8_t {
  kOptimal = 0,
  kInfeasible = 1,  ///< `ray` holds a Farkas multiplier for each row, unless only the integers are at fault.
  kUnbounded = 2,   ///< `values` is feasible, and `ray` is a direction that improves it without end.
  kIterationLimit = 3,
  kTimeLimit = 4,
  kInterrupted = 5,
  kNumericalTrouble = 6,  ///< No answer passed the check.
  kInvalidInput = 7,      ///< In a batch only: this problem holds a NaN or an infinite coefficient.
  kNodeLimit = 8,
};

enum class BasisStatus : std::int8_t { kBasic = 0, kAtLower = 1, kAtUpper = 2, kFree = 3 };

enum class Backend { kAuto, kCpu, kCuda };

/// How the CPU engine keeps the tableau: all of its entries, or the matrix and an LU factorization of the basis.
enum class TableauForm { kAuto, kStored, kFactored };

struct Basis {
  std::vector<BasisStatus> columns;
  std::vector<BasisStatus> rows;

  bool operator==(const Basis&) const = default;
};

/// The largest relative errors of an answer in the original data. docs/answers.md defines them.
struct Residuals {
  double primal = 0;
  double dual = 0;
  double gap = 0;
};

/// What an answer rests on. docs/answers.md says which answers are suspects.
enum class Confirmation : std::int8_t {
  kChecked = 0,   ///< It passed the check in double precision, and gave no cause for doubt.
  kExact = 1,     ///< Confirmed or corrected in rational arithmetic.
  kExtended = 2,  ///< Confirmed or corrected in quadruple precision.
  kSuspect = 3,   ///< It passed the check, but is in doubt and could not be confirmed. It comes with a warning.
};

/// An answer in fractions, each written as "-7/2" or "3". Only Options::exact fills it.
struct ExactAnswer {
  std::string objective;
  std::vector<std::string> values;
  std::vector<std::string> duals;
  std::vector<std::string> ray;
};

/// The model that was left for the simplex after presolve.
struct SolvedSize {
  int rows = 0;
  int columns = 0;
  bool dualised = false;
  TableauForm tableau = TableauForm::kStored;  ///< The form that the simplex ended in.
};

/// What branch and cut has found. With a solution, the duals and the basis are those of the linear program in which the
/// integer columns are fixed at their values.
struct Search {
  bool has_solution = false;  ///< Whether `values` is a checked integer solution. It may be, even after a limit.
  double bound = 0;           ///< No solution has a better objective.
  double gap = 0;             ///< |objective - bound| / |objective|, or infinity without a solution.
  std::int64_t nodes = 0;
};

/// The time that one stage of a solve took, without that of the stages inside it. One is named "simplex".
struct StageTime {
  std::string_view name;
  double seconds = 0;
};

/// One decision of a solve's plan, or a bet that was dropped. The texts are static.
struct RouteStep {
  std::string_view topic;
  std::string_view choice;
  std::string_view reason;
};

struct Result {
  Status status = Status::kNumericalTrouble;
  double objective = 0;  ///< At `values`, whatever the status.
  std::vector<double> values;
  std::vector<double> reduced_costs;
  std::vector<double> activities;
  std::vector<double> duals;  ///< The change in the objective for a unit increase of the row's active bound.
  std::vector<double> ray;
  Basis basis;
  Residuals residuals;
  Backend backend = Backend::kCpu;  ///< The engine that ran.
  std::int64_t iterations = 0;
  double seconds = 0;
  double transfer_seconds = 0;  ///< The part of `seconds` spent on copies to and from a GPU.
  std::vector<std::string> warnings;
  Confirmation confirmation = Confirmation::kChecked;
  ExactAnswer exact = {};
  SolvedSize solved = {};
  std::int64_t first_order_steps = 0;
  std::optional<Search> search = {};   ///< For a model with integer columns.
  std::vector<StageTime> stages = {};  ///< Those that ran. A member of a batch has none.
  std::vector<RouteStep> route = {};
};

constexpr bool is_answer(Status status) { return status <= Status::kUnbounded; }

DENSELP_API std::string_view to_string(Status status);
DENSELP_API std::string_view to_string(BasisStatus status);
DENSELP_API std::string_view to_string(Backend backend);
DENSELP_API std::string_view to_string(TableauForm form);
DENSELP_API std::string_view to_string(Confirmation confirmation);

}  // namespace denselp
