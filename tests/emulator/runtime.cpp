// The runtime calls. Work waits in its stream until the host synchronises, so a missing synchronisation shows.
#include "cuda/runtime.cuh"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "cuda/cublas.hpp"
#include "cuda/engine.hpp"
#include "device.hpp"

struct CUgraph_st {
  std::vector<std::function<void()>> steps;
};

struct CUgraphExec_st : CUgraph_st {};

struct CUstream_st {
  std::vector<std::function<void()>> waiting;
  std::unique_ptr<CUgraph_st> capture;
  int device = 0;
};

namespace emulator {
namespace {

Settings settings;
Counters tally;
CUstream_st default_stream;  // What a null stream stands for, on whichever device is current.
std::set<cudaStream_t> streams = {&default_stream};
std::map<const void*, std::size_t> pinned;
std::map<std::pair<int, const void*>, std::size_t> opted_in;  // Shared bytes, by device and kernel.
const char* volatile fault = nullptr;
const char* last_cause = "";
cudaError_t last_error = cudaSuccess;
int current_device = 0;

cudaError_t fail(cudaError_t error, const char* cause) {
  last_cause = cause;
  return last_error = error;
}

cudaError_t pending_fault() { return fault != nullptr ? fail(cudaErrorLaunchFailure, fault) : cudaSuccess; }

enum class InCapture { kAllowed, kForbidden };

/// Counts a call, and runs `body` unless the call is to fail.
template <class Body>
cudaError_t call(InCapture in_capture, Body body) {
  if (tally.calls++ == settings.failing_call) return fail(cudaErrorUnknown, "injected fault");
  if (in_capture == InCapture::kForbidden &&
      std::any_of(streams.begin(), streams.end(), [](cudaStream_t s) { return s->capture != nullptr; })) {
    return fail(cudaErrorStreamCaptureUnsupported, "the call is forbidden during stream capture");
  }
  if (fault == nullptr) body();
  return pending_fault();
}

bool is_pinned(const void* memory) {
  const auto after = pinned.upper_bound(memory);
  return after != pinned.begin() &&
         memory < static_cast<const char*>(std::prev(after)->first) + std::prev(after)->second;
}

/// A call that gives something back. It always does, and only then reports a failure.
cudaError_t release_call(InCapture in_capture) {
  --tally.live_resources;
  return call(in_capture, [] {});
}

void enqueue(cudaStream_t stream, std::function<void()> step) {
  if (stream == nullptr) stream = &default_stream;
  (stream->capture ? stream->capture->steps : stream->waiting).push_back(std::move(step));
}

void drain(cudaStream_t stream) {
  if (stream == nullptr) stream = &default_stream;
  if (stream->waiting.empty()) return;
  set_device_access(true);
  for (const auto& step : std::exchange(stream->waiting, {})) {
    if (fault == nullptr) step();
  }
  set_device_access(false);
}

}  // namespace

void reset(const Settings& new_settings) {
  settings = new_settings;
  tally = {};
  fault = nullptr;
  last_error = cudaSuccess;
}

const Counters& counters() { return tally; }

void report_fault(const char* cause) {
  if (fault == nullptr) fault = cause;
}

cudaError_t launch(const void* entry, std::function<void()> kernel, int blocks, int threads, std::size_t shared_bytes,
                   cudaStream_t stream) {
  if (stream != nullptr && stream->device != current_device)
    return fail(cudaErrorInvalidValue, "the stream belongs to another device");
  tally.devices_used.insert(current_device);
  if (blocks < 1 || threads < 1 || threads > kMostThreads ||
      shared_bytes > std::max(kDefaultSharedBytes, opted_in[{current_device, entry}])) {
    return fail(cudaErrorInvalidConfiguration, "the launch is outside the device's limits");
  }
  return call(InCapture::kAllowed, [&] {
    enqueue(stream, [=, kernel = std::move(kernel)] {
      ++tally.launches;
      run_grid(kernel, blocks, threads, shared_bytes, settings.order);
    });
  });
}

std::shared_ptr<void> open_for_thrust(cudaStream_t stream) {
  denselp::cuda::check(cudaStreamSynchronize(stream), "run Thrust");
  ++tally.launches;
  set_device_access(true);
  return {nullptr, [](void*) { set_device_access(false); }};
}

}  // namespace emulator

using namespace emulator;

std::string denselp::cuda::describe(int /*device*/) {
  return "an emulator on the CPU, whose times say nothing of a GPU";
}

denselp::cuda::SubtractProduct denselp::cuda::load_cublas(cudaStream_t stream) {
  if (!settings.has_cublas) return {};
  return [stream](int rows, int columns, int depth, const double* a, const double* b, double* c, int c_stride) {
    const auto product = [=] {
      ++tally.products;
      for (std::int64_t j = 0; j < columns; ++j) {
        for (std::int64_t k = 0; k < depth; ++k) {
          for (int i = 0; i < rows; ++i) c[j * c_stride + i] -= a[k * rows + i] * b[k * columns + j];
        }
      }
    };
    check(call(InCapture::kAllowed, [&] { enqueue(stream, product); }), "multiply");
  };
}

const char* cudaGetErrorString(cudaError_t error) { return error == cudaSuccess ? "no error" : last_cause; }
cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }

cudaError_t cudaGetDeviceCount(int* count) {
  return call(InCapture::kAllowed, [&] { *count = settings.devices; });
}
cudaError_t cudaGetDevice(int* device) {
  return call(InCapture::kAllowed, [&] { *device = current_device; });
}

cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= settings.devices) return fail(cudaErrorInvalidValue, "there is no such device");
  return call(InCapture::kAllowed, [&] { current_device = device; });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  return call(InCapture::kAllowed,
              [&] { *value = attribute == cudaDevAttrMultiProcessorCount ? 1 : kMostSharedBytes; });
}

cudaError_t cudaMemGetInfo(std::size_t* available, std::size_t* total) {
  return call(InCapture::kAllowed, [&] {
    *total = settings.memory;
    *available = settings.memory - bytes_allocated();
  });
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  if (bytes_allocated() + bytes > settings.memory) return fail(cudaErrorMemoryAllocation, "out of memory");
  return call(InCapture::kForbidden, [&] {
    *memory = allocate(bytes);
    ++tally.live_resources;
  });
}

cudaError_t cudaFuncSetAttribute(const void* kernel, cudaFuncAttribute /*attribute*/, int value) {
  if (value > static_cast<int>(kMostSharedBytes))
    return fail(cudaErrorInvalidValue, "that is outside the device's limits");
  return call(InCapture::kAllowed, [&] { opted_in[{current_device, kernel}] = value; });
}

cudaError_t cudaMallocHost(void** memory, std::size_t bytes) {
  return call(InCapture::kForbidden, [&] {
    pinned[*memory = std::memset(new char[bytes], -1, bytes)] = bytes;
    ++tally.live_resources;
  });
}

cudaError_t cudaFreeHost(void* memory) {
  for (cudaStream_t stream : streams) drain(stream);
  pinned.erase(memory);
  delete[] static_cast<char*>(memory);
  return release_call(InCapture::kForbidden);
}

cudaError_t cudaFree(void* memory) {
  for (cudaStream_t stream : streams) drain(stream);
  return release(memory) ? release_call(InCapture::kForbidden)
                         : fail(cudaErrorInvalidValue, "this is not a device allocation");
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  const bool upload = kind == cudaMemcpyHostToDevice;
  if (!is_device_range(upload ? to : from, bytes) || is_device_range(upload ? from : to, 1)) {
    return fail(cudaErrorInvalidValue, "the copy is out of bounds, or in the wrong direction");
  }
  const bool deferred = is_pinned(upload ? from : to);
  // If the host's memory is pageable, CUDA reads it before the call returns, and has written it by then.
  return call(InCapture::kForbidden, [&] {
    if (upload && std::exchange(settings.spoils_an_upload, false)) {
      enqueue(stream, [=] { std::memset(to, 0, bytes); });
    } else if (upload && !deferred) {
      enqueue(stream, [to, staged = std::string(static_cast<const char*>(from), bytes)] {
        std::memcpy(to, staged.data(), staged.size());
      });
    } else {
      if (!upload) tally.copies_to_host.push_back(bytes);
      enqueue(stream, [=] { std::memcpy(to, from, bytes); });
      if (!deferred) drain(stream);
    }
  });
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
  if (!is_device_range(to, bytes)) return fail(cudaErrorInvalidValue, "the memset is out of bounds");
  return call(InCapture::kAllowed, [&] { enqueue(stream, [=] { std::memset(to, value, bytes); }); });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call(InCapture::kAllowed, [&] {
    streams.insert(*stream = new CUstream_st{{}, {}, current_device});
    ++tally.live_resources;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  drain(stream);
  streams.erase(stream);
  delete stream;
  return release_call(InCapture::kAllowed);
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  ++tally.synchronisations;
  return call(InCapture::kForbidden, [&] { drain(stream); });
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode /*mode*/) {
  return call(InCapture::kForbidden, [&] { stream->capture = std::make_unique<CUgraph_st>(); });
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
  std::unique_ptr<CUgraph_st> captured = std::move(stream->capture);
  if (!captured) return fail(cudaErrorInvalidValue, "the stream is not capturing");
  return call(InCapture::kAllowed, [&] {
    *graph = captured.release();
    ++tally.live_resources;
  });
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* executable, cudaGraph_t graph,
                                          unsigned long long /*flags*/) {
  return call(InCapture::kAllowed, [&] {
    *executable = new CUgraphExec_st{*graph};
    ++tally.live_resources;
  });
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t graph, cudaStream_t stream) {
  return call(InCapture::kForbidden, [&] {
    ++tally.replays;
    for (const auto& step : graph->steps) enqueue(stream, step);
  });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  delete graph;
  return release_call(InCapture::kAllowed);
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graph) {
  delete graph;
  return release_call(InCapture::kAllowed);
}
