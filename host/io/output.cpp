#include "io/output.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <filesystem>
#include <utility>

#include "denselp/error.hpp"
#include "io/text.hpp"

namespace denselp::io {

Output::Output(const std::string& path) : name_(path) {
  if (path.empty() || path == "-") {
    name_ = "standard output";
    file_ = stdout;
    return;
  }
  struct stat old = {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {  // A pipe or a device cannot be replaced.
    file_ = std::fopen(path.c_str(), "wb");
  } else {
    static std::atomic<int> serial{0};
    target_ = exists ? std::filesystem::canonical(path).string() : path;
    temporary_ = fmt::format("{}.{}-{}.part", target_, getpid(), serial++);
    file_ = std::fopen(temporary_.c_str(), "wbx");
    if (file_ != nullptr && exists) fchmod(fileno(file_), old.st_mode);
  }
  if (file_ == nullptr) fail();
}

Output::~Output() {
  if (file_ != nullptr && file_ != stdout) std::fclose(file_);
  if (!temporary_.empty()) std::remove(temporary_.c_str());
}

void Output::write(std::string_view bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

void Output::commit() {
  if (std::fflush(file_) != 0) fail();
  if (temporary_.empty()) return;
  if (fsync(fileno(file_)) != 0 || std::fclose(std::exchange(file_, nullptr)) != 0 ||
      std::rename(temporary_.c_str(), target_.c_str()) != 0)
    fail();
  temporary_.clear();
}

void Output::fail() const {
  throw InputError(fmt::format("{}: cannot write it: {}", printable(name_), std::generic_category().message(errno)));
}

void write_file(const std::string& path, std::string_view bytes) {
  Output output(path);
  output.write(bytes);
  output.commit();
}

void require_writable(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_other(path, ignored)) const Output trial(path);  // Opening a pipe would end its reader.
}

}  // namespace denselp::io
