#pragma once

#include <cstdio>
#include <string>
#include <string_view>

namespace denselp::io {

/// A file that is written whole or not at all: the bytes go to a neighbour, which commit() renames over it.
/// The path "" or "-" is standard output. A failure is an InputError that names the file and the cause.
class Output {
 public:
  explicit Output(const std::string& path);
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output();

  void write(std::string_view bytes);
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  std::string target_;
  std::string temporary_;
  std::FILE* file_ = nullptr;
};

void write_file(const std::string& path, std::string_view bytes);

/// Fails now for a path that cannot be written, and not after a long solve.
void require_writable(const std::string& path);

}  // namespace denselp::io
