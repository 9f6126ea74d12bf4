// Models, files and the Solver. Records cross as dictionaries with the fields of python/denselp/model.py.
#include "denselp/solver.hpp"

#include "bindings.hpp"
#include "io/file_model.hpp"
#include "model/memory.hpp"
#include "model/sparse_matrix.hpp"

namespace denselp::python {
namespace {

template <class Visit, class Owner>
void for_each_vector(Visit visit, Owner& model) {
  visit("cost", model.cost);
  visit("column_lower", model.column_lower);
  visit("column_upper", model.column_upper);
  visit("row_lower", model.row_lower);
  visit("row_upper", model.row_upper);
}

/// A model in the arrays of a dictionary, which it keeps alive.
struct Borrowed {
  ModelView view;
  GivenMatrix matrix;
  std::vector<Doubles> arrays;

  explicit Borrowed(const nb::dict& fields) : matrix(fields["matrix"]) {
    view.matrix = matrix.dense;
    view.sense = nb::cast<bool>(fields["maximize"]) ? Sense::kMaximize : Sense::kMinimize;
    view.offset = nb::cast<double>(fields["offset"]);
    for_each_vector(
        [&](const char* name, auto& array) { array = entries(arrays.emplace_back(nb::cast<Doubles>(fields[name]))); },
        view);
  }
};

Model to_model(const nb::dict& fields) {
  const Borrowed borrowed(fields);
  require_host_memory(static_cast<double>(borrowed.view.matrix.size_bytes()), "a copy of the matrix");
  Model model(borrowed.view);
  if (const auto& sparse = borrowed.matrix.sparse) make_dense(model, *sparse);
  model.name = nb::cast<std::string>(fields["name"]);
  model.column_names = nb::cast<std::vector<std::string>>(fields["column_names"]);
  model.row_names = nb::cast<std::vector<std::string>>(fields["row_names"]);
  return model;
}

nb::dict from_model(Model model) {
  nb::dict fields;
  fields["matrix"] = to_array(std::move(model.matrix));
  for_each_vector([&](const char* name, auto& array) { fields[name] = to_array(std::move(array)); }, model);
  fields["maximize"] = model.sense == Sense::kMaximize;
  fields["offset"] = model.offset;
  fields["name"] = model.name;
  fields["column_names"] = model.column_names;
  fields["row_names"] = model.row_names;
  return fields;
}

nb::object array_or_none(const std::vector<double>& values) { return values.empty() ? nb::none() : to_array(values); }

nb::dict from_result(const Result& result, const Options& options) {
  nb::dict fields;
  fields["status"] = to_string(result.status);
  fields["objective"] = result.objective;
  fields["values"] = to_array(result.values);
  fields["reduced_costs"] = to_array(result.reduced_costs);
  fields["activities"] = to_array(result.activities);
  fields["duals"] = to_array(result.duals);
  fields["ray"] = array_or_none(result.ray);
  fields["basis"] = nb::make_tuple(to_array(result.basis.columns), to_array(result.basis.rows));
  fields["backend"] = to_string(result.backend);
  fields["iterations"] = result.iterations;
  fields["seconds"] = result.seconds;
  fields["confirmation"] = to_string(result.confirmation);
  fields["exact"] = exact_of(result, options);
  fields["solved"] = nb::make_tuple(result.solved.rows, result.solved.columns, result.solved.dualised);
  fields["first_order_steps"] = result.first_order_steps;
  fields["warnings"] = result.warnings;
  return fields;
}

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

/// Runs a member of the solver that may take long.
template <class Member>
auto interruptibly(Solver& solver, const BatchOptions& options, Member member) {
  return without_gil([&](auto interrupted) {
    solver.options() = options.solve;
    solver.options().interrupted = interrupted;  // Every call that polls it sets it afresh.
    return (solver.*member)();
  });
}

std::vector<BasisStatus> statuses(const std::vector<int>& codes) {
  std::vector<BasisStatus> found;
  for (const int code : codes) {
    if (code < 0 || code > static_cast<int>(BasisStatus::kFree))
      throw InputError("basis holds " + std::to_string(code) +
                       ", but a status is 0 (basic), 1 (lower), 2 (upper) or 3 (free)");
    found.push_back(static_cast<BasisStatus>(code));
  }
  return found;
}

void bind_files(nb::module_& module) {
  module.def(
      "read_model",
      [](const nb::bytes& path, bool relax, std::optional<std::uint64_t> max_bytes,
         std::optional<std::uint64_t> max_line_bytes) {
        const std::string name(path.c_str(), path.size());
        const ReadOptions options = {relax, max_bytes.value_or(ReadOptions{}.max_bytes),
                                     max_line_bytes.value_or(ReadOptions{}.max_line_bytes)};
        std::vector<std::string> warnings;
        io::FileModel file =
            without_gil([&](auto) { return io::read_file(name, options, io::Layout::kEither, &warnings); });
        const nb::dict fields = from_model(std::move(file.model));
        if (auto& sparse = file.sparse) {
          fields["matrix"] = nb::make_tuple(sparse->storage == Storage::kByRows, to_array(std::move(sparse->starts)),
                                            to_array(std::move(sparse->indices)), to_array(std::move(sparse->values)));
        }
        return nb::make_tuple(fields, warnings);
      },
      nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());
  module.def("write_model", [](const nb::bytes& path, const nb::dict& fields, bool mps) {
    const std::string name(path.c_str(), path.size());
    const Model model = to_model(fields);
    return without_gil([&](auto) {
      std::vector<std::string> warnings;
      write_model(name, model, mps ? FileFormat::kMps : FileFormat::kLp, &warnings);
      return warnings;
    });
  });
}

}  // namespace

void bind_solver(nb::module_& module) {
  bind_files(module);
  module.def("solve", [](const nb::dict& fields, BatchOptions options) {
    const Borrowed model(fields);
    const Result result = without_gil([&](auto interrupted) {
      options.solve.interrupted = interrupted;
      return model.matrix.sparse ? solve_sparse({model.view, *model.matrix.sparse}, options.solve)
                                 : solve(model.view, options.solve);
    });
    return from_result(result, options.solve);
  });
  nb::class_<Solver>(module, "Solver")
      .def("__init__", [](Solver* self, const nb::dict& fields) { new (self) Solver(to_model(fields)); })
      .def("model", [](const Solver& self) { return from_model(self.model()); })
      .def("solve",
           [](Solver& self, const BatchOptions& options) {
             return from_result(interruptibly(self, options, &Solver::solve), options.solve);
           })
      .def("ranging",
           [](Solver& self, const BatchOptions& options) {
             return from_ranging(interruptibly(self, options, &Solver::ranging));
           })
      .def("set_basis",
           [](Solver& self, const std::vector<int>& columns, const std::vector<int>& rows) {
             self.set_basis({statuses(columns), statuses(rows)});
           })
      .def("set_cost", &Solver::set_cost)
      .def("set_column_bounds", &Solver::set_column_bounds)
      .def("set_row_bounds", &Solver::set_row_bounds)
      .def("add_row", [](Solver& self, const Doubles& row, double lower, double upper,
                         const std::string& name) { return self.add_row(entries(row), lower, upper, name); })
      .def("add_column",
           [](Solver& self, const Doubles& column, double cost, double lower, double upper, const std::string& name) {
             return self.add_column(entries(column), cost, lower, upper, name);
           })
      .def("basic_variables", &Solver::basic_variables)
      .def("nonbasic_variables", &Solver::nonbasic_variables)
      .def("tableau_row", [](const Solver& self, int k) { return to_array(self.tableau_row(k)); })
      .def("tableau_column", [](const Solver& self, int k) { return to_array(self.tableau_column(k)); })
      .def("basis_inverse_row", [](const Solver& self, int k) { return to_array(self.basis_inverse_row(k)); })
      .def("basis_inverse_column", [](const Solver& self, int k) { return to_array(self.basis_inverse_column(k)); });
}

}  // namespace denselp::python
