#include "bindings.hpp"
#include "cuda/engine.hpp"
#include "model/names.hpp"

namespace denselp::python {
namespace {

/// A property that takes one of the names of a choice.
template <class Choice>
void bind_choice(nb::class_<BatchOptions>& options, const char* name, Choice Options::*member) {
  options.def_prop_rw(
      name, [member](const BatchOptions& self) { return name_of(self.solve.*member); },
      [member, name](BatchOptions& self, std::string_view word) {
        self.solve.*member = choice_named<Choice>(word, name);
      });
}

template <class Value>
void bind_value(nb::class_<BatchOptions>& options, const char* name, Value Options::*member) {
  options.def_prop_rw(
      name, [member](const BatchOptions& self) { return self.solve.*member; },
      [member](BatchOptions& self, Value value) { self.solve.*member = value; });
}

}  // namespace

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  // Registries such as Pyomo's hold our classes until the process ends, and nanobind would report them as leaks.
  nb::set_leak_warnings(false);
  module.attr("__version__") = DENSELP_VERSION;
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  const nb::exception<ResourceError> resource_error(module, "ResourceError", PyExc_RuntimeError);
  const nb::exception<OutOfMemory> out_of_memory(module, "OutOfMemory",
                                                 nb::make_tuple(resource_error, nb::handle(PyExc_MemoryError)));
  input_error.attr("__doc__") = "A malformed file, model or option, or a file that cannot be read or written.";
  resource_error.attr("__doc__") = "The GPU or the memory that the call needs is lacking, or the GPU failed.";
  out_of_memory.attr("__doc__") = "The model is too large. Where that can be foreseen, no memory has been taken.";
  module.def("gpu_count", cuda::device_count, "Return the number of NVIDIA GPUs that denselp can see.");
  module.def("gpu_fault", [](int device) { return cuda::availability(device).fault; });

  nb::class_<BatchOptions> options(module, "Options");
  options.def(nb::init<>()).def_rw("devices", &BatchOptions::devices);
  bind_choice(options, "backend", &Options::backend);
  bind_choice(options, "method", &Options::method);
  bind_choice(options, "pricing", &Options::pricing);
  bind_choice(options, "presolve", &Options::presolve);
  bind_choice(options, "start", &Options::start);
  bind_choice(options, "tableau", &Options::tableau);
  bind_value(options, "exact", &Options::exact);
  bind_value(options, "threads", &Options::threads);
  options.def_prop_rw(  // Naming one GPU holds a batch to it too.
      "device", [](const BatchOptions& self) { return self.solve.device; },
      [](BatchOptions& self, int device) {
        self.solve.device = device;
        if (self.devices.empty()) self.devices = {device};
      });
  bind_value(options, "smallest_gpu_job", &Options::smallest_gpu_job);
  bind_value(options, "tolerance", &Options::tolerance);
  bind_value(options, "time_limit", &Options::time_limit);
  bind_value(options, "iteration_limit", &Options::iteration_limit);
  bind_value(options, "gap", &Options::gap);
  bind_value(options, "node_limit", &Options::node_limit);
  bind_value(options, "node_memory", &Options::node_memory);
  options.def_prop_rw(
      "disp", [](const BatchOptions& self) { return self.solve.on_progress != nullptr; },
      [](BatchOptions& self, bool shown) {
        self.solve.on_progress = nullptr;
        if (shown) display_progress(self.solve);
      });

  bind_linprog(module);
  bind_batch(module);
  bind_layer(module);
  bind_model(module);
  bind_solver(module);
}

}  // namespace denselp::python
