// denselp-bench-batch [memory COUNT]: batches on the CPU engine against GLPK, called for one problem after another.
#include <fmt/core.h>
#include <glpk.h>
#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <memory>
#include <numeric>

#include "batch/batch_job.hpp"
#include "batch/plan.hpp"
#include "bench/families.hpp"
#include "cpu/batch/batch.hpp"
#include "model/limits.hpp"

namespace denselp::bench {
namespace {

/// Microseconds a problem: the median of five runs.
template <class Run>
double time_each(std::int64_t count, Run run) {
  std::array<double, 5> times = {};
  for (double& time : times) {
    const Stopwatch clock;
    run();
    time = 1e6 * clock.seconds() / static_cast<double>(count);
  }
  std::sort(times.begin(), times.end());
  return times[2];
}

/// Maximises over rows with upper bounds, and columns that are non-negative or free.
class Glpk {
 public:
  explicit Glpk(const BatchView& batch) : batch_(batch), indices_(batch.columns + 1), row_(batch.columns + 1) {
    std::iota(indices_.begin(), indices_.end(), 0);
    glp_init_smcp(&settings_);
    settings_.msg_lev = GLP_MSG_OFF;
  }

  /// If only the costs differ, it keeps its model and its basis.
  double solve(std::int64_t k) {
    if (!lp_ || !shares_matrix(batch_)) build(k);
    for (int j = 0; j < batch_.columns; ++j)
      glp_set_obj_coef(lp_.get(), j + 1, batch_.cost.data[k * batch_.cost.problem_stride + j]);
    glp_simplex(lp_.get(), &settings_);
    return glp_get_status(lp_.get()) == GLP_OPT ? glp_get_obj_val(lp_.get()) : NAN;
  }

 private:
  void build(std::int64_t k) {
    lp_.reset(glp_create_prob());
    glp_set_obj_dir(lp_.get(), GLP_MAX);
    glp_add_rows(lp_.get(), batch_.rows);
    glp_add_cols(lp_.get(), batch_.columns);
    for (int j = 0; j < batch_.columns; ++j)
      glp_set_col_bnds(lp_.get(), j + 1, batch_.column_lower.data[j] == 0 ? GLP_LO : GLP_FR, 0, 0);
    for (int i = 0; i < batch_.rows; ++i) {
      std::copy_n(batch_.matrix.data + k * batch_.matrix.problem_stride + i * batch_.matrix.row_stride, batch_.columns,
                  row_.begin() + 1);
      glp_set_mat_row(lp_.get(), i + 1, batch_.columns, indices_.data(), row_.data());
      glp_set_row_bnds(lp_.get(), i + 1, GLP_UP, 0, batch_.row_upper.data[k * batch_.row_upper.problem_stride + i]);
    }
  }

  const BatchView& batch_;
  std::unique_ptr<glp_prob, decltype(&glp_delete_prob)> lp_{nullptr, glp_delete_prob};
  glp_smcp settings_ = {};
  std::vector<int> indices_;
  std::vector<double> row_;
};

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
  const auto over_chunks = [&](auto copy) {
    return time_each(count, [&] {
      for (std::int64_t part = 0; part < 4; ++part) copy(part);
    });
  };
  return over_chunks([&](std::int64_t part) { packed.take(job.batch, part * chunk, chunk, 0, false); }) /
         over_chunks([&](std::int64_t part) {
           std::copy_n(&source[part * packed.input_bytes], packed.input_bytes, staging.as<char>());
         });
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
    return time_each(batch.count, [&] {
      rules::BatchJob job = make_batch_job(batch, result.output(), {});
      job.tries_single = true;
      cpu::solve_batch(
          job, 1, 0, [](auto...) { return true; }, layout);
    });
  };
  const bool fits_lanes = std::max(batch.rows, batch.columns) <= cpu::kLargestAcrossProblems;
  const std::string layouts =
      fits_lanes ? fmt::format("; along rows {:.2f}, across problems {:.2f}", in_layout(cpu::BatchLayout::kAlongRows),
                               in_layout(cpu::BatchLayout::kAcrossProblems))
                 : "";
  const double two = time_each(batch.count, [&] { solve_batch(batch, result.output(), on_threads(2)); });
  const double one = time_each(batch.count, [&] { solve_batch(batch, result.output(), on_threads(1)); });
  const std::int64_t sample = batch.count / 20;
  bool agree = true;
  Glpk glpk(batch);
  const double peer = time_each(sample, [&] {
    for (std::int64_t k = 0; k < sample; ++k) {
      const double objective = glpk.solve(k);
      agree = agree && result.status[k] == Status::kOptimal &&
              std::abs(objective - result.objective[k]) <= 1e-7 * std::max(1.0, std::abs(objective));
    }
  });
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
