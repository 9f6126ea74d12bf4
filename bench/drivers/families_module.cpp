// The benchmark families and the batches' peer for the Python benchmarks, as the module `families`.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "bench/drivers/glpk_loop.hpp"
#include "bench/families.hpp"

namespace nb = nanobind;

namespace {

template <int Dimensions>
using Array = nb::ndarray<const double, nb::ndim<Dimensions>, nb::c_contig>;

/// For each problem, the maximum of c'x subject to Ax <= b and x >= 0.
std::vector<double> maxima_by_glpk(const Array<2>& c, const Array<3>& a, const Array<2>& b) {
  const std::vector<double> zeros(a.shape(2));
  denselp::BatchView batch;
  batch.count = static_cast<std::int64_t>(a.shape(0));
  batch.rows = static_cast<int>(a.shape(1));
  batch.columns = static_cast<int>(a.shape(2));
  batch.matrix = {a.data(), a.stride(0), 1, a.stride(1)};
  batch.cost = {c.data(), c.stride(0)};
  batch.column_lower = {zeros.data(), 0};
  batch.row_upper = {b.data(), b.stride(0)};
  denselp::bench::GlpkLoop glpk(batch);
  std::vector<double> maxima(batch.count);
  for (std::int64_t k = 0; k < batch.count; ++k) maxima[k] = glpk.solve(k);
  return maxima;
}

}  // namespace

NB_MODULE(families, module) {  // NOLINT(performance-unnecessary-value-param)
  module.def("maxima_by_glpk", &maxima_by_glpk);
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
