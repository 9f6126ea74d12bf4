#include "denselp/solver.hpp"

#include "api/file_solver.hpp"
#include "model/validate.hpp"
#include "records.hpp"

namespace denselp::python {
namespace {

using Indices = nb::ndarray<const std::int64_t, nb::c_contig, nb::device::cpu>;

nb::dict from_ranging(const Ranging& ranging) {
  const auto ends = [](const std::vector<Range>& ranges) {
    std::vector<double> all;
    for (const Range range : ranges) all.insert(all.end(), {range.low, range.high});
    return to_array(std::move(all)).attr("reshape")(ranges.size(), 2);
  };
  nb::dict fields;
  fields["cost"] = ends(ranging.cost);
  fields["bound"] = ends(ranging.bound);
  fields["degenerate"] = ranging.degenerate;
  fields["other_optima"] = to_string(ranging.other_optima);
  fields["other_optimum"] = array_or_none(ranging.other_optimum);
  fields["optimal_ray"] = array_or_none(ranging.optimal_ray);
  fields["redundant_equalities"] = ranging.redundant_equalities;
  return fields;
}

/// The work for without_gil() of a call on the solver that may take long.
template <class Member>
auto interruptibly(Solver& solver, const BatchOptions& options, Member member) {
  return [&solver, &options, member](auto interrupted) {
    solver.options() = options.solve;
    solver.options().interrupted = interrupted;  // Every call that polls it sets it afresh.
    return std::invoke(member, solver);
  };
}

/// The array setters look at everything first, so that one which throws has changed nothing.
void require_indices(const Indices& indices, int count, std::string_view kind, const Doubles& first,
                     const Doubles& second) {
  if (first.size() != indices.size() || second.size() != indices.size())
    throw InputError("each index needs its own values");
  for (std::size_t k = 0; k < indices.size(); ++k) require_index(indices.data()[k], count, kind);
}

void set_costs(Solver& solver, const Indices& columns, const Doubles& costs) {
  require_indices(columns, solver.model().columns(), "column", costs, costs);
  require_finite(entries(costs), "cost");
  for (std::size_t k = 0; k < columns.size(); ++k)
    solver.set_cost(static_cast<int>(columns.data()[k]), costs.data()[k]);
}

void set_bounds(Solver& solver, bool rows, const Indices& indices, const Doubles& lower, const Doubles& upper) {
  const std::string_view kind = rows ? "row" : "column";
  require_indices(indices, rows ? solver.model().rows() : solver.model().columns(), kind, lower, upper);
  for (const bool checking : {true, false}) {
    for (std::size_t k = 0; k < indices.size(); ++k) {
      const auto index = static_cast<int>(indices.data()[k]);
      if (checking) {
        require_bounds(lower.data()[k], upper.data()[k], kind, index);
      } else {
        (solver.*(rows ? &Solver::set_row_bounds : &Solver::set_column_bounds))(index, lower.data()[k],
                                                                                upper.data()[k]);
      }
    }
  }
}

std::vector<int> checked_indices(const Indices& indices, int count, std::string_view kind) {
  for (std::size_t k = 0; k < indices.size(); ++k) require_index(indices.data()[k], count, kind);
  return {indices.data(), indices.data() + indices.size()};
}

/// Rows, or columns if they have a `cost`. Returns the index of the first.
int add_vectors(Solver& solver, nb::handle matrix, const std::optional<Doubles>& cost, const Doubles& lower,
                const Doubles& upper, const std::vector<std::string>& names) {
  const GivenMatrix given(matrix);
  const auto add = [&](const auto& block) {
    return cost ? solver.add_columns(block, entries(*cost), entries(lower), entries(upper), names)
                : solver.add_rows(block, entries(lower), entries(upper), names);
  };
  return given.sparse ? add(*given.sparse) : add(given.dense);
}

nb::tuple extents(Solver& solver, const Indices& columns, const BatchOptions& options) {
  const std::vector<int> chosen = checked_indices(columns, solver.model().columns(), "column");
  std::optional<nb::python_error> raised;
  Extents found = without_gil(interruptibly(solver, options, [&](Solver& own) { return own.extents(chosen); }), raised);
  return nb::make_tuple(to_array(std::move(found.least)), to_array(std::move(found.greatest)), to_string(found.status),
                        found.warnings, exception_or_none(raised));
}

}  // namespace

void bind_solver(nb::module_& module) {
  nb::class_<Solver>(module, "Solver")
      .def("__init__", [](Solver* self, const nb::dict& fields) { new (self) Solver(solver_of(to_model(fields))); })
      .def("model",
           [](const Solver& self) {
             return from_model({self.model(), self.sparse_matrix()});
           })
      .def("solve",
           [](Solver& self, const BatchOptions& options) {
             std::optional<nb::python_error> raised;
             const Result result = without_gil(interruptibly(self, options, &Solver::solve), raised);
             display_route(options.solve, result.route, result.stages, raised);
             return nb::make_tuple(from_result(result, options.solve), result.warnings, exception_or_none(raised));
           })
      .def("ranging",
           [](Solver& self, const BatchOptions& options) {
             return from_ranging(without_gil(interruptibly(self, options, &Solver::ranging)));
           })
      .def("set_basis", [](Solver& self, const std::vector<int>& columns,
                           const std::vector<int>& rows) { self.set_basis(to_basis(columns, rows)); })
      .def("basis",
           [](const Solver& self) { return self.basis() ? nb::object(from_basis(*self.basis())) : nb::none(); })
      .def("shape", [](const Solver& self) { return std::pair(self.model().rows(), self.model().columns()); })
      .def("take_as_single", [](Solver& self) { self.set_precision(Precision::kSingle); })
      .def("set_costs", set_costs)
      .def("set_bounds", set_bounds)
      .def("set_cost", &Solver::set_cost)
      .def("set_column_bounds", &Solver::set_column_bounds)
      .def("set_row_bounds", &Solver::set_row_bounds)
      .def("add_row", [](Solver& self, const Doubles& row, double lower, double upper,
                         const std::string& name) { return self.add_row(entries(row), lower, upper, name); })
      .def("add_column",
           [](Solver& self, const Doubles& column, double cost, double lower, double upper, const std::string& name) {
             return self.add_column(entries(column), cost, lower, upper, name);
           })
      .def("add_vectors", add_vectors, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg())
      .def("delete_rows",
           [](Solver& self, const Indices& rows) {
             self.delete_rows(checked_indices(rows, self.model().rows(), "row"));
           })
      .def("delete_columns",
           [](Solver& self, const Indices& columns) {
             self.delete_columns(checked_indices(columns, self.model().columns(), "column"));
           })
      .def("set_coefficient", &Solver::set_coefficient)
      .def("extents", extents)
      .def("basic_variables", &Solver::basic_variables)
      .def("nonbasic_variables", &Solver::nonbasic_variables)
      .def("tableau_row", [](const Solver& self, int k) { return to_array(self.tableau_row(k)); })
      .def("tableau_column", [](const Solver& self, int k) { return to_array(self.tableau_column(k)); })
      .def("basis_inverse_row", [](const Solver& self, int k) { return to_array(self.basis_inverse_row(k)); })
      .def("basis_inverse_column", [](const Solver& self, int k) { return to_array(self.basis_inverse_column(k)); });
}

}  // namespace denselp::python
