#include "bench/measure.hpp"

#include <algorithm>
#include <numeric>

#include "batch/batch_job.hpp"
#include "batch_arrays.hpp"
#include "bench/textbook.hpp"
#include "cuda/batch/batch.hpp"
#include "denselp/transform.hpp"
#include "model/limits.hpp"
#include "pipeline/backend.hpp"

namespace denselp::bench {
namespace {

/// The textbook solver takes a sample of a batch, and no tableau over this many entries.
constexpr std::int64_t kTextbookSample = 200;
constexpr double kLargestTextbookTableau = 5e7;

struct Run {
  double seconds = 0;
  double transfer_seconds = 0;
  std::vector<Status> status;
  std::vector<double> objective;
  double iterations = 0;
};

Times summarise(std::vector<double> seconds) {
  std::sort(seconds.begin(), seconds.end());
  return {(seconds[seconds.size() / 2] + seconds[(seconds.size() - 1) / 2]) / 2, seconds.front(), seconds.back()};
}

bool stopped(const Run& run) {
  return std::any_of(run.status.begin(), run.status.end(), [](Status status) {
    return status == Status::kTimeLimit || status == Status::kIterationLimit || status == Status::kInterrupted;
  });
}

Outcome compare(const Run& run, const Run& reference, double tolerance) {
  if (stopped(run)) return Outcome::kStopped;
  for (std::size_t k = 0; k < run.status.size() && !stopped(reference); ++k) {
    const double allowed = 10 * tolerance * std::max(1.0, std::abs(reference.objective[k]));
    if (run.status[k] != reference.status[k] || run.status[k] == Status::kNumericalTrouble ||
        (run.status[k] == Status::kOptimal && !(std::abs(run.objective[k] - reference.objective[k]) <= allowed)))
      return Outcome::kDiffers;
  }
  return Outcome::kAgrees;
}

class Contest {
 public:
  Contest(Measurement measurement, const Settings& settings)
      : measurement_(std::move(measurement)), settings_(settings) {}

  /// Repeats until the count is reached or the time limit is used up. A GPU first gets one run to start up in.
  template <class Solve>
  Timing& enter(const std::string& engine, Solve solve) {
    if (engine == "cuda") solve();
    const double budget = engine == "textbook" ? settings_.textbook_time_limit : settings_.options.time_limit;
    const Stopwatch clock;
    std::vector<double> whole;
    std::vector<double> resident;
    Run run;
    do {
      run = solve();
      const auto problems = static_cast<double>(std::max<std::size_t>(run.status.size(), 1));
      whole.push_back(run.seconds / problems);
      resident.push_back((run.seconds - run.transfer_seconds) / problems);
      run.iterations /= problems;
    } while (std::ssize(whole) < settings_.repeats && !stopped(run) && clock.seconds() < budget);
    if (measurement_.timings.empty()) reference_ = run;
    return measurement_.timings.emplace_back(
        Timing{engine, compare(run, reference_, settings_.options.tolerance), summarise(whole),
               engine == "cuda" ? std::optional(summarise(resident)) : std::nullopt, run.iterations});
  }

  /// Converting to the standard form is left out of its time.
  template <class MakeModel>
  void enter_textbook(std::int64_t count, MakeModel make_model) {
    std::vector<Model> forms;
    std::vector<double> signs;
    for (std::int64_t k = 0; k < count; ++k) {
      const Model model = make_model(k);
      const ModelView view = model;
      const Variables variables{view};
      double boxed = 0;
      for (int v = 0; v < variables.count(); ++v)
        boxed += variables.lower(v) < variables.upper(v) && variables.upper(v) - variables.lower(v) < kInfinity ? 1 : 0;
      const double entries = (model.rows() + boxed) * (variables.count() + boxed);
      if (entries * static_cast<double>(k + 1) > kLargestTextbookTableau || has_empty_range(model) ||
          reference_.status[k] == Status::kInvalidInput)
        break;
      forms.push_back(standard_form(model));
      signs.push_back(sense_sign(model.sense));
    }
    if (forms.empty()) return measurement_.timings.push_back({"textbook", Outcome::kSkipped, {}, {}, 0});
    enter("textbook", [&] {
      Run run;
      const Stopwatch clock;
      const std::function<bool()> out_of_time = [&] {
        return clock.seconds() > settings_.textbook_time_limit ||
               (settings_.options.interrupted && settings_.options.interrupted());
      };
      for (std::size_t k = 0; k < forms.size() && (k == 0 || !out_of_time()); ++k) {
        const TextbookAnswer answer = solve_by_textbook(forms[k], out_of_time);
        run.status.push_back(answer.status);
        run.objective.push_back(signs[k] * answer.objective);
        run.iterations += static_cast<double>(answer.iterations);
      }
      run.seconds = clock.seconds();
      return run;
    });
  }

  Measurement result() { return std::move(measurement_); }

 private:
  Measurement measurement_;
  const Settings& settings_;
  Run reference_;
};

std::vector<Backend> backends(const Settings& settings) {
  return uses_gpu(settings) ? std::vector{Backend::kCpu, Backend::kCuda} : std::vector{Backend::kCpu};
}

/// The batch's time with its inputs and outputs already on the GPU.
Times resident_times(BatchView batch, const BatchOptions& options, int repeats) {
  const int device = options.devices[0];
  std::vector<std::shared_ptr<void>> memory;
  for_each_input(
      [&](const char*, int vectors, int length, BatchArray& array) {
        const std::int64_t size = std::int64_t{vectors} * length;
        const std::int64_t count = array.problem_stride == 0 ? 1 : batch.count;
        std::vector<double> packed(count * size);
        pack(array, 0, count, vectors, length, packed.data());
        memory.push_back(cuda::upload(packed, device));
        array = {static_cast<double*>(memory.back().get()), array.problem_stride == 0 ? 0 : size, 1, length};
      },
      batch);
  BatchOutput output;
  for_each_output(
      [&]<class T>(const char*, std::int64_t entries, T*& array) {
        array = static_cast<T*>(memory.emplace_back(cuda::allocate(batch.count * entries * sizeof(T), device)).get());
      },
      batch.rows, batch.columns, output);
  std::vector<double> seconds(repeats);
  for (double& time : seconds) {
    const Stopwatch clock;
    solve_batch_on_device(batch, output, nullptr, options);
    time = clock.seconds() / static_cast<double>(batch.count);
  }
  return summarise(seconds);
}

}  // namespace

const Timing* Measurement::find(std::string_view engine) const {
  const auto found =
      std::find_if(timings.begin(), timings.end(), [&](const Timing& timing) { return timing.engine == engine; });
  return found == timings.end() || found->outcome == Outcome::kSkipped ? nullptr : &*found;
}

bool uses_gpu(const Settings& settings) {
  return settings.options.backend != Backend::kCpu &&
         available({Backend::kCuda, {}}, settings.options, settings.options.device).backend.choice == Backend::kCuda;
}

Measurement measure(const std::string& name, const Model& model, const Settings& settings) {
  Contest contest({name, model.rows(), model.columns(), 0, {}}, settings);
  Options options = settings.options;
  for (const Backend backend : backends(settings)) {
    options.backend = backend;
    std::vector<std::pair<std::string, double>> stages;
    Timing& timing = contest.enter(std::string(to_string(backend)), [&] {
      const Stopwatch clock;
      const StageLog log;
      const Result result = solve(model, options);
      stages.clear();
      for (int k = 0; k < std::ssize(kStageNames); ++k) {
        const double seconds = log.seconds(static_cast<Stage>(k));
        if (seconds > 0) stages.emplace_back(kStageNames[k], seconds);
      }
      return Run{clock.seconds(),
                 result.transfer_seconds,
                 {result.status},
                 {result.objective},
                 static_cast<double>(result.iterations)};
    });
    timing.stages = std::move(stages);
  }
  contest.enter_textbook(1, [&](std::int64_t) { return model; });
  return contest.result();
}

Measurement measure(const std::string& name, const BatchView& batch, const Settings& settings) {
  if (batch.count == 0) throw InputError(name + ": the batch is empty");
  Contest contest({name, batch.rows, batch.columns, batch.count, {}}, settings);
  BatchOptions options = {settings.options, {settings.options.device}, 0, {}};
  BatchResult result(batch.count, batch.rows, batch.columns);
  for (const Backend backend : backends(settings)) {
    options.solve.backend = backend;
    Timing& timing = contest.enter(std::string(to_string(backend)), [&] {
      const Stopwatch clock;
      solve_batch(batch, result.output(), options);
      return Run{clock.seconds(), 0, result.status, result.objective,
                 std::accumulate(result.iterations.begin(), result.iterations.end(), 0.0)};
    });
    if (backend == Backend::kCuda) timing.without_transfers = resident_times(batch, options, settings.repeats);
  }
  contest.enter_textbook(std::min(batch.count, kTextbookSample), [&](std::int64_t k) { return member_of(batch, k); });
  return contest.result();
}

}  // namespace denselp::bench
