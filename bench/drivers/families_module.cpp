// The benchmark families for the Python benchmarks, as the module `families`.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string_view.h>

#include "bench/families.hpp"

namespace nb = nanobind;

NB_MODULE(families, module) {  // NOLINT(performance-unnecessary-value-param)
  module.def("make_problem", [](std::string_view family, int rows, int columns, std::uint64_t seed) {
    auto* const model = new denselp::Model(denselp::bench::make_problem(family, rows, columns, seed));
    const nb::capsule owner(model, [](void* pointer) noexcept { delete static_cast<denselp::Model*>(pointer); });
    const auto array = [&](std::vector<double>& entries) {
      return nb::cast(nb::ndarray<nb::numpy, double>(entries.data(), {entries.size()}, owner));
    };
    nb::dict arguments;  // Those of denselp.Model.
    arguments["matrix"] = array(model->matrix).attr("reshape")(rows, columns);
    arguments["cost"] = array(model->cost);
    arguments["column_lower"] = array(model->column_lower);
    arguments["column_upper"] = array(model->column_upper);
    arguments["row_lower"] = array(model->row_lower);
    arguments["row_upper"] = array(model->row_upper);
    arguments["maximize"] = model->sense == denselp::Sense::kMaximize;
    return arguments;
  });
}
