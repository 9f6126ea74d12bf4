#pragma once

#include <string>
#include <string_view>

namespace denselp {

/// Throws an OutOfMemory, with the size needed and the size available, unless the process can have `bytes` more.
void require_host_memory(double bytes, std::string_view purpose);

}  // namespace denselp
