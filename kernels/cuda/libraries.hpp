// What the CUDA engines load at run time. libraries.cpp has the real ones, and the emulator its own.
#pragma once

#include <cuda_runtime.h>

#include <filesystem>
#include <string>
#include <vector>

namespace denselp::cuda {

/// The driver's context for the calling thread, which may be null. Neither call creates one, as cudaSetDevice does.
void* current_context();
void set_current_context(void* context);
/// A number for the current context that no other one has had. After cudaDeviceReset a context keeps its address, but
/// not this.
unsigned long long context_id();

/// The calls of cuBLAS that we use. Each returns 0, or cuBLAS's status.
struct Cublas {
  int (*create)(void** handle);
  int (*set_stream)(void* handle, cudaStream_t stream);
  /// c -= a b' for column-major matrices: c is rows x columns, a is rows x depth and b is columns x depth.
  int (*subtract_product)(void* handle, int rows, int columns, int depth, const double* a, const double* b, double* c,
                          int c_stride);
};

/// Null if it is not installed. It is loaded only now, since linking it would add most of a second to every start.
const Cublas* find_cublas();

/// Where cuBLAS may be, for code in the file `own_file`: on the loader's path, in one of pip's nvidia packages beside
/// ours, or in the `toolkit` that built us. Versions 12 and 13 have the same calls, and the build's own is tried first.
inline std::vector<std::string> cublas_candidates(const std::filesystem::path& own_file,
                                                  const std::filesystem::path& toolkit, int own_major) {
  const std::filesystem::path packages = own_file.parent_path().parent_path() / "nvidia";
  std::vector<std::string> candidates;
  for (const int major : {own_major, own_major == 12 ? 13 : 12}) {
    const std::string name = "libcublas.so." + std::to_string(major);
    candidates.insert(candidates.end(), {name, packages / ("cu" + std::to_string(major)) / "lib" / name,
                                         packages / "cublas" / "lib" / name, toolkit / name});
  }
  return candidates;
}

}  // namespace denselp::cuda
