#include "memory.hpp"

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>

#include "control_groups.hpp"
#include "denselp/error.hpp"
#include "denselp/model.hpp"

namespace denselp {
namespace {

/// The number after `key` in a file of words, or the file's first word if `key` is empty.
double read_number(const std::string& path, std::string_view key, double missing) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  for (std::string word; !key.empty() && file >> word && word != key;) {
  }
  double value = 0;
  return file >> value ? value : missing;
}

double left_under_limit(int resource, std::string_view usage_key) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return kInfinity;
  return static_cast<double>(limit.rlim_cur) - 1024 * read_number("/proc/self/status", usage_key, 0);
}

/// The tightest limit on the way from this process's control group to the root. File caches do not count as used.
double left_in_control_group() {
  double left = read_number("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", kInfinity) -
                read_number("/sys/fs/cgroup/memory/memory.stat", "total_rss", 0);
  for (const std::string& folder : control_groups()) {
    left = std::min(left,
                    read_number(folder + "memory.max", "", kInfinity) - read_number(folder + "memory.stat", "anon", 0));
  }
  return left;
}

/// Infinite if `wanted` is small, since reading the system's figures would slow a small solve.
double available_for(double wanted) {
  constexpr double kWorthAsking = 32e6;
  if (wanted < kWorthAsking) return kInfinity;
  return std::min({1024 * read_number("/proc/meminfo", "MemAvailable:", kInfinity), left_in_control_group(),
                   left_under_limit(RLIMIT_AS, "VmSize:"), left_under_limit(RLIMIT_DATA, "VmData:")});
}

}  // namespace

bool fits_in_host_memory(double bytes) { return bytes <= available_for(bytes); }

void require_host_memory(double bytes, std::string_view purpose) {
  const double available = available_for(bytes);
  if (bytes <= available) return;
  throw OutOfMemory(fmt::format("{} needs {:.0f} MB of memory, and {:.0f} MB is available", purpose, bytes / 1e6,
                                std::max(available, 0.0) / 1e6));
}

Buffer allocate_matrix(int rows, int columns, std::string_view purpose) {
  const std::size_t bytes = sizeof(double) * rows * columns;
  require_host_memory(static_cast<double>(bytes), fmt::format("the {} x {} {}", rows, columns, purpose));
  return Buffer(bytes);
}

}  // namespace denselp
