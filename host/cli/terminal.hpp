#pragma once

#include <csignal>
#include <string>
#include <vector>

#include "denselp/io.hpp"

namespace denselp::cli {

/// While one exists, the first Ctrl-C or SIGTERM asks the solve to stop, and a second ends the process.
class InterruptGuard {
 public:
  InterruptGuard();
  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;
  ~InterruptGuard();

  static bool interrupted();

 private:
  struct sigaction old_interrupt_ = {};
  struct sigaction old_terminate_ = {};
};

/// One line on standard error that is rewritten in place, and erased at the end.
class StatusLine {
 public:
  StatusLine() = default;
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;
  ~StatusLine();

  /// Whether standard error is a terminal.
  static bool available();
  void show(const std::string& text);

 private:
  bool shown_ = false;
};

void print_warnings(const std::vector<std::string>& warnings);

/// Whether a report to this path goes to a terminal.
bool is_terminal(const std::string& path);

/// Warns if a path ends in a well-known extension that is not `ending`, the one for what will be written there.
void warn_of_ending(const std::string& path, std::string_view ending, std::string_view advice = {});

/// Reads a model, and prints the reader's warnings.
Model read_and_warn(const std::string& path, const ReadOptions& options);

}  // namespace denselp::cli
