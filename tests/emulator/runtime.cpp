// The runtime calls. Work waits in its stream until the host synchronises, so a missing synchronisation shows.
#include "cuda/runtime.cuh"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <mutex>
#include <set>
#include <utility>

#include "cuda/batch/batch.hpp"
#include "cuda/engine.hpp"
#include "device.hpp"

struct CUgraph_st {
  std::vector<std::function<void()>> steps;
};

struct CUgraphExec_st : CUgraph_st {};

struct CUstream_st {
  std::vector<std::function<void()>> waiting;
  int device = 0;
  bool unawaited = false;  ///< Whether it has had work since the host last waited for it.
};

namespace emulator {

Settings settings;
Counters tally;

namespace {

std::recursive_mutex turn;   // Host threads take turns.
CUstream_st default_stream;  // What a null stream stands for, on whichever device is current.
std::set<cudaStream_t> streams = {&default_stream};
std::map<const void*, std::size_t> pinned;
std::map<int, unsigned long long> resets;                     // By device.
std::map<std::pair<int, const void*>, std::size_t> opted_in;  // Shared bytes, by device and kernel.
const char* volatile fault = nullptr;
thread_local const char* last_cause = "";
thread_local cudaError_t last_error = cudaSuccess;
/// The device whose context the thread has, or -1. Without one, a call that needs a context creates GPU 0's.
thread_local int bound_device = -1;

int use_context() {
  bound_device = std::max(bound_device, 0);
  tally.contexts.insert(bound_device);
  return bound_device;
}

cudaError_t fail(cudaError_t error, const char* cause) {
  last_cause = cause;
  return last_error = error;
}

cudaError_t pending_fault() { return fault != nullptr ? fail(cudaErrorLaunchFailure, fault) : cudaSuccess; }

enum class Context { kNeeded, kNotNeeded };

/// Counts a call, and runs `body` unless the call is to fail.
template <class Body>
cudaError_t call(Body body, Context context = Context::kNeeded) {
  const std::lock_guard lock(turn);
  if (tally.calls++ == settings.failing_call) return fail(cudaErrorUnknown, "injected fault");
  if (context == Context::kNeeded) use_context();
  if (fault == nullptr) body();
  return pending_fault();
}

bool is_pinned(const void* memory) {
  const auto after = pinned.upper_bound(memory);
  return after != pinned.begin() &&
         memory < static_cast<const char*>(std::prev(after)->first) + std::prev(after)->second;
}

/// A call that gives something back. It always does, and only then reports a failure.
cudaError_t release_call() {
  const std::lock_guard lock(turn);
  --tally.live_resources;
  return call([] {});
}

void enqueue(cudaStream_t stream, std::function<void()> step) {
  if (stream == nullptr) stream = &default_stream;
  if (!streams.contains(stream)) return report_fault("the stream was destroyed by a reset");
  stream->waiting.push_back(std::move(step));
  stream->unawaited = true;
}

void drain(cudaStream_t stream) {
  if (stream == nullptr) stream = &default_stream;
  if (!streams.contains(stream)) return report_fault("the stream was destroyed by a reset");
  stream->unawaited = false;
  if (stream->waiting.empty()) return;
  set_device_access(true);
  for (const auto& step : std::exchange(stream->waiting, {})) {
    if (fault == nullptr) step();
  }
  set_device_access(false);
}

/// Checks a launch, and gives the step that runs it.
cudaError_t prepare(Launch kernel, std::function<void()>& step) {
  const denselp::cuda::LaunchShape shape = kernel.shape;
  const int device = use_context();
  tally.devices_used.insert(device);
  if (shape.blocks < 1 || shape.threads < 1 || shape.threads > kMostThreads ||
      shape.shared_bytes > std::max(kDefaultSharedBytes, opted_in[{device, kernel.entry}]) ||
      (shape.cooperative && shape.blocks > settings.processors)) {
    return fail(cudaErrorInvalidConfiguration, "the launch is outside the device's limits");
  }
  step = [device, kernel = std::move(kernel)] {
    ++tally.launches;
    run_grid(kernel, device);
  };
  return cudaSuccess;
}

}  // namespace

void release_kept() {
  settings.failing_call = -1;
  for (const int device : std::set(tally.contexts)) {
    bound_device = device;
    denselp::cuda::release_staging();
  }
}

void reset(const Settings& new_settings) {
  release_kept();
  settings = new_settings;
  const long handles = tally.cublas_handles;
  tally = {};
  tally.cublas_handles = handles;
  bound_device = -1;
  fault = nullptr;
  last_error = cudaSuccess;
}

const Counters& counters() { return tally; }

void report_fault(const char* cause) {
  if (fault == nullptr) fault = cause;
}

cudaError_t launch(Launch kernel, cudaStream_t stream) {
  const std::lock_guard lock(turn);
  if (stream != nullptr && stream->device != use_context())
    return fail(cudaErrorInvalidValue, "the stream belongs to another device");
  std::function<void()> step;
  const cudaError_t error = prepare(std::move(kernel), step);
  return error != cudaSuccess ? error : call([&] { enqueue(stream, step); });
}

cudaError_t add_node(Launch kernel, cudaGraph_t graph) {
  const std::lock_guard lock(turn);
  std::function<void()> step;
  const cudaError_t error = prepare(std::move(kernel), step);
  return error != cudaSuccess ? error : call([&] { graph->steps.push_back(step); });
}

std::shared_ptr<void> open_for_thrust(cudaStream_t stream) {
  std::unique_lock lock(turn);
  // It runs at once, after the stream's earlier work. That is no wait of the host, since on a GPU it is only enqueued.
  denselp::cuda::check(call([&] { drain(stream); }), "run Thrust");
  ++tally.launches;
  (stream != nullptr ? stream : &default_stream)->unawaited = true;
  set_device_access(true);
  return {lock.release(), [](std::recursive_mutex* held) {
            set_device_access(false);
            held->unlock();
          }};
}

}  // namespace emulator

using namespace emulator;

std::string denselp::cuda::describe(int /*device*/) {
  return "an emulator on the CPU, whose times say nothing of a GPU";
}

// NOLINTNEXTLINE(performance-no-int-to-ptr): a context is only ever handed back.
void* denselp::cuda::current_context() { return reinterpret_cast<void*>(std::intptr_t{bound_device} + 1); }
void denselp::cuda::set_current_context(void* context) {
  bound_device = static_cast<int>(reinterpret_cast<std::intptr_t>(context) - 1);
}

unsigned long long denselp::cuda::context_id() {
  const std::lock_guard lock(turn);
  return resets[bound_device] * 1000 + bound_device + 1;
}

const denselp::cuda::Cublas* denselp::cuda::find_cublas() {
  struct Handle {
    cudaStream_t stream;
    unsigned long long context;
  };
  static std::deque<Handle> handles;
  static constexpr Cublas kCalls = {
      [](void** handle) -> int {
        return call([&] {
          *handle = &handles.emplace_back(Handle{nullptr, context_id()});
          ++tally.cublas_handles;
        });
      },
      [](void* handle, cudaStream_t stream) -> int {
        static_cast<Handle*>(handle)->stream = stream;
        return settings.cublas_starts && static_cast<Handle*>(handle)->context == context_id() ? 0 : 1;
      },
      [](void* handle, int rows, int columns, int depth, const double* a, const double* b, double* c,
         int c_stride) -> int {
        const auto product = [=] {
          ++tally.products;
          for (std::int64_t j = 0; j < columns; ++j) {
            for (std::int64_t k = 0; k < depth; ++k) {
              const double factor = b[k * columns + j];
              for (int i = 0; i < rows && factor != 0; ++i) c[j * c_stride + i] -= a[k * rows + i] * factor;
            }
          }
        };
        return call([&] { enqueue(static_cast<Handle*>(handle)->stream, product); });
      }};
  return settings.has_cublas ? &kCalls : nullptr;
}

const char* cudaGetErrorString(cudaError_t error) { return error == cudaSuccess ? "no error" : last_cause; }
cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }

cudaError_t cudaDriverGetVersion(int* version) {
  *version = settings.old_driver ? 11'040 : 0;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  if (settings.old_driver) return fail(cudaErrorInsufficientDriver, "the driver is too old");
  return call([&] { *count = settings.devices; }, Context::kNotNeeded);
}

cudaError_t cudaGetDevice(int* device) {
  return call([&] { *device = std::max(bound_device, 0); }, Context::kNotNeeded);
}

/// As since CUDA 12, it creates the device's context.
cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= settings.devices) return fail(cudaErrorInvalidValue, "there is no such device");
  if (device == settings.busy_device) return fail(cudaErrorUnknown, "the device is busy");
  bound_device = device;
  return call([] {});
}

/// Everything of the current device is gone afterwards. The streams' memory stays, so that no later one has its
/// address.
cudaError_t cudaDeviceReset() {
  static std::vector<std::unique_ptr<CUstream_st>> dead;
  return call([] {
    release_all(bound_device);
    ++resets[bound_device];
    for (cudaStream_t stream : std::set(streams)) {
      if (stream == &default_stream || stream->device != bound_device) continue;
      streams.erase(dead.emplace_back(stream).get());
    }
  });
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  const int answer = attribute == cudaDevAttrMultiProcessorCount ? settings.processors
                     : attribute == cudaDevAttrCooperativeLaunch ? 1
                     : attribute == cudaDevAttrIntegrated        ? static_cast<int>(settings.integrated)
                                                                 : kMostSharedBytes;
  return call([&] { *value = answer; }, Context::kNotNeeded);
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* /*attributes*/, const void* /*kernel*/) {
  return settings.has_image ? call([] {}) : fail(cudaErrorNoKernelImageForDevice, "no kernel image is available");
}

cudaError_t cudaMemGetInfo(std::size_t* available, std::size_t* total) {
  return call([&] {
    *total = settings.memory;
    *available = settings.integrated ? 0 : settings.memory - bytes_allocated();
  });
}

cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  const std::lock_guard lock(turn);
  if (bytes_allocated() + bytes > settings.memory) return fail(cudaErrorMemoryAllocation, "out of memory");
  return call([&] {
    *memory = bytes > 0 ? allocate(bytes, bound_device) : nullptr;
    if (bytes == 0) return;
    ++tally.allocations;
    tally.most_bytes_held = std::max(tally.most_bytes_held, bytes_allocated());
    ++tally.live_resources;
  });
}

cudaError_t cudaFuncSetAttribute(const void* kernel, cudaFuncAttribute /*attribute*/, int value) {
  if (value > static_cast<int>(kMostSharedBytes))
    return fail(cudaErrorInvalidValue, "that is outside the device's limits");
  return call([&] { opted_in[{use_context(), kernel}] = value; });
}

cudaError_t cudaMallocHost(void** memory, std::size_t bytes) {
  return call([&] {
    pinned[*memory = std::memset(new char[bytes], -1, bytes)] = bytes;
    ++tally.allocations;
    ++tally.live_resources;
  });
}

cudaError_t cudaFreeHost(void* memory) {
  const std::lock_guard lock(turn);
  for (cudaStream_t stream : streams) drain(stream);
  pinned.erase(memory);
  delete[] static_cast<char*>(memory);
  return release_call();
}

cudaError_t cudaFree(void* memory) {
  const std::lock_guard lock(turn);
  tally.frees_under_work += std::ranges::count_if(streams, &CUstream_st::unawaited);
  for (cudaStream_t stream : streams) drain(stream);
  return release(memory) ? release_call() : fail(cudaErrorInvalidValue, "this is not a device allocation");
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
  const std::lock_guard lock(turn);
  const bool upload = kind == cudaMemcpyHostToDevice;
  if (!is_device_range(upload ? to : from, bytes) || is_device_range(upload ? from : to, 1)) {
    return fail(cudaErrorInvalidValue, "the copy is out of bounds, or in the wrong direction");
  }
  const bool deferred = is_pinned(upload ? from : to);
  // If the host's memory is pageable, CUDA reads it before the call returns, and has written it by then.
  return call([&] {
    tally.bytes_uploaded += upload ? bytes : 0;
    tally.pageable_bytes_uploaded += upload && !deferred ? bytes : 0;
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
  const std::lock_guard lock(turn);
  if (!is_device_range(to, bytes)) return fail(cudaErrorInvalidValue, "the memset is out of bounds");
  return call([&] { enqueue(stream, [=] { std::memset(to, value, bytes); }); });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return call([&] {
    streams.insert(*stream = new CUstream_st{{}, use_context()});
    ++tally.live_resources;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  const std::lock_guard lock(turn);
  drain(stream);
  streams.erase(stream);
  delete stream;
  return release_call();
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  const std::lock_guard lock(turn);
  ++tally.synchronisations;
  return call([&] { drain(stream); });
}

cudaError_t cudaGraphCreate(cudaGraph_t* graph, unsigned /*flags*/) {
  return call([&] {
    *graph = new CUgraph_st;
    ++tally.graphs;
    ++tally.live_resources;
  });
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* executable, cudaGraph_t graph,
                                          unsigned long long /*flags*/) {
  return call([&] {
    *executable = new CUgraphExec_st{*graph};
    ++tally.live_resources;
  });
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t graph, cudaStream_t stream) {
  return call([&] {
    ++tally.replays;
    for (const auto& step : graph->steps) enqueue(stream, step);
  });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  delete graph;
  return release_call();
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graph) {
  delete graph;
  return release_call();
}
