// What disp=True prints.
#include <fmt/core.h>

#include "bindings.hpp"
#include "io/explanation.hpp"

namespace denselp::python {
namespace {

/// Prints a line every tenth of a second at first, and every five seconds in the end.
class Printer {
 public:
  template <class Line>
  void offer(double seconds, Line line) {
    if (seconds < printed_at_) printed_at_ = 0;  // Another solve has begun.
    if (seconds - printed_at_ < std::clamp(printed_at_ / 2, Options{}.progress_interval, 5.0)) return;
    printed_at_ = seconds;
    const nb::gil_scoped_acquire held;
    try {
      nb::print(fmt::format("{:7.1f} s  {}", seconds, line()).c_str());
    } catch (nb::python_error& error) {
      if (raised_in_solve == nullptr) throw;
      if (!*raised_in_solve) raised_in_solve->emplace(std::move(error));
    }
  }

 private:
  double printed_at_ = 0;
};

}  // namespace

void display_progress(Options& options) {
  options.on_progress = [printer = Printer()](const Progress& now) mutable {
    printer.offer(now.seconds, [&] {
      if (now.nodes > 0)
        return fmt::format("{} nodes, best objective {:.8g}, bound {:.8g}", now.nodes, now.objective, now.bound);
      if (now.iterations == 0 && now.first_order_steps > 0)
        return fmt::format("{} first-order steps", now.first_order_steps);
      return fmt::format("{}phase {}, {} iterations, objective {:.8g}, infeasibility {:.2g}", now.dual ? "dual " : "",
                         now.phase, now.iterations, now.objective, now.infeasibility);
    });
  };
}

void display_route(const Options& options, std::span<const RouteStep> route, std::span<const StageTime> stages,
                   std::optional<nb::python_error>& raised) {
  if (!options.on_progress || raised) return;
  try {
    nb::print(io::explanation(route, stages).c_str(), nb::str(""));
  } catch (nb::python_error& error) {
    raised.emplace(std::move(error));
  }
}

void display_progress(BatchOptions& options, std::int64_t count) {
  options.solve.on_progress = nullptr;
  options.on_progress = [printer = Printer(), clock = Stopwatch(), count](std::int64_t done) mutable {
    printer.offer(clock.seconds(), [&] { return fmt::format("{} of {} problems", done, count); });
  };
}

}  // namespace denselp::python
