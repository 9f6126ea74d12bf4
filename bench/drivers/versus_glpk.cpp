// denselp-bench-batch [memory COUNT]: batches on the CPU engine against GLPK, called for one problem after another.
#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "batch/batch_job.hpp"
#include "batch/plan.hpp"
#include "bench/drivers/glpk_loop.hpp"
#include "bench/families.hpp"
#include "cpu/batch/batch.hpp"
#include "model/limits.hpp"

namespace denselp::bench {
namespace {

/// Microseconds a problem for each of several runs, which take turns so that a noisy spell slows them alike.
template <class... Runs>
std::array<double, sizeof...(Runs)> time_in_turn(std::int64_t count, Runs... runs) {
  constexpr int kRounds = 9;
  std::array<std::array<double, kRounds>, sizeof...(Runs)> times = {};
  for (int round = 0; round < kRounds; ++round) {
    std::size_t next = 0;
    const auto time = [&](auto& run) {
      const Stopwatch clock;
      run();
      times[next++][round] = 1e6 * clock.seconds() / static_cast<double>(count);
    };
    (time(runs), ...);
  }
  std::array<double, sizeof...(Runs)> medians = {};
  std::ranges::transform(times, medians.begin(), [](auto each) {
    std::ranges::sort(each);
    return each[kRounds / 2];
  });
  return medians;
}

BatchOptions on_threads(int threads) {
  BatchOptions options;
  options.solve.backend = Backend::kCpu;
  options.solve.threads = threads;
  return options;
}

/// One thread's work to stage a batch for a GPU, chunk after chunk, over that of copying as many bytes.
double packing_over_memcpy(const rules::BatchJob& job) {
  const std::int64_t count = job.batch.count;
  const std::int64_t chunk = count / 4;
  const Buffer staging(PackedBatch(job, chunk, PackedBatch::Form::kAsGiven).bytes);
  const PackedBatch packed(job, chunk, PackedBatch::Form::kAsGiven, staging.as<char>());
  const std::vector<char> source(4 * packed.input_bytes, 1);
  const auto over_chunks = [](auto copy) {
    return [copy] {
      for (std::int64_t part = 0; part < 4; ++part) copy(part);
    };
  };
  const auto [packing, copying] = time_in_turn(
      count, over_chunks([&](std::int64_t part) { packed.take(job.batch, part * chunk, chunk, 0, false); }),
      over_chunks([&](std::int64_t part) {
        std::copy_n(&source[part * packed.input_bytes], packed.input_bytes, staging.as<char>());
      }));
  return packing / copying;
}

/// The same for a batch that has each array in one piece, as NumPy users pass it.
double contiguous_packing_over_memcpy(rules::BatchJob job) {
  const PackedBatch contiguous = PackedBatch::on_host(job, job.batch.count, PackedBatch::Form::kAsGiven);
  contiguous.take(job.batch, 0, job.batch.count, 0, true);
  job.batch = contiguous.batch;
  return packing_over_memcpy(job);
}

/// Returns whether the objectives agree.
bool compare(const std::string& name, const BatchView& batch) {
  BatchResult result(batch.count, batch.rows, batch.columns);
  const auto in_layout = [&](cpu::BatchLayout layout) {
    return [&, layout] {
      rules::BatchJob job = make_batch_job(batch, result.output(), {});
      job.tries_single = true;
      cpu::solve_batch(
          job, 1, 0, [](auto...) { return true; }, layout);
    };
  };
  std::string layouts;
  if (std::max(batch.rows, batch.columns) <= cpu::kLargestAcrossProblems) {
    const auto [along, across] = time_in_turn(batch.count, in_layout(cpu::BatchLayout::kAlongRows),
                                              in_layout(cpu::BatchLayout::kAcrossProblems));
    layouts = fmt::format("; along rows {:.2f}, across problems {:.2f}", along, across);
  }
  constexpr int kPeerShare = 20;  // GLPK solves one in this many.
  bool agree = true;
  GlpkLoop glpk(batch);
  const auto [two, one, sampled] = time_in_turn(
      batch.count, [&] { solve_batch(batch, result.output(), on_threads(2)); },
      [&] { solve_batch(batch, result.output(), on_threads(1)); },
      [&] {
        for (std::int64_t k = 0; k < batch.count / kPeerShare; ++k) {
          const double objective = glpk.solve(k);
          agree = agree && result.status[k] == Status::kOptimal &&
                  std::abs(objective - result.objective[k]) <= 1e-7 * std::max(1.0, std::abs(objective));
        }
      });
  const std::int64_t sample = batch.count / kPeerShare;
  const double peer = sampled * static_cast<double>(batch.count) / static_cast<double>(sample);
  const rules::BatchJob job = make_batch_job(batch, result.output(), {});
  const double pivots =
      std::accumulate(result.iterations.begin(), result.iterations.end(), 0.0) / static_cast<double>(batch.count);
  fmt::print(
      "{:12} {:8.2f} us, {:5.1f} pivots; GLPK {:7.1f} us, {:4.1f} x; two threads {:.2f} x; packing {:.2f} x "
      "memcpy, strided {:.2f}{}{}\n",
      name, one, pivots, peer, peer / one, one / two, contiguous_packing_over_memcpy(job), packing_over_memcpy(job),
      layouts, agree ? "" : "  DIFFERS");
  return agree;
}

bool compare_gauss(int size) {
  return compare(fmt::format("gauss {}", size), FamilyBatch("gauss", 6'400'000 / (size * size), size, size).view());
}

void report_memory(int count) {
  const auto peak = [] {
    rusage usage = {};
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
  };
  const FamilyBatch support("support", count, 100, 10);
  BatchResult result(count, 100, 10);
  const long before = peak();
  solve_batch(support.view(), result.output(), on_threads(2));
  fmt::print("{} problems raise the peak memory by {} KiB\n", count, peak() - before);
}

}  // namespace
}  // namespace denselp::bench

int main(int argc, char** argv) {
  using namespace denselp::bench;
  try {
    if (argc == 3 && std::string(argv[1]) == "memory") {
      report_memory(std::atoi(argv[2]));
      return 0;
    }
    if (argc != 1) throw denselp::InputError("usage: denselp-bench-batch [memory COUNT]");
    bool agree = true;
    for (const int size : {8, 16, 32, 64, 128}) agree = compare_gauss(size) && agree;
    return compare("support", FamilyBatch("support", 20'000, 100, 10).view()) && agree ? 0 : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
