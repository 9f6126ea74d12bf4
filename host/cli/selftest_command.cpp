#include <fmt/core.h>

#include "bench/hardware.hpp"
#include "bench/selftest.hpp"
#include "cli/commands.hpp"
#include "cuda/engine.hpp"
#include "io/output.hpp"
#include "model/limits.hpp"
#include "pipeline/backend.hpp"

namespace denselp::cli {

ExitStatus selftest_command(const Arguments& arguments) {
  const Stopwatch clock;
  Options options = arguments.options;
  if (options.backend != Backend::kCpu)
    options.backend = available({Backend::kCuda, {}}, options, options.device).backend.choice;
  const bool on_gpu = options.backend == Backend::kCuda;
  io::Output output(arguments.output);
  output.write(fmt::format("denselp {} self-test\n{}", DENSELP_VERSION,
                           bench::Hardware(0, on_gpu ? std::optional(options.device) : std::nullopt).text()));
  if (!on_gpu && arguments.options.backend == Backend::kAuto)
    output.write(fmt::format("No GPU was tested: {}.\n", cuda::availability(options.device).fault));
  output.write(fmt::format("\nThe {} engine against the CPU's baseline kernels:\n", to_string(options.backend)));

  int passed = 0;
  int failed = 0;
  for (const auto& checks : {bench::kernel_checks(options), bench::solve_checks(options)}) {
    for (const bench::SelfCheck& check : checks) {
      bool holds = false;
      std::string detail;
      try {
        const double difference = check.difference();
        holds = difference <= check.tolerance;
        detail = fmt::format("difference {:.1e}, allowed {:.0e}", difference, check.tolerance);
      } catch (const Error& error) {
        detail = error.what();
      }
      ++(holds ? passed : failed);
      output.write(fmt::format("{:7} {:34} {}\n", holds ? "ok" : "FAILED", check.name, detail));
      std::fflush(stdout);  // If a kernel hangs, the report shows how far it got.
    }
  }
  output.write(fmt::format("\n{} passed, {} failed, in {:.1f} s\n", passed, failed, clock.seconds()));
  output.commit();
  return failed == 0 ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
