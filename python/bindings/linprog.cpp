// One problem in SciPy's form.
#include "dispatch/solve_model.hpp"
#include "io/text.hpp"
#include "records.hpp"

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
  return nb::make_tuple(scipy_result(problem.view, any(b_ub).size(), result, options), result.warnings,
                        exception_or_none(raised));
}

}  // namespace

void bind_linprog(nb::module_& module) {
  module.def("linprog", linprog, nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg().none(), nb::arg().none(),
             nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg());
}

}  // namespace denselp::python
