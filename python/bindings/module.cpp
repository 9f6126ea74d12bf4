#include "bindings.hpp"
#include "cuda/engine.hpp"

namespace denselp::python {
namespace {

/// A property that takes the position of a choice.
template <class Choice>
void bind_choice(nb::class_<BatchOptions>& options, const char* name, Choice Options::*member, Choice last) {
  options.def_prop_rw(
      name, [member](const BatchOptions& self) { return static_cast<int>(self.solve.*member); },
      [member, last](BatchOptions& self, int position) {
        self.solve.*member = static_cast<Choice>(std::clamp(position, 0, static_cast<int>(last)));
      });
}

template <class Value>
void bind_value(nb::class_<BatchOptions>& options, const char* name, Value Options::*member) {
  options.def_prop_rw(
      name, [member](const BatchOptions& self) { return self.solve.*member; },
      [member](BatchOptions& self, Value value) { self.solve.*member = value; });
}

int gpu_count() {
  int count = 0;
  while (cuda::unavailable_reason(count).empty()) ++count;
  return count;
}

}  // namespace

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  module.attr("__version__") = DENSELP_VERSION;
  const nb::exception<InputError> input_error(module, "InputError", PyExc_ValueError);
  const nb::exception<ResourceError> resource_error(module, "ResourceError", PyExc_RuntimeError);
  module.def("gpu_count", gpu_count, "The number of GPUs that denselp can use.");

  nb::class_<BatchOptions> options(module, "Options");
  options.def(nb::init<>()).def_rw("devices", &BatchOptions::devices);
  bind_choice(options, "backend", &Options::backend, Backend::kCuda);
  bind_choice(options, "method", &Options::method, Method::kDual);
  bind_choice(options, "pricing", &Options::pricing, Pricing::kSteepestEdge);
  bind_value(options, "threads", &Options::threads);
  bind_value(options, "device", &Options::device);
  bind_value(options, "smallest_gpu_job", &Options::smallest_gpu_job);
  bind_value(options, "tolerance", &Options::tolerance);
  bind_value(options, "time_limit", &Options::time_limit);
  bind_value(options, "iteration_limit", &Options::iteration_limit);

  bind_linprog(module);
  bind_batch(module);
  bind_solver(module);
}

}  // namespace denselp::python
