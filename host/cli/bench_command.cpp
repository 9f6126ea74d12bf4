#include <fmt/core.h>

#include <charconv>

#include "bench/families.hpp"
#include "cli/bench_report.hpp"
#include "cli/commands.hpp"
#include "cli/terminal.hpp"
#include "io/batch_file.hpp"
#include "io/output.hpp"
#include "io/text.hpp"
#include "model/validate.hpp"

namespace denselp::cli {
namespace {

/// "ROWSxCOLUMNS", or one number that the family gives its own proportions.
std::pair<int, int> parse_size(const std::string& family, std::string_view text) {
  constexpr int kLargest = 100'000'000;
  const auto side = [&](std::string_view digits) {
    int value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
    if (error != std::errc() || end != digits.data() + digits.size() || value < 1 || value > kLargest)
      throw InputError(fmt::format("the size {} is neither a count nor ROWSxCOLUMNS", io::quote(text)));
    return value;
  };
  const std::size_t cross = text.find('x');
  if (cross == std::string_view::npos) return bench::shape_of(family, side(text));
  return {side(text.substr(0, cross)), side(text.substr(cross + 1))};
}

class BenchRun {
 public:
  BenchRun(const Arguments& arguments, bench::Settings settings)
      : arguments_(arguments), settings_(std::move(settings)) {}

  Measurements run() {
    for (const std::string& path : arguments_.inputs) add_file(path);
    if (arguments_.inputs.empty()) add_families();
    return std::move(measurements_);
  }

 private:
  void add_file(const std::string& path) {
    if (io::has_ending(path, ".NPZ")) return add(path, io::NpzBatch(path, arguments_.reading).view());
    add(path, read_and_warn(path, arguments_.reading));
  }

  void add_families() {
    using Words = std::vector<std::string>;
    const BenchArguments& given = arguments_.bench;
    Words sizes = given.sizes;
    Words batch_sizes = given.batch_sizes;
    if (sizes.empty() && batch_sizes.empty()) {
      sizes = {"100", "200", "400", "800"};
      if (bench::uses_gpu(settings_)) sizes.insert(sizes.end(), {"1600", "3200"});
      batch_sizes = {"8", "16", "32", "64"};
    }
    const auto families = [&](const Words& usual) { return given.families.empty() ? usual : given.families; };
    for (const std::string& size : sizes) parse_size("gauss", size);  // A slip shows before the work.
    for (const std::string& size : batch_sizes) parse_size("gauss", size);
    for (const std::string& family : families({"gauss", "game", "equality", "minimax", "quantile"})) {
      for (const std::string& size : family == "support" ? Words() : sizes) {
        const auto [rows, columns] = parse_size(family, size);
        add(family, bench::make_problem(family, rows, columns, 1));
      }
    }
    for (const std::string& family : families({"gauss", "support"})) {
      for (const std::string& size : batch_sizes) {
        constexpr std::int64_t kEntries = 6'400'000;
        const auto [rows, columns] = parse_size(family, size);
        const std::int64_t count = given.count > 0 ? given.count : kEntries / (std::int64_t{rows} * columns + 16) + 1;
        add(family, bench::FamilyBatch(family, count, rows, columns).view());
      }
    }
    if (measurements_.empty() && !InterruptGuard::interrupted())
      throw InputError("support is a family of batches, and needs --batch-sizes");
  }

  template <class Problem>
  void add(const std::string& name, const Problem& problem) {
    if (InterruptGuard::interrupted()) return;
    if (StatusLine::available())
      line_.show(fmt::format("{} measured; now {}", measurements_.size(), io::printable(name)));
    measurements_.push_back(bench::measure(name, problem, settings_));
  }

  const Arguments& arguments_;
  bench::Settings settings_;
  StatusLine line_;
  Measurements measurements_;
};

}  // namespace

ExitStatus bench_command(const Arguments& arguments) {
  bench::Settings settings = {arguments.options, arguments.bench.repeats};
  validate(settings.options);
  settings.options.interrupted = InterruptGuard::interrupted;
  if (settings.options.time_limit == kInfinity) settings.textbook_time_limit = 2;
  const bench::Hardware hardware(settings.options.threads,
                                 bench::uses_gpu(settings) ? std::optional(settings.options.device) : std::nullopt);
  io::require_writable(arguments.output);
  io::require_writable(arguments.plot);
  warn_of_ending(arguments.plot, "SVG");
  warn_of_ending(arguments.output, arguments.wants_json() ? "JSON" : "text");
  const InterruptGuard guard;
  const Measurements measurements = BenchRun(arguments, settings).run();

  if (!arguments.output.empty() && arguments.output != "-") io::write_file("-", bench_text(hardware, measurements));
  io::write_file(arguments.output, (arguments.wants_json() ? bench_json : bench_text)(hardware, measurements));
  if (!arguments.plot.empty()) io::write_file(arguments.plot, bench_chart(hardware, measurements));
  for (const bench::Measurement& measurement : measurements) {
    for (const bench::Timing& timing : measurement.timings) {  // The textbook's answer is unchecked, and may be wrong.
      if (timing.engine != "textbook" && timing.outcome == bench::Outcome::kDiffers) return kUnanswered;
    }
  }
  return InterruptGuard::interrupted() ? kUnanswered : kAnswered;
}

}  // namespace denselp::cli
