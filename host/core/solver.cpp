#include "denselp/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/ranging.hpp"
#include "rules/exchange.hpp"
#include "rules/small_tableau.hpp"

namespace denselp {
namespace {

using rules::Axis;

void require_index(int index, int count, std::string_view kind) {
  if (index < 0 || index >= count) throw InputError(fmt::format("there is no {} {} among {}", kind, index, count));
}

}  // namespace

struct Solver::State {
  Model model;
  Options options;
  std::optional<Basis> start;
  std::unique_ptr<Session> session;
  std::vector<std::string> warnings = {};  ///< For the next result.
  bool optimal = false;                    ///< Whether the session holds the optimum of the model as it is now.

  Session& solved() const {
    if (!session) throw InputError("there is no tableau until solve() has run");
    return *session;
  }
  const rules::TableauView& view() const { return solved().problem().tableau.view(); }

  /// A nonbasic variable follows the bound that it is on.
  void reload(int variable) {
    optimal = false;
    if (!session) return;
    const rules::Side& columns = view().columns;
    const auto slot = std::find(columns.variable, columns.variable + columns.count, variable) - columns.variable;
    const bool at_upper = slot < columns.count && columns.value[slot] > view().model_lower[variable];
    session->problem().load_variable(variable);
    if (slot == columns.count) return;
    const double lower = view().model_lower[variable];
    const double upper = view().model_upper[variable];
    const double bound = at_upper ? upper : lower;
    const double value = std::abs(bound) <= rules::kDistantBound ? bound : rules::resting_value(0.0, lower, upper);
    if (std::exchange(columns.value[slot], value) != value) session->mark_stale();
  }

  /// Brings the row or column that the model has just gained into the tableau. If that fails, the next solve is cold.
  void extend(Axis axis, std::vector<double> entries) {
    optimal = false;
    if (!session) return;
    try {
      append(axis, entries);
    } catch (const ResourceError& error) {
      warnings.push_back(fmt::format("the tableau was lost ({}), so this solve started afresh", error.what()));
      session.reset();
    } catch (const std::bad_alloc&) {
      session.reset();
    }
  }

  /// The new line in terms of the current basis is one product with the tableau.
  void append(Axis axis, std::vector<double>& entries) const {
    ScaledProblem& problem = session->problem();
    Engine& engine = session->engine();
    const bool is_row = axis == Axis::kRows;
    const std::vector<double>& scales = is_row ? problem.matrix.column_scale : problem.matrix.row_scale;
    double largest = 0;
    for (std::size_t k = 0; k < entries.size(); ++k) largest = std::max(largest, std::abs(entries[k] *= scales[k]));
    const double scale = options.scale && std::isnormal(largest) ? rules::equilibrating_scale(largest) : 1;
    for (double& entry : entries) entry *= scale;

    const auto entry_for = [&](int variable) {
      if (view().is_logical(variable) == is_row) return 0.0;
      return entries[is_row ? variable : variable - view().columns.count];
    };
    const rules::Side& inputs = rules::side(view(), axis);
    const rules::Side& outputs = rules::side(view(), other(axis));
    double* const sums = rules::follower(view(), other(axis));
    std::vector<double> line(sums, sums + outputs.count);  // Holds what the product would overwrite, until the swap.
    for (int k = 0; k < inputs.count; ++k) inputs.line[k] = (is_row ? 1 : -1) * entry_for(inputs.variable[k]);
    for (int k = 0; k < outputs.count; ++k) sums[k] = entry_for(outputs.variable[k]);
    engine.push();
    engine.add_product(other(axis));
    engine.pull();
    std::swap_ranges(line.begin(), line.end(), sums);
    const double activity = is_row ? std::inner_product(line.begin(), line.end(), outputs.value, 0.0) : 0;
    engine.append(axis, line, entries);
    if (is_row) view().rows.value[view().rows.count - 1] = activity;
    if (!is_row) session->mark_stale();

    problem.model = model;
    problem.matrix.grow(model, axis, scale);
    problem.load_variable(model.columns() - 1 + (is_row ? model.rows() : 0));
  }

  std::vector<double> read_line(Axis axis, int position) const {
    const rules::Side& own = rules::side(view(), axis);
    const rules::Side& along = rules::side(view(), other(axis));
    require_index(position, own.count, "position");
    std::vector<double> line = session->engine().read_line(axis, position);
    for (int k = 0; k < along.count; ++k) {
      const double ratio = session->problem().unit(own.variable[position]) / session->problem().unit(along.variable[k]);
      line[k] = axis == Axis::kRows ? line[k] * ratio : line[k] / ratio;
    }
    return line;
  }
};

Solver::Solver(Model model, Options options) : state_(new State{std::move(model), std::move(options), {}, {}}) {
  validate(state_->model);
}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

const Model& Solver::model() const { return state_->model; }
Options& Solver::options() { return state_->options; }

Result Solver::solve() {
  state_->optimal = false;
  if (state_->options.on_step && state_->session) {  // A trace is unscaled, and so needs a tableau of its own.
    Result last;
    state_->session->problem().read_solution(last);
    set_basis(last.basis);
  }
  Result result = solve_in(state_->session, state_->model, state_->options, state_->start ? &*state_->start : nullptr);
  state_->start.reset();
  for (std::string& warning : std::exchange(state_->warnings, {})) result.warnings.push_back(std::move(warning));
  state_->optimal = result.status == Status::kOptimal;
  return result;
}

Ranging Solver::ranging() const {
  if (!state_->optimal) throw InputError("ranging needs an optimal solve, with no change since");
  return find_ranging(*state_->session, state_->options);
}

void Solver::set_basis(Basis basis) {
  state_->optimal = false;
  state_->session.reset();
  state_->start = std::move(basis);
}

void Solver::set_cost(int column, double cost) {
  require_index(column, model().columns(), "column");
  require_finite({&cost, 1}, "the new cost");
  state_->model.cost[column] = cost;
  state_->reload(column);
}

void Solver::set_column_bounds(int column, double lower, double upper) {
  require_index(column, model().columns(), "column");
  require_bounds(lower, upper, "column", column);
  state_->model.column_lower[column] = lower;
  state_->model.column_upper[column] = upper;
  state_->reload(column);
}

void Solver::set_row_bounds(int row, double lower, double upper) {
  require_index(row, model().rows(), "row");
  require_bounds(lower, upper, "row", row);
  state_->model.row_lower[row] = lower;
  state_->model.row_upper[row] = upper;
  state_->reload(model().columns() + row);
}

int Solver::add_row(std::span<const double> coefficients, double lower, double upper, const std::string& name) {
  require_finite(coefficients, "coefficients");
  require_bounds(lower, upper, "row", model().rows());
  std::vector<double> entries(coefficients.begin(), coefficients.end());
  const int row = state_->model.add_row(entries, lower, upper, name);
  state_->extend(Axis::kRows, std::move(entries));
  return row;
}

int Solver::add_column(std::span<const double> coefficients, double cost, double lower, double upper,
                       const std::string& name) {
  require_finite(coefficients, "coefficients");
  require_finite({&cost, 1}, "the new cost");
  require_bounds(lower, upper, "column", model().columns());
  std::vector<double> entries(coefficients.begin(), coefficients.end());
  const int column = state_->model.add_column(entries, cost, lower, upper, name);
  state_->extend(Axis::kColumns, std::move(entries));
  return column;
}

std::vector<int> Solver::basic_variables() const {
  return {state_->view().rows.variable, state_->view().rows.variable + model().rows()};
}
std::vector<int> Solver::nonbasic_variables() const {
  return {state_->view().columns.variable, state_->view().columns.variable + model().columns()};
}
std::vector<double> Solver::tableau_row(int position) const { return state_->read_line(Axis::kRows, position); }
std::vector<double> Solver::tableau_column(int position) const { return state_->read_line(Axis::kColumns, position); }

// Column i of the inverse is the tableau's column for row i's activity, or minus a unit vector if that is basic.
std::vector<double> Solver::basis_inverse_row(int position) const {
  const int n = model().columns();
  const std::vector<double> line = tableau_row(position);
  const rules::TableauView& view = state_->view();
  std::vector<double> inverse(model().rows());
  for (int j = 0; j < n; ++j) {
    if (view.columns.variable[j] >= n) inverse[view.columns.variable[j] - n] = line[j];
  }
  if (view.rows.variable[position] >= n) inverse[view.rows.variable[position] - n] = -1;
  return inverse;
}

std::vector<double> Solver::basis_inverse_column(int row) const {
  require_index(row, model().rows(), "row");
  const auto position_in = [&](const std::vector<int>& variables) {
    return static_cast<int>(std::find(variables.begin(), variables.end(), model().columns() + row) - variables.begin());
  };
  const int basic = position_in(basic_variables());
  if (basic == model().rows()) return tableau_column(position_in(nonbasic_variables()));
  std::vector<double> inverse(model().rows());
  inverse[basic] = -1;
  return inverse;
}

}  // namespace denselp
