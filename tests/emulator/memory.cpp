#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <map>
#include <new>

#include "device.hpp"

namespace emulator {
namespace {

/// Every floating-point number made of this byte is a NaN.
constexpr char kUnwritten = '\xFF';
const std::size_t kPage = sysconf(_SC_PAGESIZE);

/// Usable pages between two guard pages. The caller's bytes are the last of them.
struct Region {
  char* pages;
  std::size_t size;
  std::size_t bytes;

  explicit Region(std::size_t wanted) : size((wanted + kPage) / kPage * kPage), bytes(wanted) {
    void* const mapped = mmap(nullptr, size + 2 * kPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) throw std::bad_alloc();
    pages = static_cast<char*>(mapped) + kPage;
    protect(true);
    std::fill_n(pages, size, kUnwritten);
  }
  char* data() const { return pages + size - bytes; }
  void protect(bool open) const { mprotect(pages, size, open ? PROT_READ | PROT_WRITE : PROT_NONE); }
};

std::map<const char*, Region> regions;  // By their first page.

const Region* region_at(const void* address) {
  const auto after = regions.upper_bound(static_cast<const char*>(address));
  if (after == regions.begin()) return nullptr;
  const Region& region = std::prev(after)->second;
  return address < region.pages + region.size ? &region : nullptr;
}

void on_segmentation_fault(int signal, siginfo_t* info, void* /*context*/) {
  abort_kernel("a kernel went out of bounds");
  if (const Region* region = region_at(info->si_addr)) {
    report_fault("host code touched device memory");
    region->protect(true);
  } else {
    std::signal(signal, SIG_DFL);
  }
}

/// A test framework may have replaced the handler, so each allocation sets it again.
void watch_for_faults() {
  struct sigaction action = {};
  action.sa_sigaction = on_segmentation_fault;
  action.sa_flags = SA_SIGINFO | SA_NODEFER;
  sigaction(SIGSEGV, &action, nullptr);
}

void check_front(const Region& region) {
  constexpr std::size_t kWatched = 64;
  const char* const data = region.data();
  if (std::any_of(data - std::min(kWatched, region.size - region.bytes), data,
                  [](char c) { return c != kUnwritten; })) {
    report_fault("a kernel went out of bounds, before the start of an allocation");
  }
}

}  // namespace

void* allocate(std::size_t bytes) {
  watch_for_faults();
  const Region region((bytes + 7) / 8 * 8);
  region.protect(false);
  return regions.emplace(region.pages, region).first->second.data();
}

bool release(void* memory) {
  const Region* const region = region_at(memory);
  if (region == nullptr || region->data() != memory) return false;
  munmap(region->pages - kPage, region->size + 2 * kPage);
  regions.erase(region->pages);
  return true;
}

bool is_device_range(const void* memory, std::size_t bytes) {
  const Region* const region = region_at(memory);
  return region != nullptr && memory >= region->data() &&
         static_cast<const char*>(memory) + bytes <= region->data() + region->bytes;
}

std::size_t bytes_allocated() {
  std::size_t total = 0;
  for (const auto& entry : regions) total += entry.second.bytes;
  return total;
}

void set_device_access(bool open) {
  for (const auto& entry : regions) {
    if (!open) check_front(entry.second);
    entry.second.protect(open);
  }
}

void* new_shared_block(std::size_t bytes) {
  static const Region shared(kMostSharedBytes);
  bytes = (bytes + 7) / 8 * 8;
  char* const block = shared.pages + shared.size - bytes;
  std::fill_n(block, bytes, kUnwritten);
  return block;
}

}  // namespace emulator
