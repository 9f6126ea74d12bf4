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
  int device;
  void* shadow;

  Region(std::size_t wanted, int owner)
      : size((wanted + kPage) / kPage * kPage),
        bytes(wanted),
        device(owner),
        shadow(mmap(nullptr, size * kShadowBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
                    -1, 0)) {
    void* const mapped = mmap(nullptr, size + 2 * kPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED || shadow == MAP_FAILED) throw std::bad_alloc();
    pages = static_cast<char*>(mapped) + kPage;
    protect(true);
    std::fill_n(pages, size, kUnwritten);
  }
  char* data() const { return pages + size - bytes; }
  void protect(bool open) const { mprotect(pages, size, open ? PROT_READ | PROT_WRITE : PROT_NONE); }
};

std::map<const char*, Region> regions;  // By their first page.
std::vector<Region> shared_blocks;      // For each block that can run at once.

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

}  // namespace

void* allocate(std::size_t bytes, int device) {
  watch_for_faults();
  const Region region((bytes + 7) / 8 * 8, device);
  region.protect(false);
  return regions.emplace(region.pages, region).first->second.data();
}

bool release(void* memory) {
  const Region* const region = region_at(memory);
  if (region == nullptr || region->data() != memory) return false;
  munmap(region->pages - kPage, region->size + 2 * kPage);
  munmap(region->shadow, region->size * kShadowBytes);
  regions.erase(region->pages);
  return true;
}

void release_all(int device) {
  for (const auto& [pages, region] : std::map(regions)) {
    if (region.device == device) release(region.data());
  }
}

Allocation allocation_at(const void* address) {
  const auto surrounds = [&](const Region& region) {
    return address >= region.pages - kPage && address < region.pages + region.size + kPage;
  };
  const auto after = regions.upper_bound(static_cast<const char*>(address) + kPage);
  const Region* region =
      after != regions.begin() && surrounds(std::prev(after)->second) ? &std::prev(after)->second : nullptr;
  for (std::size_t slot = 0; slot < shared_blocks.size() && region == nullptr; ++slot)
    region = surrounds(shared_blocks[slot]) ? &shared_blocks[slot] : nullptr;
  return region != nullptr ? Allocation{region->data(), region->bytes, region->device, region->shadow} : Allocation{};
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
    entry.second.protect(open);
  }
}

void* new_shared_block(int slot, std::size_t bytes) {
  if (slot == std::ssize(shared_blocks)) shared_blocks.emplace_back(kMostSharedBytes, -1);
  Region& region = shared_blocks[slot];
  region.bytes = (bytes + 15) / 16 * 16;
  std::fill_n(region.data(), region.bytes, kUnwritten);
  return region.data();
}

}  // namespace emulator
