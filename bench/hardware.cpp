#include "bench/hardware.hpp"

#include <fmt/core.h>
#include <sys/utsname.h>

#include <fstream>

#include "cpu/dispatch.hpp"
#include "cuda/engine.hpp"
#include "io/text.hpp"

namespace denselp::bench {

Hardware::Hardware(int requested_threads, std::optional<int> device)
    : simd(cpu::kernels().name),
      threads(cpu::usable_threads(requested_threads)),
      gpu(device ? cuda::describe(*device) : "") {
  utsname names = {};
  uname(&names);
  system = fmt::format("{} {}, compiler {}", names.sysname, names.release, __VERSION__);
  processor = names.machine;
  std::ifstream facts("/proc/cpuinfo");
  for (std::string line; std::getline(facts, line);) {
    if (!line.starts_with("model name")) continue;
    processor = io::trim(std::string_view(line).substr(line.find(':') + 1));
    break;
  }
}

std::string Hardware::text() const {
  return fmt::format("CPU     {}, {}, {} thread{}\nGPU     {}\nSystem  {}\n", processor, simd, threads,
                     threads == 1 ? "" : "s", gpu.empty() ? "none used" : gpu, system);
}

}  // namespace denselp::bench
