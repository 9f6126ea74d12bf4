// What denselp.jax and denselp.torch call. The arrays are DLPack capsules on the host or on one GPU, each with one
// leading axis of problems, whose length is 1 if they share it. The caller owns all the memory, so on a GPU the last
// step is only enqueued.
#include "layer.hpp"

#include "batch_arrays.hpp"
#include "bindings.hpp"

namespace denselp::python {
namespace {

using Given = std::optional<nb::ndarray<nb::ro>>;
using Written = nb::ndarray<nb::c_contig>;

/// JAX has no doubles unless they are enabled, so they may come as pairs of words, along one more axis.
bool is_in_words(const Given& array) { return array->dtype() == nb::dtype<std::uint32_t>(); }

std::int64_t stride_of(const Given& array, std::size_t axis) {
  return array->shape(axis) == 1 ? 0 : array->stride(axis) / (is_in_words(array) ? 2 : 1);
}

/// A vector for each problem, or with `axes` of 2 a matrix.
BatchArray view_of(const Given& array, std::size_t axes) {
  if (!array) return {};
  BatchArray view = {nullptr, stride_of(array, 0), stride_of(array, axes), axes == 2 ? stride_of(array, 1) : 0};
  if (is_in_words(array)) view.data = static_cast<const double*>(array->data());
  if (!is_in_words(array)) point_at(view, *array, "an argument of the layer");
  return view;
}

int length_of(const Given& array) { return array ? static_cast<int>(array->shape(1)) : 0; }

layer::Target target_of(const Written& array) {
  if (array.dtype() == nb::dtype<float>()) return {nullptr, static_cast<float*>(array.data())};
  return {static_cast<double*>(array.data())};
}

std::optional<int> gpu_of(const Written& array) {
  return array.device_type() == nb::device::cpu::value ? std::nullopt : std::optional(array.device_id());
}

void* as_stream(std::uintptr_t number) {
  return reinterpret_cast<void*>(number);  // NOLINT(performance-no-int-to-ptr)
}

std::unique_ptr<layer::Steps> steps_beside(const Written& array, std::uintptr_t stream, int threads) {
  return gpu_of(array) ? layer::steps_on_gpu(*gpu_of(array), as_stream(stream)) : layer::steps_on_host(threads);
}

/// The arrays in doubles that a solve needs beside its arguments and its results. Without a block it only measures.
struct Workspace {
  /// `matrices` is how many matrices are to be joined from their inequalities and their equalities.
  Workspace(std::int64_t count, std::int64_t rows, std::int64_t columns, std::int64_t matrices, char* block = nullptr) {
    Carver take(block);
    take(matrix, matrices * rows * columns);
    for (double** array : {&column_lower, &column_upper, &found.values, &found.reduced_costs})
      take(*array, count * columns);
    for (double** array : {&row_lower, &row_upper, &found.duals}) take(*array, count * rows);
    take(found.objective, count);
    take(found.iterations, count);
    take(found.status, count);
    bytes = take.bytes();
  }

  double* matrix = nullptr;
  double* column_lower = nullptr;
  double* column_upper = nullptr;
  double* row_lower = nullptr;
  double* row_upper = nullptr;
  BatchOutput found;
  std::size_t bytes;
};

/// The `arguments` are linprog's six arrays. The `results` are the workspace, then x and the status, and then, if they
/// are wanted, the other fields of a Vertex in python/denselp/_layer.py. A `sparse` matrix stands for both blocks.
nb::tuple solve_layer(const std::vector<Given>& arguments, nb::handle sparse, const std::optional<Flags>& integer,
                      const std::vector<Written>& results, const BatchOptions& options, std::uintptr_t stream) {
  const BatchArray a_ub = view_of(arguments.at(1), 2);
  const BatchArray a_eq = view_of(arguments.at(3), 2);
  layer::FromScipy sides = {
      {}, length_of(arguments[2]), view_of(arguments[2], 1), view_of(arguments.at(4), 1), view_of(arguments.at(5), 2)};
  BatchView& batch = sides.batch;
  const std::int64_t count = batch.count = static_cast<std::int64_t>(results.at(2).size());
  if (count == 0) return nb::make_tuple(nb::list(), nb::none());
  const int m = batch.rows = sides.inequalities + length_of(arguments[4]);
  const int n = batch.columns = length_of(arguments[0]);
  const bool stacks_matrix = a_ub.problem_stride != 0 || a_eq.problem_stride != 0;
  const std::int64_t joined = !arguments[1] || !arguments[3] ? 0 : stacks_matrix ? count : 1;
  const Workspace workspace(count, m, n, joined, static_cast<char*>(results[0].data()));
  if (workspace.bytes > results[0].nbytes()) throw InputError("the layer's workspace is too small");

  const GivenMatrix compressed(sparse);
  batch.sparse_matrix = compressed.sparse.value_or(SparseMatrixView());
  batch.integer = entries(integer);
  batch.cost = view_of(arguments[0], 1);
  batch.matrix = joined > 0     ? BatchArray{workspace.matrix, stacks_matrix ? std::int64_t{m} * n : 0, 1, n}
                 : arguments[1] ? a_ub
                                : a_eq;
  const bool stacks_bounds = sides.bounds.problem_stride != 0;
  const bool stacks_sides = sides.b_ub.problem_stride != 0 || sides.b_eq.problem_stride != 0;
  batch.column_lower = {workspace.column_lower, stacks_bounds ? n : 0};
  batch.column_upper = {workspace.column_upper, stacks_bounds ? n : 0};
  batch.row_lower = {workspace.row_lower, sides.b_eq.problem_stride != 0 ? m : 0};
  batch.row_upper = {workspace.row_upper, stacks_sides ? m : 0};
  for (const BatchArray& given : {a_ub, a_eq, sides.b_ub, sides.b_eq, sides.bounds}) {
    if (given.singles != nullptr) batch.precision = Precision::kSingle;
  }

  layer::ToScipy answers = {workspace.found, m, n, target_of(results[1]), static_cast<std::int8_t*>(results[2].data())};
  if (results.size() > 3) {
    answers.fun = target_of(results[3]);
    answers.duals = target_of(results.at(4));
    answers.lower_marginals = target_of(results.at(5));
    answers.upper_marginals = target_of(results.at(6));
    answers.found.column_basis = static_cast<BasisStatus*>(results.at(7).data());
    answers.found.row_basis = static_cast<BasisStatus*>(results.at(8).data());
  } else {
    answers.found.duals = answers.found.reduced_costs = nullptr;
  }

  const auto steps = steps_beside(results[2], stream, options.solve.threads);
  if (joined > 0) {
    steps->copy_rows(a_ub, joined, sides.inequalities, n, batch.matrix);
    steps->copy_rows(a_eq, joined, m - sides.inequalities, n,
                     rules::advanced(batch.matrix, std::int64_t{sides.inequalities} * n));
  }
  steps->run(sides, stacks_bounds || stacks_sides ? count : 1);
  nb::tuple outcome = run_batch(batch, answers.found, options, gpu_of(results[2]), as_stream(stream));
  steps->run(answers, count);
  return outcome;
}

/// The `arguments` are A_ub, A_eq, the columns' and the rows' statuses, u and v. The `results` are p and q.
void solve_basis_systems(const std::vector<Given>& arguments, const std::vector<Written>& results,
                         const BatchOptions& options, std::uintptr_t stream) {
  const layer::BasisSystems systems = {length_of(arguments.at(3)),
                                       length_of(arguments[2]),
                                       length_of(arguments[0]),
                                       view_of(arguments[0], 2),
                                       view_of(arguments[1], 2),
                                       static_cast<const BasisStatus*>(arguments[2].value().data()),
                                       static_cast<const BasisStatus*>(arguments[3].value().data()),
                                       stride_of(arguments[2], 0),
                                       stride_of(arguments[3], 0),
                                       view_of(arguments.at(4), 1),
                                       view_of(arguments.at(5), 1),
                                       target_of(results.at(0)),
                                       target_of(results.at(1))};
  if (std::min(systems.rows, systems.columns) > layer::kLargestBasis) throw InputError("the basis is too large");
  const nb::gil_scoped_release released;
  steps_beside(results[0], stream, options.solve.threads)->run(systems, static_cast<std::int64_t>(results[0].shape(0)));
}

}  // namespace

void bind_layer(nb::module_& module) {
  module.attr("LARGEST_BASIS") = layer::kLargestBasis;
  module.def("layer_workspace", [](std::int64_t count, std::int64_t rows, std::int64_t columns, std::int64_t matrices) {
    return Workspace(count, rows, columns, matrices).bytes;
  });
  module.def("solve_layer", solve_layer, nb::arg().noconvert(), nb::arg().none(), nb::arg().none(),
             nb::arg().noconvert(), nb::arg(), nb::arg());
  module.def("solve_basis_systems", solve_basis_systems, nb::arg().noconvert(), nb::arg().noconvert(), nb::arg(),
             nb::arg());
}

}  // namespace denselp::python
