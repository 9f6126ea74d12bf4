// One problem in SciPy's form. A small one takes microseconds, so its whole answer goes back in two arrays.
#include "bindings.hpp"
#include "dispatch/solve_model.hpp"
#include "io/text.hpp"

namespace denselp::python {
namespace {

/// As in SciPy, 1e20 or more is no bound.
double upper_bound(double given) { return given > 0 ? io::as_bound(given) : given; }

using Dense = nb::ndarray<nb::ro, nb::ndim<2>, nb::device::cpu>;

/// An array of floats or doubles as it lies, or no rows for None.
CallerMatrix::Block block_of(nb::handle given, std::size_t rows, std::size_t columns) {
  if (given.is_none() && rows == 0) return {};
  const auto array = nb::cast<Dense>(given, false);
  if (array.shape(0) != rows || array.shape(1) != columns) throw InputError("a matrix has the wrong shape");
  BatchArray entries = {nullptr, 0, array.stride(1), array.stride(0)};
  point_at(entries, array, "a matrix");
  return {entries, static_cast<int>(rows)};
}

/// The vectors of the inequalities, and then those of the equalities.
class ScipyProblem {
 public:
  ScipyProblem(std::span<const double> cost, std::span<const double> b_ub, std::span<const double> b_eq,
               std::span<const double> bounds)
      : bounds_(2 * (cost.size() + b_ub.size() + b_eq.size()), -kInfinity) {
    const std::size_t n = cost.size();
    const std::size_t m = b_ub.size() + b_eq.size();
    if (bounds.size() != 2 && bounds.size() != 2 * n)
      throw InputError("bounds needs one pair, or one for each variable");
    const std::span<double> all = bounds_;
    for (std::size_t j = 0; j < n; ++j) {
      all[j] = -upper_bound(-bounds[bounds.size() == 2 ? 0 : 2 * j]);
      all[n + j] = upper_bound(bounds[bounds.size() == 2 ? 1 : 2 * j + 1]);
    }
    std::copy(b_eq.begin(), b_eq.end(), std::transform(b_ub.begin(), b_ub.end(), all.data() + 2 * n + m, upper_bound));
    std::copy(b_eq.begin(), b_eq.end(), all.data() + 2 * n + b_ub.size());
    view = {Sense::kMinimize, 0, {}, cost, all.first(n), all.subspan(n, n), all.subspan(2 * n, m), all.last(m)};
  }

  ModelView view;

 private:
  std::vector<double> bounds_;
};

/// Five runs by column (x, the lower and upper residuals, the lower and upper marginals), then two by row (the
/// residuals and the marginals).
std::vector<double> numbers_of(const ModelView& model, const Result& result) {
  const std::size_t n = model.columns();
  const std::size_t m = model.rows();
  std::vector<double> numbers(5 * n + 2 * m);
  for (std::size_t j = 0; j < n; ++j) {
    numbers[j] = result.values[j];
    numbers[n + j] = result.values[j] - model.column_lower[j];
    numbers[2 * n + j] = model.column_upper[j] - result.values[j];
    if (result.basis.columns[j] == BasisStatus::kAtLower) numbers[3 * n + j] = result.reduced_costs[j];
    if (result.basis.columns[j] == BasisStatus::kAtUpper) numbers[4 * n + j] = result.reduced_costs[j];
  }
  for (std::size_t i = 0; i < m; ++i) {
    numbers[5 * n + i] = model.row_upper[i] - result.activities[i];
    numbers[5 * n + m + i] = result.duals[i];
  }
  return numbers;
}

/// A sparse `a_ub` has the rows of both kinds.
nb::tuple linprog(const Doubles& cost, nb::handle a_ub, const std::optional<Doubles>& b_ub, nb::handle a_eq,
                  const std::optional<Doubles>& b_eq, const Doubles& bounds, const BatchOptions& given,
                  nb::handle on_step, const std::optional<Flags>& integer, bool single) {
  const auto any = [](const std::optional<Doubles>& array) {
    return array ? entries(*array) : std::span<const double>();
  };
  const GivenMatrix matrix(nb::isinstance<nb::tuple>(a_ub) ? a_ub : nb::handle(Py_None));
  CallerMatrix dense = {{}, static_cast<int>(cost.size())};
  if (!matrix.sparse)
    dense.blocks = {block_of(a_ub, any(b_ub).size(), cost.size()), block_of(a_eq, any(b_eq).size(), cost.size())};
  ScipyProblem problem(entries(cost), any(b_ub), any(b_eq), entries(bounds));
  problem.view.integer = entries(integer);
  if (single) problem.view.precision = Precision::kSingle;
  Options options = given.solve;
  if (!on_step.is_none()) {
    options.on_step = [&](const TraceStep& step) {
      if (step.auxiliary) return;
      const nb::gil_scoped_acquire held;
      on_step(to_array(step.values), step.progress.phase, step.progress.iterations);
    };
  }
  std::optional<nb::python_error> raised;
  Result result = without_gil(
      [&](auto interrupted) {
        options.interrupted = interrupted;
        return matrix.sparse ? solve_sparse({problem.view, *matrix.sparse}, options)
                             : solve_model(problem.view, dense, options);
      },
      raised);
  display_route(options, result.route, result.stages, raised);
  nb::object numbers = to_array(numbers_of(problem.view, result));
  result.basis.columns.insert(result.basis.columns.end(), result.basis.rows.begin(), result.basis.rows.end());
  return nb::make_tuple(static_cast<int>(result.status), result.objective, result.iterations, numbers,
                        to_array(std::move(result.basis.columns)),
                        result.ray.empty() ? nb::none() : to_array(std::move(result.ray)), result.warnings,
                        to_string(result.confirmation), exact_of(result, options), search_of(result), stages_of(result),
                        exception_or_none(raised));
}

}  // namespace

void bind_linprog(nb::module_& module) {
  module.def("linprog", linprog, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg().none(), nb::arg().none(),
             nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg());
}

}  // namespace denselp::python
