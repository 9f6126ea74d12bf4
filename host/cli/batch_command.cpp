#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "batch/batch_job.hpp"
#include "batch_arrays.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "io/batch_file.hpp"
#include "io/output.hpp"
#include "io/text.hpp"
#include "model/limits.hpp"

namespace denselp::cli {
namespace {

using io::has_ending;

/// The options, with Ctrl-C and a progress bar attached.
class Watcher {
 public:
  Watcher(const Arguments& arguments, std::int64_t count) : options{arguments.options, arguments.devices, 0, {}} {
    options.solve.interrupted = InterruptGuard::interrupted;
    if (!StatusLine::available()) return;
    options.on_progress = [this, count](std::int64_t done) {
      constexpr std::int64_t kWidth = 30;
      if (clock_.seconds() < shown_at_ + 0.1) return;
      shown_at_ = clock_.seconds();
      line_.show(fmt::format("[{:{}}] {} of {}  {:.1f} s", std::string(kWidth * done / count, '#'), kWidth, done, count,
                             shown_at_));
    };
  }

  BatchOptions options;

 private:
  Stopwatch clock_;
  StatusLine line_;
  double shown_at_ = 0;
};

io::BatchReport solve_arrays(const Arguments& arguments) {
  const io::NpzBatch input(arguments.inputs[0], arguments.reading);
  const BatchView& batch = input.view();
  io::BatchReport report{batch.rows, batch.columns, {batch.count, batch.rows, batch.columns}, {}};
  const std::vector<std::string> warnings =
      solve_batch(batch, report.result.output(), Watcher(arguments, batch.count).options).warnings;
  print_warnings(warnings);
  return report;
}

std::vector<std::string> list_models(const std::vector<std::string>& inputs) {
  std::vector<std::string> paths;
  for (const std::string& input : inputs) {
    std::error_code error;
    if (!std::filesystem::is_directory(input, error)) {
      paths.push_back(input);
      continue;
    }
    const std::ptrdiff_t before = std::ssize(paths);
    for (const auto& entry : std::filesystem::directory_iterator(input, error)) {
      std::filesystem::path name = entry.path();
      if (io::has_compressed_ending(name.native())) name.replace_extension();
      if (has_ending(name.native(), ".MPS") || has_ending(name.native(), ".LP")) paths.push_back(entry.path());
    }
    if (std::ssize(paths) == before)
      throw InputError(fmt::format("{}: {}", io::printable(input),
                                   error ? error.message() : "the folder holds no .mps or .lp file"));
    std::sort(paths.begin() + before, paths.end());
  }
  return paths;
}

io::BatchReport solve_files(const Arguments& arguments) {
  std::vector<io::BatchMember> members;
  std::vector<Model> models;
  int rows = 0;
  int columns = 0;
  for (const std::string& path : list_models(arguments.inputs)) {
    io::BatchMember& member = members.emplace_back();
    member.name = path;
    try {
      const Model& model = models.emplace_back(read_and_warn(path, arguments.reading));
      rows = std::max(rows, member.rows = model.rows());
      columns = std::max(columns, member.columns = model.columns());
    } catch (const Error& error) {
      member.error = error.what();
      print_warnings({member.error});
    }
  }
  Watcher watcher(arguments, std::ssize(models));
  watcher.options.solve.decimal_data = arguments.options.exact;
  const std::vector<Result> results =
      solve_batch(std::vector<ModelView>(models.begin(), models.end()), watcher.options);

  BatchResult padded(std::ssize(members), rows, columns);
  for (auto* array : {&padded.objective, &padded.values, &padded.duals}) std::fill(array->begin(), array->end(), NAN);
  auto result = results.begin();
  for (std::ptrdiff_t k = 0; k < std::ssize(members); ++k) {
    padded.status[k] = Status::kInvalidInput;
    if (!members[k].error.empty()) continue;
    for (const std::string& warning : result->warnings)
      print_warnings({io::printable(members[k].name) + ": " + warning});
    BatchOutput own = padded.output();
    for_each_output([&](const char*, std::int64_t entries, auto*& array) { array += k * entries; }, rows, columns, own);
    store_result(*result, models[result - results.begin()], own, 0);
    ++result;
  }
  return {rows, columns, std::move(padded), std::move(members)};
}

}  // namespace

ExitStatus batch_command(const Arguments& arguments) {
  const bool from_arrays = std::any_of(arguments.inputs.begin(), arguments.inputs.end(),
                                       [](const std::string& path) { return has_ending(path, ".NPZ"); });
  if (from_arrays && arguments.inputs.size() > 1) throw InputError("a .npz file must be the only input");
  const bool json = arguments.json || has_ending(arguments.output, ".JSONL");
  const io::BatchFormat format = has_ending(arguments.output, ".NPZ") ? io::BatchFormat::kNpz
                                 : json                               ? io::BatchFormat::kJsonLines
                                                                      : io::BatchFormat::kCsv;
  io::require_writable(arguments.output);

  const InterruptGuard guard;
  const io::BatchReport report = from_arrays ? solve_arrays(arguments) : solve_files(arguments);
  io::write_batch(arguments.output, format, report);

  std::map<Status, std::int64_t> counts;
  for (const Status status : report.result.status) ++counts[status];
  std::string summary = fmt::format("{} problems", report.result.status.size());
  for (const auto& [status, count] : counts) summary += fmt::format(", {} {}", count, to_string(status));
  fmt::print(stderr, "{}\n", summary);
  if (counts.contains(Status::kInvalidInput)) return kBadInput;
  return counts.empty() || is_answer(counts.rbegin()->first) ? kAnswered : kUnanswered;
}

}  // namespace denselp::cli
