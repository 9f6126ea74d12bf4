#pragma once

#include <unistd.h>

#include <filesystem>
#include <string>

namespace denselp::test {

/// A path of this process's own, which is removed afterwards.
class ScratchFile {
 public:
  explicit ScratchFile(const std::string& name)
      : path(std::filesystem::temp_directory_path() / ("denselp-" + std::to_string(getpid()) + "-" + name)) {}
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile() { unlink(path.c_str()); }

  const std::string path;
};

}  // namespace denselp::test
