// Sends a batch in host memory to the engine that suits it, and solves again what that engine leaves.
#include "denselp/batch.hpp"

#include <fmt/core.h>

#include "batch/batch_run.hpp"
#include "batch/plan.hpp"
#include "cpu/batch/batch.hpp"
#include "cpu/engine.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/engine.hpp"
#include "cuda/matrix.hpp"
#include "pipeline/backend.hpp"

namespace denselp {
namespace {

/// From this many entries, problems that share their matrix are quicker on a shared tableau with delayed updates.
constexpr std::int64_t kSmallestSharedTableau = 30'000;

class HostBatch {
 public:
  HostBatch(const BatchView& batch, const BatchOutput& output, const BatchOptions& options)
      : run_(batch, output, options), batch_(run_.job.batch), sampler_(sampler_on_host(batch_)) {
    if (is_sparse(batch_)) take_sparse_matrix();
    if (run_.plain && !is_sparse(batch_)) long_members_ = classify(run_.job, sampler_);
  }

  BatchSummary solve() {
    const bool small_for_cores = run_.small;
    run_.small = run_.small || gpu_batches(batch_, long_members_);
    choose_engine();
    if (batch_.count == 0 || !run_.keep_going(true)) {
      mark_from(0);
    } else if (run_.summary.backend == Backend::kCpu || !on_gpus()) {
      run_.small = small_for_cores;
      on_cores();
    }
    return run_.summarise();
  }

 private:
  /// A batch engine reads a dense matrix, so a small one is made dense.
  void take_sparse_matrix() {
    const std::vector<double> zeros(std::max(batch_.rows, batch_.columns));
    ModelView shape;
    shape.cost = shape.column_lower = shape.column_upper = std::span(zeros).first(batch_.columns);
    shape.row_lower = shape.row_upper = std::span(zeros).first(batch_.rows);
    matrix_ = Problem(SparseModelView{shape, batch_.sparse_matrix}, run_.options.solve.threads).matrix;
    if (run_.entries > kLargestSmallProblem && !suits_dense_storage(matrix_->nonzeros(), run_.entries)) return;
    dense_.resize(run_.entries);
    matrix_->on_host()->for_each_nonzero(
        [&](int i, int j, double entry) { dense_[std::int64_t{i} * batch_.columns + j] = entry; });
    matrix_.reset();
    batch_.sparse_matrix = {};
    batch_.matrix = {dense_.data(), 0, 1, batch_.columns};
  }

  /// The one matrix of all the members, in host memory. It is null if they have none, or if it is not finite.
  std::shared_ptr<const Matrix> shared_matrix() {
    if (!run_.plain || !shares_matrix(batch_)) return nullptr;
    if (matrix_) return matrix_;
    const BatchArray& given = batch_.matrix;
    const bool is_packed = given.data != nullptr && given.entry_stride == 1 && given.row_stride == batch_.columns;
    if (!is_packed) {
      dense_.resize(run_.entries);
      pack_matrices(batch_, 0, 1, dense_.data());
    }
    const cpu::DenseMatrix dense = {is_packed ? given.data : dense_.data(), batch_.rows, batch_.columns};
    matrix_ = std::make_shared<cpu::Matrix>(dense, run_.options.solve.threads);
    return matrix_->is_finite() ? matrix_ : nullptr;
  }

  void choose_engine() {
    constexpr double kBatchDiscount = 50;  // See Options::smallest_gpu_job.
    const Options& options = run_.options.solve;
    auto size = static_cast<double>(run_.entries);
    if (matrix_ && cpu::is_factored(*matrix_, options.tableau)) {
      size = 0;
    } else if (options.smallest_gpu_job != Options{}.smallest_gpu_job) {
      size *= static_cast<double>(batch_.count) / kBatchDiscount;
    } else if (run_.small && options.backend == Backend::kAuto) {
      const auto wins_with = [&](int gpus) {
        return gpus_would_win(batch_, gpus, cpu::usable_threads(options.threads), cuda::has_started(), long_members_);
      };
      // Even counting the GPUs loads the driver, so that waits until one or two would win.
      const bool wins =
          (wins_with(1) || wins_with(2)) &&
          wins_with(run_.devices.empty() ? std::max(cuda::device_count(), 1) : static_cast<int>(run_.devices.size()));
      size = wins ? kInfinity : 0;
    }
    if (wants_gpu(options, size)) keep_usable_devices();
    const BackendChoice choice = choose_backend(options, run_.first_device(), size);
    run_.summary.backend = choice.backend;
    if (!choice.warning.empty()) run_.summary.warnings.push_back(choice.warning);
  }

  /// Leaves out each GPU that is busy or broken, as long as another one works. One that was asked for by its number
  /// under Backend::kCuda is an error.
  void keep_usable_devices() {
    const bool named = !run_.devices.empty();
    const int present = named ? 0 : std::max(cuda::device_count(), 1);  // If there is none, its probe says why.
    for (int device = 0; device < present; ++device) run_.devices.push_back(device);
    std::vector<int> usable;
    std::vector<std::string> faults;
    for (const int device : run_.devices) {
      if (!run_.small && !usable.empty()) break;  // Large problems use one GPU, and a probe creates a context.
      if (named && run_.options.solve.backend == Backend::kCuda) require_gpu(device);
      const std::string fault = cuda::availability(device).fault;
      if (fault.empty()) usable.push_back(device);
      if (!fault.empty()) faults.push_back(fault + ", so the batch ran without it");
    }
    if (usable.empty()) return;
    run_.devices = std::move(usable);
    run_.summary.warnings = std::move(faults);
  }

  /// Returns false if the CPU must solve the batch after all.
  bool on_gpus() {
    const Options& options = run_.options.solve;
    try {
      if (run_.small) {
        in_gpu_batch_engine();
        return true;
      }
      BatchRun::Members members = {.count = batch_.count, .backend = options.backend};
      if (const auto shared = shared_matrix()) {
        members.matrix = cuda::upload_matrix(shared->on_host(), run_.first_device());
        members.make_shortcut = share_tableau(
            batch_, members.matrix, run_.single_options(options.backend, true, options.threads), options.threads);
      }
      run_.one_by_one(run_.job, members);
      return true;
    } catch (const ResourceError& error) {
      if (options.backend == Backend::kCuda) throw;
      run_.summary.warnings.push_back(fmt::format("the GPU failed ({}), so the CPU solved the batch", error.what()));
      run_.summary.backend = Backend::kCpu;
      run_.start_again();
      return false;
    }
  }

  /// The members that it leaves wait until the GPUs are done, and then have all the cores.
  void in_gpu_batch_engine() {
    rules::BatchJob plan = run_.job;
    plan_batch(plan, sampler_, Backend::kCuda, long_members_);
    std::vector<std::int64_t> left;
    const auto done = [&](std::int64_t begin, std::int64_t end) {
      for (std::int64_t problem = begin; problem < end; ++problem) {
        if (plan.output.status[problem] == rules::kNeedsFallback) left.push_back(problem);
      }
      run_.finished = end - std::ssize(left);
      run_.guarded([&] { run_.keep_going(true); });
      return run_.keep_going(false);
    };
    mark_from(cuda::solve_batch(plan, run_.devices, run_.options.solve.threads, run_.options.chunk, done));
    run_.one_by_one(run_.job, {std::ssize(left), left.data()});
  }

  void on_cores() {
    const int threads = cpu::usable_threads(run_.options.solve.threads);
    const Options preparing = run_.single_options(Backend::kCpu, true, threads);
    const bool is_sizeable = run_.entries >= kSmallestSharedTableau;
    BatchRun::Members members = {batch_.count};
    if (run_.plain && !is_sparse(batch_) && (is_sizeable || has_varying(batch_)))
      members.make_shortcut = share_working_set(run_.job, preparing);
    if (is_sizeable && !members.make_shortcut) members.matrix = shared_matrix();
    if (members.matrix)
      members.make_shortcut =
          share_tableau(batch_, members.matrix, preparing, run_.workers_for(members) > 1 ? 1 : threads);
    if (members.make_shortcut || !run_.small || cores_prefer_alone(batch_, long_members_))
      return run_.one_by_one(run_.job, members);

    rules::BatchJob plan = run_.job;
    plan_batch(plan, sampler_, Backend::kCpu, long_members_);
    const auto done = [&](std::int64_t begin, std::int64_t end, bool calling_thread) {
      run_.guarded([&] {
        for (std::int64_t problem = begin; problem < end; ++problem) {
          if (plan.output.status[problem] == rules::kNeedsFallback)
            run_.solve_alone(run_.job, problem, run_.single_options(Backend::kCpu, calling_thread, 1));
        }
        run_.finished += end - begin;
        run_.keep_going(calling_thread);
      });
      return run_.keep_going(false);
    };
    mark_from(cpu::solve_batch(plan, threads, run_.options.chunk, done));
  }

  /// A limit has left these members.
  void mark_from(std::int64_t first) {
    for (; first < batch_.count; ++first) store_blank(run_.stop(), batch_, run_.job.output, first);
  }

  BatchRun run_;
  BatchView& batch_;
  Sampler sampler_;
  LongMembers long_members_;
  std::vector<double> dense_;
  std::shared_ptr<const Matrix> matrix_;
};

}  // namespace

BatchSummary solve_batch(const BatchView& batch, const BatchOutput& output, const BatchOptions& options) {
  return HostBatch(batch, output, options).solve();
}

}  // namespace denselp
