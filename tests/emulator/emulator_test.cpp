// Each of the emulator's checks, against a kernel or a call with that very fault.
#include "cuda/runtime.cuh"
#include "faulty_kernels.hpp"
#include "launch.cuh"
#include "support/catch.hpp"

namespace denselp::cuda {
namespace {

constexpr int kEntries = 64;

struct Device {
  Stream stream = (emulator::reset({.devices = 2}), make_stream());
  DeviceBuffer buffer{kEntries * sizeof(double)};

  /// Runs a kernel on the buffer, and returns the buffer's first entry.
  double run(void (*kernel)(double*), int blocks = 1, int threads = kEntries, std::size_t shared_bytes = 16) const {
    check(launch(kernel, {blocks, threads, shared_bytes}, stream.get(), buffer.as<double>()), "launch");
    double first = 0;
    check(cudaMemcpyAsync(&first, buffer.as<double>(), sizeof first, cudaMemcpyDeviceToHost, stream.get()), "copy");
    return first;
  }
};

void sound_kernel(double* entries) {
  entries[threadIdx.x] = __shfl_xor_sync(~0U, threadIdx.x, 1);
  __syncthreads();
  if (threadIdx.x == 0) entries[0] += entries[kEntries - 1];
}

TEST_CASE("A sound kernel passes", "[gpu][emulator]") {
  const Device device;
  REQUIRE(device.run(sound_kernel) == 63);
  REQUIRE(emulator::counters().launches == 1);
  REQUIRE(emulator::same_in_every_order([&] { return device.run(sound_kernel); }));
}

TEST_CASE("The host may not touch device memory", "[gpu][emulator]") {
  const Device device;
  *device.buffer.as<volatile double>() = 1;
  REQUIRE_THROWS_WITH(device.run(sound_kernel), says("host code touched device memory"));
}

TEST_CASE("Nothing may go out of bounds", "[gpu][emulator]") {
  REQUIRE_THROWS_WITH(Device().run([](double* entries) { entries[threadIdx.x + 1] = 0; }), says("out of bounds"));
  REQUIRE_THROWS_WITH(Device().run(faulty::write_before_start), says("out of bounds"));
  REQUIRE_THROWS_WITH(Device().run([](double*) { shared_memory<double>()[2] = 0; }), says("out of bounds"));
  const Device device;
  double host[kEntries + 1] = {};
  REQUIRE(cudaMemcpyAsync(device.buffer.as<double>(), host, sizeof host, cudaMemcpyHostToDevice, device.stream.get()) ==
          cudaErrorInvalidValue);
}

TEST_CASE("A launch must be within the device's limits", "[gpu][emulator]") {
  REQUIRE_THROWS_WITH(Device().run(sound_kernel, 0), says("limits"));
  REQUIRE_THROWS_WITH(Device().run(sound_kernel, 1, 1025), says("limits"));
  REQUIRE_THROWS_WITH(Device().run(sound_kernel, 1, 32, 49 << 10), says("limits"));
}

TEST_CASE("Every named thread must reach a barrier or a shuffle", "[gpu][emulator]") {
  const auto skips_barrier = [](double*) {
    if (threadIdx.x != 5) __syncthreads();
  };
  const auto skips_shuffle = [](double*) {
    if (threadIdx.x != 5) __shfl_xor_sync(~0U, 1, 1);
  };
  REQUIRE_THROWS_WITH(Device().run(skips_barrier), says("never reached a barrier"));
  REQUIRE_THROWS_WITH(Device().run(skips_shuffle), says("never reached a shuffle"));
  REQUIRE_THROWS_WITH(Device().run([](double*) { __shfl_xor_sync(0xFFU, 1, 8); }), says("outside its mask"));
}

TEST_CASE("Races are found, whatever the order of the threads", "[gpu][emulator]") {
  using namespace faulty;
  REQUIRE(Device().run(two_reductions<true>) == 2);
  REQUIRE_THROWS_WITH(Device().run(two_reductions<false>), says("race for shared memory"));
  REQUIRE_NOTHROW(Device().run(clear_row_and_column<true>));
  REQUIRE_THROWS_WITH(Device().run(clear_row_and_column<false>), says("race for device memory"));
  REQUIRE(Device().run(exchange_in_warp<true>) == 1);
  REQUIRE_THROWS_WITH(Device().run(exchange_in_warp<false>), says("race"));
  const auto with_three_blocks = [](void (*kernel)(double*)) {
    const Device device;
    check(cudaMemsetAsync(device.buffer.as<void>(), 0, device.buffer.bytes(), device.stream.get()), "clear");
    return device.run(kernel, 3);
  };
  REQUIRE(with_three_blocks(last_block_reads<true, true>) == 3);
  REQUIRE_THROWS_WITH(with_three_blocks(last_block_reads<false, true>), says("race for device memory"));
  REQUIRE_THROWS_WITH(with_three_blocks(last_block_reads<true, false>), says("race for device memory"));
}

TEST_CASE("A kernel keeps to its own device's memory", "[gpu][emulator]") {
  const Device device;
  const auto follow = [&](const double* address) {
    check(cudaMemcpyAsync(device.buffer.as<void>(), &address, sizeof address, cudaMemcpyHostToDevice,
                          device.stream.get()),
          "copy");
    device.run(faulty::follow_pointer);
  };
  SECTION("its own") { REQUIRE_NOTHROW(follow(device.buffer.as<double>() + 5)); }
  SECTION("the host's") { REQUIRE_THROWS_WITH(follow(std::vector{1.0}.data()), says("touched host memory")); }
  SECTION("another device's") {
    const DeviceBuffer other = [] {
      const DeviceScope scope(1);
      return DeviceBuffer(8);
    }();
    REQUIRE_THROWS_WITH(follow(other.as<double>()), says("another device"));
  }
}

TEST_CASE("A result may not depend on the order of threads or blocks", "[gpu][emulator]") {
  const Device device;
  REQUIRE_FALSE(
      emulator::same_in_every_order([&] { return device.run([](double* entries) { entries[0] = threadIdx.x; }); }));
  REQUIRE_FALSE(
      emulator::same_in_every_order([&] { return device.run([](double* entries) { entries[0] = blockIdx.x; }, 9); }));
}

TEST_CASE("Unwritten memory is NaN", "[gpu][emulator]") {
  REQUIRE(std::isnan(Device().run([](double*) {})));
  REQUIRE(std::isnan(Device().run([](double* entries) { entries[0] = *shared_memory<double>(); })));
}

}  // namespace
}  // namespace denselp::cuda
