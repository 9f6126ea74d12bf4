// Ways to solve the problems of a batch one by one that make use of the matrix which they share.
#pragma once

#include <memory>

#include "batch_arrays.hpp"
#include "matrix.hpp"

namespace denselp {

/// One thread's part of a shortcut. Given the options of a single solve, it writes a problem's checked answer and
/// returns true, or leaves the problem to be solved alone.
using Shortcut = std::function<bool(const rules::BatchJob& job, std::int64_t problem, const Options& options)>;
/// Makes that part, on the thread that will use it. It is empty if the shortcut does not suit the batch.
using ShortcutMaker = std::function<Shortcut()>;

/// Each problem starts from the optimal tableau of a typical one of `batch`, or from that of the basis which they
/// share, on the backend that holds their `matrix`. `options` are for solving the typical one.
ShortcutMaker share_tableau(const BatchView& batch, const std::shared_ptr<const Matrix>& matrix, const Options& options,
                            int threads_each);

/// Each problem is solved on the few rows or columns of its long side that other problems have needed, and the rest
/// are priced.
ShortcutMaker share_working_set(const rules::BatchJob& job, const Options& options);

}  // namespace denselp
