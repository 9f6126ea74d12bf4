#pragma once

#include <functional>

#include "cpu/dispatch.hpp"

namespace denselp::cpu {

/// Which way the vectors lie. kAcrossProblems needs no side over kLargestAcrossProblems, and none empty.
enum class BatchLayout { kAuto, kAlongRows, kAcrossProblems };

/// Called by the thread that has just solved problems [begin, end), with whether it is the calling thread. It may not
/// throw. False asks for no more chunks.
using ChunkDone = std::function<bool(std::int64_t begin, std::int64_t end, bool calling_thread)>;

/// Threads take chunks in order. Returns how many problems were taken. A `chunk` of 0 is chosen by size.
std::int64_t solve_batch(rules::BatchJob job, int threads, std::int64_t chunk, const ChunkDone& done,
                         BatchLayout layout = BatchLayout::kAuto, const Kernels& simd = kernels());

}  // namespace denselp::cpu
