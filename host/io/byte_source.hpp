#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "denselp/io.hpp"

namespace denselp::io {

/// Fills a buffer and returns the bytes read: fewer than asked for only at the end.
using ByteSource = std::function<std::size_t(char* buffer, std::size_t size)>;

/// A file, or standard input for "-". Its content says whether it is compressed with gzip, bzip2 or xz, or is a zip
/// archive of one file. An archive is read into memory whole, and may not exceed `max_bytes` itself.
ByteSource open_file(const std::string& path, std::uint64_t max_bytes = ReadOptions{}.max_bytes);
/// The text must outlive the source.
ByteSource open_text(std::string_view text);

}  // namespace denselp::io
