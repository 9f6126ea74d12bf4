#include "cli/terminal.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>

#include "io/text.hpp"

namespace denselp::cli {
namespace {

std::atomic<bool> stop_requested{false};

}  // namespace

InterruptGuard::InterruptGuard() {
  stop_requested = false;
  struct sigaction action = {};
  action.sa_handler = [](int) { stop_requested = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, &old_interrupt_);
  sigaction(SIGTERM, &action, &old_terminate_);
}

InterruptGuard::~InterruptGuard() {
  sigaction(SIGINT, &old_interrupt_, nullptr);
  sigaction(SIGTERM, &old_terminate_, nullptr);
}

bool InterruptGuard::interrupted() { return stop_requested; }

StatusLine::~StatusLine() {
  if (shown_) std::fputs("\r\033[K", stderr);
}

bool StatusLine::available() { return isatty(STDERR_FILENO) != 0; }

void StatusLine::show(const std::string& text) {
  winsize window = {};
  const bool sized = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
  fmt::print(stderr, "\r{}\033[K", sized ? text.substr(0, window.ws_col - 1) : text);
  shown_ = true;
}

void print_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
}

bool is_terminal(const std::string& path) { return (path.empty() || path == "-") && isatty(STDOUT_FILENO) != 0; }

void warn_of_ending(const std::string& path, std::string_view ending, std::string_view advice) {
  for (const std::string_view known : {"CSV", "SOL", "JSON", "JSONL", "NPZ", "TSV", "XLS", "XLSX", "XML", "HTML", "SVG",
                                       "PNG", "JPG", "JPEG", "GIF", "PDF", "EPS", "GZ", "ZIP"}) {
    if (known == io::to_upper(ending) || !io::has_ending(path, fmt::format(".{}", known))) continue;
    print_warnings({fmt::format("{} will hold {}, and not {} as its name says{}{}", io::printable(path), ending, known,
                                advice.empty() ? "" : "; ", advice)});
  }
}

Model read_and_warn(const std::string& path, const ReadOptions& options) {
  std::vector<std::string> warnings;
  Model model = read_model(path, options, &warnings);
  print_warnings(warnings);
  return model;
}

}  // namespace denselp::cli
