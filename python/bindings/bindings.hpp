// The extension module denselp._core. It checks only what keeps memory safe: python/denselp/ words the errors.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <memory>

#include "denselp/batch.hpp"
#include "denselp/sparse.hpp"
#include "model/limits.hpp"

namespace denselp::python {

namespace nb = nanobind;

using Doubles = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;

using Flags = nb::ndarray<const std::uint8_t, nb::c_contig, nb::device::cpu>;

inline std::span<const double> entries(const Doubles& array) { return {array.data(), array.size()}; }
inline std::span<const std::uint8_t> entries(const std::optional<Flags>& array) {
  return array ? std::span(array->data(), array->size()) : std::span<const std::uint8_t>();
}

/// Points `entries` at an array of floats or of doubles.
template <class Array>
void point_at(BatchArray& entries, const Array& array, std::string_view name) {
  if (array.dtype() == nb::dtype<float>()) {
    entries.singles = static_cast<const float*>(array.data());
  } else if (array.dtype() == nb::dtype<double>()) {
    entries.data = static_cast<const double*>(array.data());
  } else {
    throw InputError(std::string(name) + " is neither float32 nor float64");
  }
}

/// A matrix as Python passes it: an array, or the tuple that is denselp._arrays.Compressed. It keeps its arrays alive.
class GivenMatrix {
 public:
  explicit GivenMatrix(nb::handle matrix) {
    if (matrix.is_none()) return;
    if (!nb::isinstance<nb::tuple>(matrix)) {
      dense = entries(values_ = nb::cast<Doubles>(matrix));
      return;
    }
    starts_ = nb::cast<decltype(starts_)>(matrix[1]);
    indices_ = nb::cast<decltype(indices_)>(matrix[2]);
    values_ = nb::cast<Doubles>(matrix[3]);
    sparse = {nb::cast<bool>(matrix[0]) ? Storage::kByRows : Storage::kByColumns,
              {starts_.data(), starts_.size()},
              {indices_.data(), indices_.size()},
              entries(values_)};
  }

  std::span<const double> dense;
  std::optional<SparseMatrixView> sparse;

 private:
  nb::ndarray<const std::int64_t, nb::c_contig, nb::device::cpu> starts_;
  nb::ndarray<const std::int32_t, nb::c_contig, nb::device::cpu> indices_;
  Doubles values_;
};

/// A NumPy array with a copy of these doubles, or of these bytes.
nb::object small_array(const void* entries, std::size_t count, bool are_doubles);

/// A NumPy array that takes over the vector, unless a copy is quicker. An enumeration comes out as its numbers.
template <class T>
nb::object to_array(std::vector<T> values) {
  constexpr std::size_t kMostCopied = 1000;
  using Number = std::conditional_t<std::is_enum_v<T>, std::int8_t, T>;
  if ((std::is_enum_v<T> || std::is_same_v<T, double>)&&values.size() <= kMostCopied)
    return small_array(values.data(), values.size(), std::is_same_v<T, double>);
  auto* const kept = new std::vector<T>(std::move(values));
  const nb::capsule owner(kept, [](void* pointer) noexcept { delete static_cast<std::vector<T>*>(pointer); });
  return nb::cast(nb::ndarray<nb::numpy, Number>(kept->data(), {kept->size()}, owner));
}

/// The `raised` of this thread's innermost without_gil(). Printing runs the signal handlers too, and reports there.
inline thread_local std::optional<nb::python_error>* raised_in_solve = nullptr;

/// Runs `work(interrupted)` without the GIL. `interrupted` runs Python's signal handlers now and then. What one of them
/// raises is left in `raised`.
template <class Work>
auto without_gil(Work work, std::optional<nb::python_error>& raised) {
  constexpr double kPollInterval = 0.05;
  Stopwatch since_poll;
  const auto restore = [outer = std::exchange(raised_in_solve, &raised)](void*) { raised_in_solve = outer; };
  const std::unique_ptr<void, decltype(restore)> scope(&raised, restore);
  const nb::gil_scoped_release released;
  return work([&] {
    if (!raised && since_poll.seconds() >= kPollInterval) {
      const nb::gil_scoped_acquire held;
      if (PyErr_CheckSignals() != 0) raised.emplace();
      since_poll = {};
    }
    return raised.has_value();
  });
}

/// The same, but it throws that afterwards.
template <class Work>
auto without_gil(Work work) {
  std::optional<nb::python_error> raised;
  auto result = without_gil(work, raised);
  if (raised) throw nb::python_error(std::move(*raised));
  return result;
}

inline nb::object exception_or_none(const std::optional<nb::python_error>& raised) {
  return raised ? nb::borrow(raised->value()) : nb::none();
}

/// Makes a single solve, or a batch of `count` problems, print its progress.
void display_progress(Options& options);
void display_progress(BatchOptions& options, std::int64_t count);

/// If the options display progress, prints a route and its stages, unless something was `raised`. Printing may raise
/// too.
void display_route(const Options& options, std::span<const RouteStep> route, std::span<const StageTime> stages,
                   std::optional<nb::python_error>& raised);

/// Solves a batch on the host, or on `device` and its `stream`. Returns the warnings, and what a signal handler raised
/// or None. Either way the outputs are written.
nb::tuple run_batch(const BatchView& batch, const BatchOutput& output, BatchOptions options, std::optional<int> device,
                    void* stream);

void bind_linprog(nb::module_& module);
void bind_batch(nb::module_& module);
void bind_layer(nb::module_& module);
void bind_model(nb::module_& module);
void bind_solver(nb::module_& module);

}  // namespace denselp::python
