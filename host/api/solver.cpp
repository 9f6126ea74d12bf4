#include "denselp/solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "analysis/ranging.hpp"
#include "batch/extents.hpp"
#include "integer/branch_and_cut.hpp"
#include "model/edits.hpp"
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
  /// What the session's tableau has yet to follow. Until it has, its views of the model are not valid.
  std::optional<MatrixEdits> edits = {};
  bool basis_is_broken = false;  ///< Whether an edit has reached the basis matrix, so that `basis` needs repair.

  Problem problem() const {
    return sparse ? Problem(SparseModelView{model, *sparse}, options.threads) : Problem(model, options.threads);
  }

  void require_linear(std::string_view wanted) const {
    if (has_integers(model))
      throw InputError(fmt::format("{} is for linear programs, and this model has integer columns", wanted));
  }

  /// The caller has no other way to an answer than the tableau, so no limit stops its installation.
  Options without_limits() const {
    Options unlimited = options;
    unlimited.time_limit = kInfinity;
    unlimited.interrupted = nullptr;
    return unlimited;
  }

  /// A solve may end without the whole tableau, which is then built when something needs it.
  Session& tableau() {
    require_linear("a tableau");
    if (!session && !(solved && basis)) throw InputError("there is no tableau until solve() has run");
    if (session && !edits) return *session;
    const Options unlimited = without_limits();
    Context context(unlimited);
    catch_up(context);
    if (!session && basis) session = session_at(problem(), *basis, context);
    return *session;
  }
  const rules::TableauView& view() { return tableau().problem().tableau.view(); }

  void reload(int variable) {
    optimal = false;
    if (session && !edits && reload_variable(session->problem(), variable)) session->mark_stale();
  }

  EditedModel edited() { return {model, sparse ? &*sparse : nullptr}; }

  /// Called before the model changes. Returns the basis's statuses on this axis, unless it has none that fit.
  std::vector<BasisStatus>* begin_edit(Axis axis) {
    optimal = false;
    if (session && !edits) edits.emplace(model.rows(), model.columns());
    if (!basis || std::ssize(basis->rows) != model.rows() || std::ssize(basis->columns) != model.columns())
      return nullptr;
    return axis == Axis::kRows ? &basis->rows : &basis->columns;
  }

  /// `matrix` is a span of doubles or a SparseMatrixView. Returns the index of the first new row or column.
  template <class Entries>
  int append(Axis axis, const Entries& matrix, std::span<const double> cost, std::span<const double> lower,
             std::span<const double> upper, std::span<const std::string> names) {
    const bool are_rows = axis == Axis::kRows;
    const std::string_view kind = are_rows ? "row" : "column";
    const int first = are_rows ? model.rows() : model.columns();
    const auto count = static_cast<int>(lower.size());
    const auto require_count = [&](std::string_view name, std::size_t size) {
      if (size != lower.size()) throw InputError(fmt::format("{} has {} entries, but lower has {}", name, size, count));
    };
    require_count("upper", upper.size());
    if (!are_rows) require_count("cost", cost.size());
    if (!names.empty()) require_count("names", names.size());
    for (int k = 0; k < count; ++k) require_bounds(lower[k], upper[k], kind, first + k);
    ModelView vectors = model;
    vectors.matrix = {};
    vectors.integer = {};
    (are_rows ? vectors.row_lower : vectors.column_lower) = lower;
    (are_rows ? vectors.row_upper : vectors.column_upper) = upper;
    if (!are_rows) vectors.cost = cost;
    const Problem block = [&] {
      try {
        if constexpr (std::is_same_v<Entries, SparseMatrixView>) {
          return Problem(SparseModelView{vectors, matrix}, 1);
        } else {
          vectors.matrix = matrix;
          return Problem(vectors, 1);
        }
      } catch (const InputError& error) {
        throw InputError(fmt::format("in the new {}s, {}", kind, error.what()));
      }
    }();
    if (count == 0) return first;
    std::vector<BasisStatus>* const statuses = begin_edit(axis);
    edited().append(axis, block, names);
    if (statuses != nullptr) statuses->resize(first + count, are_rows ? BasisStatus::kBasic : BasisStatus::kFree);
    if (edits) edits->append(axis, count);
    return first;
  }

  void remove(Axis axis, std::span<const int> indices) {
    const bool are_rows = axis == Axis::kRows;
    std::vector<bool> gone(are_rows ? model.rows() : model.columns());
    for (const int index : indices) {
      require_index(index, static_cast<int>(gone.size()), are_rows ? "row" : "column");
      gone[index] = true;
    }
    if (indices.empty()) return;
    if (std::vector<BasisStatus>* const statuses = begin_edit(axis)) {
      for (const int index : indices) basis_is_broken |= ((*statuses)[index] == BasisStatus::kBasic) != are_rows;
      erase_marked(*statuses, gone);
    }
    edited().remove(axis, gone);
    if (edits) edits->remove(axis, gone);
  }

  /// Brings the tableau up to date with all the edits since it last was. A stored one follows them in place if they
  /// have left the basis matrix alone. Any other is built afresh from the basis, once.
  void catch_up(Context& context) {
    if (const auto pending = std::exchange(edits, std::nullopt); pending && session) {
      std::unique_ptr<Session> lent = std::move(session);  // An exception leaves no session.
      try {
        if (!basis_is_broken && lent->engine().form() == TableauForm::kStored &&
            pending->suit(lent->problem().tableau.view())) {
          pending->apply(lent->problem(), lent->engine(), problem(), options.scale);
          lent->mark_stale();
          session = std::move(lent);
        }
      } catch (const ResourceError& error) {
        warnings.push_back(fmt::format("the tableau was lost ({}), so this solve built a new one", error.what()));
      } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the new one needs no second copy.
      }
    }
    if (!basis_is_broken || !basis) return;
    // The installation repairs the basis. The user has given none that was wrong, so that needs no warning.
    session = session_at(problem(), *basis, context);
    if (context.stopped()) return session.reset();
    Result installed;
    session->problem().read_solution(installed);
    basis = std::move(installed.basis);
    basis_is_broken = false;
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
  sparse.matrix.indices.resize(sparse.matrix.starts.back());  // The edits take the arrays to end with the last entry.
  sparse.matrix.values.resize(sparse.matrix.starts.back());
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
  state.catch_up(context);
  if (state.options.on_step) state.session.reset();  // A trace is unscaled, and so needs a tableau of its own.
  const Problem problem = state.session ? Problem(state.session->problem()) : state.problem();
  Result result = run_pipeline(problem, state.basis, context, state.session);
  for (std::string& warning : std::exchange(state.warnings, {})) result.warnings.push_back(std::move(warning));
  result.stages = log.times();
  state.basis = result.basis;
  state.basis_is_broken = false;
  state.solved = true;
  state.optimal = result.status == Status::kOptimal;
  return result;
}

Ranging Solver::ranging() const {
  state_->require_linear("ranging");
  if (!state_->optimal) throw InputError("ranging needs an optimal solve, with no change since");
  return find_ranging(state_->tableau(), state_->options);
}

Extents Solver::extents(std::span<const int> columns) {
  for (const int column : columns) require_index(column, model().columns(), "column");
  return find_extents(model(), sparse_matrix(), basis(), columns, state_->options);
}

Extents Solver::extents() {
  std::vector<int> all(model().columns());
  std::iota(all.begin(), all.end(), 0);
  return extents(all);
}

void Solver::set_basis(Basis basis) {
  state_->optimal = false;
  state_->session.reset();
  state_->edits.reset();
  state_->basis_is_broken = false;
  state_->basis = std::move(basis);
  state_->solved = false;
}

const std::optional<Basis>& Solver::basis() const {
  if (state_->basis_is_broken && !has_integers(model())) {
    const Options unlimited = state_->without_limits();
    Context context(unlimited);
    state_->catch_up(context);
  }
  return state_->basis;
}

void Solver::set_cost(int column, double cost) {
  require_index(column, model().columns(), "column");
  require_finite({&cost, 1}, "the new cost");
  state_->model.cost[column] = cost;
  state_->optimal = false;
  // A cost moves no variable, which spares the search for its position in the tableau.
  if (state_->session && !state_->edits) state_->session->problem().load_variable(column);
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

void Solver::set_coefficient(int row, int column, double value) {
  require_index(row, model().rows(), "row");
  require_index(column, model().columns(), "column");
  require_finite({&value, 1}, "the new coefficient");
  State& state = *state_;
  const std::vector<BasisStatus>* const rows = state.begin_edit(Axis::kRows);
  if (!state.edited().set(row, column, value) || rows == nullptr || !state.basis) return;
  const bool row_is_slack = (*rows)[row] == BasisStatus::kBasic;
  state.basis_is_broken |= !row_is_slack && state.basis->columns[column] == BasisStatus::kBasic;
  if (state.edits) state.edits->change(row_is_slack ? Axis::kRows : Axis::kColumns, row_is_slack ? row : column);
}

int Solver::add_row(std::span<const double> coefficients, double lower, double upper, const std::string& name) {
  require_finite(coefficients, "coefficients");
  require_length(coefficients, model(), Storage::kByRows);
  return add_rows(coefficients, {&lower, 1}, {&upper, 1}, {&name, 1});
}

int Solver::add_column(std::span<const double> coefficients, double cost, double lower, double upper,
                       const std::string& name) {
  require_finite(coefficients, "coefficients");
  require_finite({&cost, 1}, "the new cost");
  require_length(coefficients, model(), Storage::kByColumns);
  return add_columns(coefficients, {&cost, 1}, {&lower, 1}, {&upper, 1}, {&name, 1});
}

int Solver::add_rows(Numbers matrix, Numbers lower, Numbers upper, Names names) {
  return state_->append(Axis::kRows, matrix, {}, lower, upper, names);
}
int Solver::add_rows(const SparseMatrixView& matrix, Numbers lower, Numbers upper, Names names) {
  return state_->append(Axis::kRows, matrix, {}, lower, upper, names);
}
int Solver::add_columns(Numbers matrix, Numbers cost, Numbers lower, Numbers upper, Names names) {
  return state_->append(Axis::kColumns, matrix, cost, lower, upper, names);
}
int Solver::add_columns(const SparseMatrixView& matrix, Numbers cost, Numbers lower, Numbers upper, Names names) {
  return state_->append(Axis::kColumns, matrix, cost, lower, upper, names);
}

void Solver::delete_rows(std::span<const int> rows) { state_->remove(Axis::kRows, rows); }
void Solver::delete_columns(std::span<const int> columns) { state_->remove(Axis::kColumns, columns); }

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
