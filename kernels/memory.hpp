#pragma once

#include <string>
#include <string_view>

#include "buffer.hpp"

namespace denselp {

/// Throws an OutOfMemory, with the size needed and the size available, unless the process can have `bytes` more.
void require_host_memory(double bytes, std::string_view purpose);

/// Whether it can.
bool fits_in_host_memory(double bytes);

/// Zeros for a dense matrix. Throws an OutOfMemory that names `purpose` if they cannot fit.
Buffer allocate_matrix(int rows, int columns, std::string_view purpose);

}  // namespace denselp
