#include "denselp/solver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/ranging.hpp"
#include "integer/branch_and_cut.hpp"
#include "model/growth.hpp"
#include "model/sparse_matrix.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/pipeline.hpp"
#include "tableau/edits.hpp"

namespace denselp {

using rules::Axis;

struct Solver::State {
  Model model;
  Options options;
  std::optional<SparseMatrix> sparse = {};  ///< In place of the model's own matrix.
  std::unique_ptr<Session> session = {};
  std::optional<Basis> basis = {};         ///< Where the next solve starts if there is no session.
  bool solved = false;                     ///< Whether `basis` is that of the last solve, and not the user's.
  bool optimal = false;                    ///< Whether the last solve found the optimum of the model as it is now.
  std::vector<std::string> warnings = {};  ///< For the next result.

  Problem problem() const {
    return sparse ? Problem(SparseModelView{model, *sparse}, options.threads) : Problem(model, options.threads);
  }

  void require_linear(std::string_view wanted) const {
    if (has_integers(model))
      throw InputError(fmt::format("{} is for linear programs, and this model has integer columns", wanted));
  }

  /// A solve may end without the whole tableau, which is then built when something needs it.
  Session& tableau() {
    require_linear("a tableau");
    if (!session && !(solved && basis)) throw InputError("there is no tableau until solve() has run");
    if (!session && basis) {
      Options unlimited = options;  // The caller has no other way to an answer than this tableau.
      unlimited.time_limit = kInfinity;
      unlimited.interrupted = nullptr;
      Context context(unlimited);
      session = session_at(problem(), *basis, context);
    }
    return *session;
  }
  const rules::TableauView& view() { return tableau().problem().tableau.view(); }

  void reload(int variable) {
    optimal = false;
    if (session && reload_variable(session->problem(), variable)) session->mark_stale();
  }

  /// Brings the row or column that the model has just gained into the tableau. If that fails, the next solve
  /// builds a new one.
  void extend(Axis axis, std::vector<double> entries) {
    optimal = false;
    if (solved && basis && axis == Axis::kRows) basis->rows.push_back(BasisStatus::kBasic);
    if (solved && basis && axis == Axis::kColumns) basis->columns.push_back(BasisStatus::kFree);
    if (!session) return;
    try {
      const Problem grown =
          sparse ? problem() : Problem(model, session->problem().matrix->on_host()->grown(model, axis));
      append_to_tableau(session->problem(), session->engine(), grown, axis, std::move(entries), options.scale);
      if (axis == Axis::kColumns) session->mark_stale();
    } catch (const ResourceError& error) {
      warnings.push_back(fmt::format("the tableau was lost ({}), so this solve built a new one", error.what()));
      session.reset();
    } catch (const std::bad_alloc&) {
      session.reset();
    }
  }

  std::vector<double> read_vector(Axis axis, int position) {
    require_index(position, rules::variables_of(view(), axis).count, "position");
    return read_unscaled(session->problem(), session->engine(), axis, position);
  }
};

Solver::Solver(Model model, Options options) : state_(new State{std::move(model), std::move(options)}) {
  validate(state_->model);
}
Solver Solver::from_sparse(SparseModel sparse, Options options) {
  validate(SparseModelView(sparse));
  Solver solver(Model(), std::move(options));
  solver.state_->model = std::move(sparse.model);
  solver.state_->sparse = std::move(sparse.matrix);
  return solver;
}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

const Model& Solver::model() const { return state_->model; }
const std::optional<SparseMatrix>& Solver::sparse_matrix() const { return state_->sparse; }
Options& Solver::options() { return state_->options; }

Result Solver::solve() {
  State& state = *state_;
  const StageLog log;
  Context context(state.options);
  validate(state.options);
  state.optimal = false;
  if (has_integers(state.model)) {
    Result result = branch_and_cut(state.problem(), context);
    result.stages = log.times();
    return result;
  }
  if (state.options.on_step) state.session.reset();  // A trace is unscaled, and so needs a tableau of its own.
  const Problem problem = state.session ? Problem(state.session->problem()) : state.problem();
  Result result = run_pipeline(problem, state.basis, context, state.session);
  for (std::string& warning : std::exchange(state.warnings, {})) result.warnings.push_back(std::move(warning));
  result.stages = log.times();
  state.basis = result.basis;
  state.solved = true;
  state.optimal = result.status == Status::kOptimal;
  return result;
}

Ranging Solver::ranging() const {
  state_->require_linear("ranging");
  if (!state_->optimal) throw InputError("ranging needs an optimal solve, with no change since");
  return find_ranging(state_->tableau(), state_->options);
}

void Solver::set_basis(Basis basis) {
  state_->optimal = false;
  state_->session.reset();
  state_->basis = std::move(basis);
  state_->solved = false;
}

const std::optional<Basis>& Solver::basis() const { return state_->basis; }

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

void Solver::set_precision(Precision precision) {
  state_->model.precision = precision;
  state_->optimal = false;
  if (state_->session) state_->session->problem().model.precision = precision;
}

int Solver::add_row(std::span<const double> coefficients, double lower, double upper, const std::string& name) {
  require_finite(coefficients, "coefficients");
  require_bounds(lower, upper, "row", model().rows());
  std::vector<double> entries(coefficients.begin(), coefficients.end());
  const int row = model().rows();
  if (state_->sparse) {
    require_length(entries, model(), Storage::kByRows);
    append_vector(*state_->sparse, Storage::kByRows, row, entries);
    append_row_vectors(state_->model, lower, upper, name);
  } else {
    state_->model.add_row(entries, lower, upper, name);
  }
  state_->extend(Axis::kRows, std::move(entries));
  return row;
}

int Solver::add_column(std::span<const double> coefficients, double cost, double lower, double upper,
                       const std::string& name) {
  require_finite(coefficients, "coefficients");
  require_finite({&cost, 1}, "the new cost");
  require_bounds(lower, upper, "column", model().columns());
  std::vector<double> entries(coefficients.begin(), coefficients.end());
  const int column = model().columns();
  if (state_->sparse) {
    require_length(entries, model(), Storage::kByColumns);
    append_vector(*state_->sparse, Storage::kByColumns, column, entries);
    append_column_vectors(state_->model, cost, lower, upper, name);
  } else {
    state_->model.add_column(entries, cost, lower, upper, name);
  }
  state_->extend(Axis::kColumns, std::move(entries));
  return column;
}

std::vector<int> Solver::basic_variables() const {
  return {state_->view().rows.variable, state_->view().rows.variable + model().rows()};
}
std::vector<int> Solver::nonbasic_variables() const {
  return {state_->view().columns.variable, state_->view().columns.variable + model().columns()};
}
std::vector<double> Solver::tableau_row(int position) const { return state_->read_vector(Axis::kRows, position); }
std::vector<double> Solver::tableau_column(int position) const { return state_->read_vector(Axis::kColumns, position); }

// Column i of the inverse is the tableau's column for row i's activity, or minus a unit vector if that is basic.
std::vector<double> Solver::basis_inverse_row(int position) const {
  const int n = model().columns();
  const std::vector<double> vector = tableau_row(position);
  const rules::TableauView& view = state_->view();
  std::vector<double> inverse(model().rows());
  for (int j = 0; j < n; ++j) {
    if (view.columns.variable[j] >= n) inverse[view.columns.variable[j] - n] = vector[j];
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
