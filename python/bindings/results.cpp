// Results, as the objects of python/denselp/results.py and of SciPy. Making them in Python would take as long as a tiny
// solve does, so they are made here.
#include <array>
#include <cstring>

#include "records.hpp"

namespace denselp::python {
namespace {

/// These are never freed, since the interpreter may be gone by the time that static objects are.
nb::handle attribute_of(const char* module, const char* name) {
  return nb::object(nb::module_::import_(module).attr(name)).release();
}

/// base.__new__(type, *arguments), without the interpreter's call.
nb::object instance_of(PyTypeObject& base, nb::handle type, const nb::tuple& arguments) {
  const auto make = reinterpret_cast<newfunc>(PyType_GetSlot(&base, Py_tp_new));
  PyObject* const made = make(reinterpret_cast<PyTypeObject*>(type.ptr()), arguments.ptr(), nullptr);
  if (made == nullptr) throw nb::python_error();
  return nb::steal(made);
}

template <class... Items>
nb::object named_tuple(nb::handle type, Items&&... items) {
  return instance_of(PyTuple_Type, type, nb::make_tuple(nb::make_tuple(std::forward<Items>(items)...)));
}

/// Makes OptimizeResults with the given fields. Each starts as a copy of a blank one, which spares growing its table.
class ScipyRecord {
 public:
  explicit ScipyRecord(std::initializer_list<const char*> names) {
    for (const char* name : names) blank_[keys_.emplace_back(PyUnicode_InternFromString(name))] = nb::none();
  }

  template <class... Values>
  nb::object operator()(Values&&... values) const {
    nb::object record = instance_of(PyDict_Type, type_, nb::tuple());
    if (PyDict_Update(record.ptr(), blank_.ptr()) != 0) throw nb::python_error();
    auto key = keys_.begin();
    for (const nb::object& value : {nb::cast(std::forward<Values>(values))...}) {
      if (PyDict_SetItem(record.ptr(), (key++)->ptr(), value.ptr()) != 0) throw nb::python_error();
    }
    return record;
  }

 private:
  nb::handle type_ = attribute_of("scipy.optimize", "OptimizeResult");
  nb::handle blank_ = nb::dict().release();
  std::vector<nb::handle> keys_;
};

nb::object basis_of(const Basis& basis) {
  static const nb::handle type = attribute_of("denselp.results", "Basis");
  return instance_of(PyTuple_Type, type, nb::make_tuple(from_basis(basis)));
}

nb::list stages_of(const Result& result) {
  static const nb::handle stage = attribute_of("denselp.results", "Stage");
  nb::list stages;
  for (const auto& [name, seconds] : result.stages) stages.append(named_tuple(stage, name, seconds));
  return stages;
}

/// The ExactAnswer of a result that has been proved, or None.
nb::object exact_of(const Result& result, const Options& options) {
  static const nb::handle to_exact = attribute_of("denselp.results", "to_exact");
  if (!options.exact || result.confirmation != Confirmation::kExact || !is_answer(result.status)) return nb::none();
  return to_exact(result.exact.objective, result.exact.values, result.exact.duals, result.exact.ray);
}

/// The residuals and the marginals of the lower bounds, of the upper bounds, of the inequalities and of the equalities.
std::array<nb::object, 8> sensitivities(const ModelView& model, std::size_t inequalities, const Result& result) {
  const std::size_t n = model.columns();
  const std::size_t m = model.rows();
  std::vector<double> numbers(4 * n + 2 * m);
  for (std::size_t j = 0; j < n; ++j) {
    numbers[j] = result.values[j] - model.column_lower[j];
    numbers[2 * n + j] = model.column_upper[j] - result.values[j];
    if (result.basis.columns[j] == BasisStatus::kAtLower) numbers[n + j] = result.reduced_costs[j];
    if (result.basis.columns[j] == BasisStatus::kAtUpper) numbers[3 * n + j] = result.reduced_costs[j];
  }
  for (std::size_t i = 0; i < m; ++i) {
    numbers[4 * n + i] = model.row_upper[i] - result.activities[i];
    numbers[4 * n + m + i] = result.duals[i];
  }
  const nb::object all = to_array(std::move(numbers));
  const auto part = [&](std::size_t first, std::size_t count) {
    PyObject* const slice =
        PySequence_GetSlice(all.ptr(), static_cast<Py_ssize_t>(first), static_cast<Py_ssize_t>(first + count));
    if (slice == nullptr) throw nb::python_error();
    return nb::steal(slice);
  };
  const std::size_t equalities = m - inequalities;
  return {part(0, n),
          part(n, n),
          part(2 * n, n),
          part(3 * n, n),
          part(4 * n, inequalities),
          part(4 * n + m, inequalities),
          part(4 * n + inequalities, equalities),
          part(4 * n + m + inequalities, equalities)};
}

}  // namespace

nb::object small_array(const void* entries, std::size_t count, bool are_doubles) {
  static const nb::handle empty = attribute_of("numpy", "empty");
  static const nb::handle bytes = attribute_of("numpy", "dtype")("int8").release();
  nb::object array = are_doubles ? empty(count) : empty(count, bytes);
  Py_buffer buffer;
  if (PyObject_GetBuffer(array.ptr(), &buffer, PyBUF_WRITABLE) != 0) throw nb::python_error();
  if (count > 0) std::memcpy(buffer.buf, entries, buffer.len);
  PyBuffer_Release(&buffer);
  return array;
}

nb::object from_result(const Result& result, const Options& options) {
  static const std::array types = {
      attribute_of("denselp.results", "Result"), attribute_of("denselp.results", "SolvedSize"),
      attribute_of("denselp.results", "Residuals"), attribute_of("denselp.results", "Search")};
  const auto& [result_type, solved_size, residuals, search] = types;
  const nb::object solved = named_tuple(solved_size, result.solved.rows, result.solved.columns, result.solved.dualised);
  if (result.solved.tableau != TableauForm::kStored) solved.attr("tableau") = to_string(result.solved.tableau);
  const auto& found = result.search;
  return result_type(
      to_string(result.status), result.objective, to_array(result.values), to_array(result.reduced_costs),
      to_array(result.activities), to_array(result.duals), array_or_none(result.ray), basis_of(result.basis),
      to_string(result.backend), result.iterations, result.seconds, to_string(result.confirmation),
      exact_of(result, options), solved, result.first_order_steps,
      named_tuple(residuals, result.residuals.primal, result.residuals.dual, result.residuals.gap),
      found ? search(found->has_solution, found->bound, found->gap, found->nodes) : nb::none(), stages_of(result));
}

nb::object scipy_result(const ModelView& model, std::size_t inequalities, const Result& result,
                        const Options& options) {
  static const nb::handle outcomes = attribute_of("denselp._options", "OUTCOMES");
  static const ScipyRecord side({"residual", "marginals"});
  static const ScipyRecord whole({"message", "success", "status", "fun", "x", "nit", "slack", "con", "lower", "upper",
                                  "ineqlin", "eqlin", "crossover_nit", "basis", "ray", "point", "confirmation", "exact",
                                  "stages"});
  const auto outcome = nb::borrow<nb::tuple>(nb::borrow<nb::tuple>(outcomes)[static_cast<int>(result.status)]);
  const bool is_optimal = result.status == Status::kOptimal;
  const bool has_x =
      is_optimal || (result.status != Status::kUnbounded && result.search && result.search->has_solution);
  std::array<nb::object, 8> parts;
  parts.fill(nb::none());
  if (has_x) parts = sensitivities(model, inequalities, result);
  const nb::object point = to_array(result.values);
  nb::object record = whole(
      nb::object(outcome[2]), is_optimal, nb::object(outcome[1]), has_x ? nb::cast(result.objective) : nb::none(),
      has_x ? point : nb::none(), result.iterations, parts[4], parts[6], side(parts[0], parts[1]),
      side(parts[2], parts[3]), side(parts[4], parts[5]), side(parts[6], parts[7]), 0, basis_of(result.basis),
      array_or_none(result.ray), point, to_string(result.confirmation), exact_of(result, options), stages_of(result));
  if (result.search) {
    record["mip_dual_bound"] = result.search->bound;
    record["mip_gap"] = result.search->gap;
    record["mip_node_count"] = result.search->nodes;
  }
  return record;
}

}  // namespace denselp::python
