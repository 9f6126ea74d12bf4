// Each of the emulator's checks, against a kernel or a call with that very fault.
#include "cuda/device_buffer.cuh"
#include "launch.cuh"
#include "support/catch.hpp"

namespace denselp::cuda {
namespace {

constexpr int kEntries = 64;

struct Device {
  Stream stream = (emulator::reset(), make_stream());
  DeviceBuffer buffer{kEntries * sizeof(double)};

  /// Runs a kernel on the buffer, and returns the buffer's first entry.
  double run(void (*kernel)(double*), int blocks = 1, int threads = kEntries, std::size_t shared_bytes = 8) const {
    check(launch(kernel, blocks, threads, shared_bytes, stream.get(), buffer.as<double>()), "launch");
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

TEST_CASE("A sound kernel passes", "[gpu]") {
  const Device device;
  REQUIRE(device.run(sound_kernel) == 63);
  REQUIRE(emulator::counters().launches == 1);
  REQUIRE(emulator::same_in_every_order([&] { return device.run(sound_kernel); }));
}

TEST_CASE("The host may not touch device memory", "[gpu]") {
  const Device device;
  *device.buffer.as<volatile double>() = 1;
  REQUIRE_THROWS_WITH(device.run(sound_kernel), says("host code touched device memory"));
}

TEST_CASE("Nothing may go out of bounds", "[gpu]") {
  REQUIRE_THROWS_WITH(Device().run([](double* entries) { entries[threadIdx.x + 1] = 0; }), says("out of bounds"));
  REQUIRE_THROWS_WITH(Device().run([](double* entries) { entries[-1] = 0; }), says("before the start"));
  REQUIRE_THROWS_WITH(Device().run([](double*) { shared_memory<double>()[1] = 0; }), says("out of bounds"));
  const Device device;
  double host[kEntries + 1] = {};
  REQUIRE(cudaMemcpyAsync(device.buffer.as<double>(), host, sizeof host, cudaMemcpyHostToDevice, device.stream.get()) ==
          cudaErrorInvalidValue);
}

TEST_CASE("A launch must be within the device's limits", "[gpu]") {
  REQUIRE_THROWS_WITH(Device().run(sound_kernel, 0), says("limits"));
  REQUIRE_THROWS_WITH(Device().run(sound_kernel, 1, 1025), says("limits"));
  REQUIRE_THROWS_WITH(Device().run(sound_kernel, 1, 32, 49 << 10), says("limits"));
}

TEST_CASE("Every named thread must reach a barrier or a shuffle", "[gpu]") {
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

TEST_CASE("A capture forbids synchronising and allocating", "[gpu]") {
  const Device device;
  cudaStream_t stream = device.stream.get();
  REQUIRE_THROWS_WITH(capture(stream, [&] { check(cudaStreamSynchronize(stream), "wait"); }),
                      says("forbidden during stream capture"));
  REQUIRE_THROWS_WITH(capture(stream, [] { const DeviceBuffer buffer(8); }), says("forbidden during stream capture"));
}

TEST_CASE("A result may not depend on the order of threads or blocks", "[gpu]") {
  const Device device;
  REQUIRE_FALSE(
      emulator::same_in_every_order([&] { return device.run([](double* entries) { entries[0] = threadIdx.x; }); }));
  REQUIRE_FALSE(
      emulator::same_in_every_order([&] { return device.run([](double* entries) { entries[0] = blockIdx.x; }, 9); }));
}

TEST_CASE("Unwritten memory is NaN", "[gpu]") {
  REQUIRE(std::isnan(Device().run([](double*) {})));
  REQUIRE(std::isnan(Device().run([](double* entries) { entries[0] = *shared_memory<double>(); })));
}

}  // namespace
}  // namespace denselp::cuda
