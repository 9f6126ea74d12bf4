// The subcommands. Each returns its exit status, or throws.
#pragma once

#include <optional>
#include <string>

#include "denselp/io.hpp"
#include "denselp/options.hpp"
#include "io/text.hpp"

namespace denselp::cli {

enum ExitStatus { kAnswered = 0, kUnanswered = 1, kBadInput = 2, kLacksResources = 3 };

enum class ReportFormat { kText, kJson, kCsv, kSol };

struct BenchArguments {
  std::vector<std::string> families;
  std::vector<std::string> sizes;
  std::vector<std::string> batch_sizes;
  std::int64_t count = 0;  ///< 0 chooses by size.
  int repeats = 5;
};

struct Arguments {
  std::string model;
  std::vector<std::string> inputs;
  std::vector<int> devices;
  std::string output;
  ReadOptions reading;
  Options options;
  BenchArguments bench;
  std::string solution;
  std::string read_basis;
  std::string write_basis;
  std::string plot;
  std::optional<FileFormat> format;
  std::optional<ReportFormat> report_format;
  bool all = false;
  bool irreducible = false;
  bool dual = false;
  bool standard_form = false;
  bool ranging = false;
  bool json = false;
  bool trace = false;
  bool explain = false;

  bool wants_json() const { return json || io::has_ending(output, ".JSON"); }
};

ExitStatus solve_command(const Arguments& arguments);
ExitStatus batch_command(const Arguments& arguments);
ExitStatus check_command(const Arguments& arguments);
ExitStatus convert_command(const Arguments& arguments);
ExitStatus bench_command(const Arguments& arguments);
ExitStatus selftest_command(const Arguments& arguments);

/// Parses the command line, runs it, and turns an error into a message and an exit status.
int run(int argc, const char* const* argv);

}  // namespace denselp::cli
