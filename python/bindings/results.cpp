// Results, as the objects of python/denselp/results.py. A tiny solve cannot afford a call of Python for each of them,
// so the named tuples are made here, as tuple.__new__ would make them.
#include "records.hpp"

namespace denselp::python {
namespace {

/// These are never freed, since the interpreter may be gone by the time that static objects are.
nb::handle attribute_of(const char* module, const char* name) {
  return nb::object(nb::module_::import_(module).attr(name)).release();
}

template <class... Items>
nb::object named_tuple(nb::handle type, Items&&... items) {
  static const nb::handle make = nb::object(attribute_of("builtins", "tuple").attr("__new__")).release();
  return make(type, nb::make_tuple(std::forward<Items>(items)...));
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

nb::list stages_of(const Result& result) {
  static const nb::handle stage = attribute_of("denselp.results", "Stage");
  nb::list stages;
  for (const auto& [name, seconds] : result.stages) stages.append(named_tuple(stage, name, seconds));
  return stages;
}

nb::object from_result(const Result& result, const Options& options) {
  static const std::array types = {
      attribute_of("denselp.results", "Result"),     attribute_of("denselp.results", "Basis"),
      attribute_of("denselp.results", "SolvedSize"), attribute_of("denselp.results", "Residuals"),
      attribute_of("denselp.results", "Search"),     attribute_of("denselp.results", "to_exact")};
  const auto& [result_type, basis, solved_size, residuals, search, to_exact] = types;
  const nb::object solved = named_tuple(solved_size, result.solved.rows, result.solved.columns, result.solved.dualised);
  if (result.solved.tableau != TableauForm::kStored) solved.attr("tableau") = to_string(result.solved.tableau);
  const nb::object exact = exact_of(result, options);
  return result_type(to_string(result.status), result.objective, to_array(result.values),
                     to_array(result.reduced_costs), to_array(result.activities), to_array(result.duals),
                     array_or_none(result.ray),
                     named_tuple(basis, to_array(result.basis.columns), to_array(result.basis.rows)),
                     to_string(result.backend), result.iterations, result.seconds, to_string(result.confirmation),
                     exact.is_none() ? exact : to_exact(exact), solved, result.first_order_steps,
                     named_tuple(residuals, result.residuals.primal, result.residuals.dual, result.residuals.gap),
                     result.search ? search(*search_of(result)) : nb::none(), stages_of(result));
}

}  // namespace denselp::python
