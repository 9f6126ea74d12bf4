// A second module in the emulated _core, which lets the tests fill and read arrays on the emulated GPU.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/vector.h>

#include "cuda/batch/batch.hpp"
#include "cuda/runtime.cuh"
#include "emulator.hpp"

namespace nb = nanobind;
using denselp::cuda::check;

NB_MODULE(emulated_device, module) {  // NOLINT(performance-unnecessary-value-param)
  module.def("reset", [](int devices, long failing_call) {
    emulator::reset({.devices = devices, .failing_call = failing_call});
  });
  module.def("launches", [] { return emulator::counters().launches; });
  module.def("waits", [] { return emulator::counters().synchronisations; });
  module.def("copies_to_host", [] { return emulator::counters().copies_to_host; });
  module.def("last_device_used", [] { return *emulator::counters().devices_used.rbegin(); });
  module.def("live_resources", [] {
    emulator::release_kept();
    return emulator::counters().live_resources;
  });
  module.def("describe", [](const nb::ndarray<>& array) {
    nb::list shape;
    for (std::size_t axis = 0; axis < array.ndim(); ++axis) shape.append(array.shape(axis));
    return nb::make_tuple(shape, array.dtype().code == nb::dtype<double>().code ? "f" : "i", array.itemsize(),
                          array.device_id());
  });
  module.def("on_host", [](const nb::ndarray<nb::numpy, nb::device::cpu>& array) {
    return nb::ndarray<nb::numpy>(array.data(), array.ndim(), reinterpret_cast<const std::size_t*>(array.shape_ptr()),
                                  nb::handle(), array.stride_ptr(), array.dtype())
        .cast(nb::rv_policy::reference);
  });
  module.def("copy", [](const nb::ndarray<nb::c_contig>& to, const nb::ndarray<nb::c_contig>& from) {
    if (from.nbytes() == 0) return;
    const auto kind = to.device_type() == nb::device::cuda::value ? cudaMemcpyHostToDevice : cudaMemcpyDeviceToHost;
    check(cudaMemcpyAsync(to.data(), from.data(), from.nbytes(), kind, nullptr), "copy");
  });
}
