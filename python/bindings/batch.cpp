// A batch in host or device memory, through DLPack.
#include "cuda/batch/batch.hpp"

#include "batch_arrays.hpp"
#include "bindings.hpp"

namespace denselp::python {
namespace {

using Input = nb::ndarray<nb::ro>;
using Output = nb::ndarray<nb::c_contig>;

template <class Array>
void require_place(const Array& array, std::optional<int> device, const std::string& name) {
  const bool on_host = array.device_type() == nb::device::cpu::value;
  if (array.size() > 0 && (device ? on_host || array.device_id() != *device : !on_host))
    throw InputError("the batch's " + name + " is not on the same device as the rest");
}

/// An input has a leading axis of problems, unless the batch shares it. An axis of length 1 is repeated.
BatchArray describe(const Input& array, std::int64_t count, std::vector<std::int64_t> shape, const std::string& name) {
  const bool stacked = array.ndim() == shape.size() + 1;
  if (stacked) shape.insert(shape.begin(), count);
  std::vector<std::int64_t> strides;
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    if (array.ndim() != shape.size() || (array.shape_ptr()[axis] != shape[axis] && array.shape(axis) != 1))
      throw InputError("the batch's " + name + " has the wrong shape");
    strides.push_back(array.shape(axis) == 1 ? 0 : array.stride(axis));
  }
  // A stacked batch of one takes the same engine as a longer one, and so gets the same rounding.
  const std::int64_t problem_stride = !stacked ? 0 : count == 1 ? 1 : strides[0];
  BatchArray described = {nullptr, problem_stride, strides.back(), name == "matrix" ? strides.end()[-2] : 0};
  point_at(described, array, "the batch's " + name);
  return described;
}

nb::tuple solve_arrays(std::int64_t count, int rows, int columns, const nb::dict& inputs, const nb::dict& outputs,
                       const BatchOptions& options, std::optional<int> device) {
  BatchView batch;
  batch.count = count;
  batch.rows = rows;
  batch.columns = columns;
  std::vector<Input> kept_inputs;
  const bool sparse = nb::isinstance<nb::tuple>(inputs["matrix"]);
  const auto compressed = sparse ? std::optional<GivenMatrix>(inputs["matrix"]) : std::nullopt;
  if (compressed) batch.sparse_matrix = compressed->sparse.value_or(SparseMatrixView());
  for_each_input(
      [&](const std::string& name, int vectors, int length, BatchArray& array) {
        if (sparse && name == "matrix") return;
        const Input& given = kept_inputs.emplace_back(nb::cast<Input>(inputs[name.c_str()], false));
        require_place(given, device, name);
        array = describe(
            given, count,
            name == "matrix" ? std::vector<std::int64_t>{vectors, length} : std::vector<std::int64_t>{length}, name);
      },
      batch);
  const auto take_varying = [&](const char* name, int length) {
    std::vector<Varying> all;
    for (const auto [index, values] : nb::cast<nb::dict>(inputs[name])) {
      const Input& given = kept_inputs.emplace_back(nb::cast<Input>(values, false));
      require_place(given, device, name);
      all.push_back({nb::cast<int>(index), describe(given, count, {length}, name)});
    }
    return all;
  };
  const std::vector<Varying> varying_columns = take_varying("varying_columns", rows);
  const std::vector<Varying> varying_rows = take_varying("varying_rows", columns);
  const auto integer = nb::cast<std::optional<Flags>>(inputs["integer"]);
  batch.varying_columns = varying_columns;
  batch.varying_rows = varying_rows;
  batch.integer = entries(integer);
  if (nb::cast<bool>(inputs["single"])) batch.precision = Precision::kSingle;
  if (!inputs["basis"].is_none()) {
    using Statuses = nb::ndarray<const std::int8_t, nb::c_contig>;
    const auto statuses = [&](int side, int length) {
      const Input& given = kept_inputs.emplace_back(nb::cast<Statuses>(inputs["basis"][side], false));
      require_place(given, device, "basis");
      if (side == 0) batch.basis.shared = given.ndim() == 1;
      if (static_cast<std::int64_t>(given.size()) != (batch.basis.shared ? 1 : count) * length)
        throw InputError("the batch's basis has the wrong shape");
      return static_cast<const BasisStatus*>(given.data());
    };
    batch.basis.columns = statuses(0, columns);
    batch.basis.rows = statuses(1, rows);
  }
  BatchOutput output;
  std::vector<Output> kept_outputs;
  const auto attach = [&]<class T>(const char* name, std::int64_t entries, T*& array) {
    if (!outputs.contains(name)) return;
    const Output& given = kept_outputs.emplace_back(nb::cast<Output>(outputs[name], false));
    require_place(given, device, name);
    if (given.nbytes() != count * entries * sizeof(T))
      throw InputError("the batch's " + std::string(name) + " has the wrong size");
    array = static_cast<T*>(given.data());
  };
  for_each_possible_output(attach, rows, columns, output);
  return run_batch(batch, output, options, device, nullptr);
}

/// Arrays of these shapes and types, from one allocation.
nb::list device_arrays(const std::vector<std::vector<std::size_t>>& shapes, const std::vector<std::string>& types,
                       int device) {
  constexpr std::size_t kAlignment = 256;  // DLPack asks for it.
  std::vector<nb::dlpack::dtype> kinds;
  std::vector<std::size_t> offsets = {0};
  for (const std::string& type : types) {
    kinds.push_back(type == "int8"      ? nb::dtype<std::int8_t>()
                    : type == "int64"   ? nb::dtype<std::int64_t>()
                    : type == "uint32"  ? nb::dtype<std::uint32_t>()
                    : type == "float32" ? nb::dtype<float>()
                                        : nb::dtype<double>());
    std::size_t bytes = kinds.back().bits / 8;
    for (const std::size_t extent : shapes.at(kinds.size() - 1)) bytes *= extent;
    offsets.push_back(offsets.back() + (bytes / kAlignment + 1) * kAlignment);
  }
  auto* const memory = new std::shared_ptr<void>(cuda::allocate(offsets.back(), device));
  const nb::capsule owner(memory, [](void* pointer) noexcept { delete static_cast<std::shared_ptr<void>*>(pointer); });
  nb::list arrays;
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    arrays.append(nb::ndarray<nb::array_api>(static_cast<char*>(memory->get()) + offsets[k], shapes[k].size(),
                                             shapes[k].data(), owner, nullptr, kinds[k], nb::device::cuda::value,
                                             device));
  }
  return arrays;
}

}  // namespace

nb::tuple run_batch(const BatchView& batch, const BatchOutput& output, BatchOptions options, std::optional<int> device,
                    void* stream) {
  if (device) options.devices = {*device};
  const Options given = options.solve;
  if (options.solve.on_progress) display_progress(options, batch.count);
  std::optional<nb::python_error> raised;
  const BatchSummary summary = without_gil(
      [&](auto interrupted) {
        options.solve.interrupted = interrupted;
        return device ? solve_batch_on_device(batch, output, stream, options) : solve_batch(batch, output, options);
      },
      raised);
  display_route(given, summary.route, {}, raised);
  return nb::make_tuple(summary.warnings, exception_or_none(raised));
}

void bind_batch(nb::module_& module) {
  module.def("solve_batch", solve_arrays, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none());
  module.def("device_arrays", device_arrays);
}

}  // namespace denselp::python
