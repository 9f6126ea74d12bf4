// Sends a batch in host memory to the engine that suits it, and solves again what that engine leaves.
#include "denselp/batch.hpp"

#include <fmt/core.h>

#include "batch/batch_run.hpp"
#include "batch/plan.hpp"
#include "cpu/batch/batch.hpp"
#include "cuda/batch/batch.hpp"
#include "cuda/engine.hpp"
#include "cuda/matrix.hpp"
#include "pipeline/backend.hpp"
#include "pipeline/thresholds.hpp"

namespace denselp {
namespace {

/// Throws an InputError if a given basis holds a number that is no status. As unsigned bytes, those are the largest.
void validate_statuses(const BatchView& batch) {
  const std::int64_t bases = batch.basis.shared ? 1 : batch.count;
  const auto as_byte = [](BasisStatus status) { return static_cast<std::uint8_t>(status); };
  for (const auto statuses :
       {std::span(batch.basis.columns, bases * batch.columns), std::span(batch.basis.rows, bases * batch.rows)}) {
    if (!statuses.empty()) basis_status_of(static_cast<int>(std::ranges::max(statuses, {}, as_byte)));
  }
}

class HostBatch {
 public:
  HostBatch(const BatchView& batch, const BatchOutput& output, const BatchOptions& options)
      : run_(batch, output, options), batch_(run_.job.batch) {
    if (is_sparse(batch_)) take_sparse_matrix();
    if (rules::has_basis(batch)) validate_statuses(batch);
  }

  BatchSummary solve() {
    const Options& options = run_.options.solve;
    const BatchPlan plan = make_plan(traits_of(run_.job, options, sampler_on_host(run_.job), false), run_.job, options,
                                     this_machine(options));
    count_job(plan.backend);
    if (plan.backend.choice == Backend::kCuda) keep_usable_devices(plan.on_gpu);
    const BackendChoice found = available(plan.backend, options, run_.first_device());
    run_.summary.backend = found.backend.choice;
    run_.summary.route.push_back({"backend", to_string(found.backend.choice), found.backend.reason});
    if (!found.warning.empty()) run_.summary.warnings.push_back(found.warning);
    if (batch_.count == 0 || !run_.keep_going(true)) {
      mark_from(0);
    } else if (run_.summary.backend == Backend::kCpu || !on_gpus(plan.on_gpu)) {
      follow(plan.on_cpu, Backend::kCpu);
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
    const std::int64_t entries = matrix_->entries();
    if (entries > thresholds::kCachedEntries && !suits_dense_storage(matrix_->nonzeros(), entries)) return;
    dense_.resize(entries);
    matrix_->on_host()->for_each_nonzero(
        [&](int i, int j, double entry) { dense_[std::int64_t{i} * batch_.columns + j] = entry; });
    matrix_.reset();
    batch_.sparse_matrix = {};
    batch_.matrix = {dense_.data(), 0, 1, batch_.columns};
  }

  /// The one matrix of all the members, in host memory. It is null if it is not finite.
  std::shared_ptr<const Matrix> shared_matrix() {
    if (matrix_) return matrix_;
    const BatchArray& given = batch_.matrix;
    const bool is_packed = given.data != nullptr && given.entry_stride == 1 && given.row_stride == batch_.columns;
    if (!is_packed) {
      dense_.resize(std::int64_t{batch_.rows} * batch_.columns);
      pack_matrices(batch_, 0, 1, dense_.data());
    }
    const cpu::DenseMatrix dense = {is_packed ? given.data : dense_.data(), batch_.rows, batch_.columns};
    matrix_ = std::make_shared<cpu::Matrix>(dense, run_.options.solve.threads);
    return matrix_->is_finite() ? matrix_ : nullptr;
  }

  /// Leaves out each GPU that is busy or broken, as long as another one works. One that was asked for by its number
  /// under Backend::kCuda is an error.
  void keep_usable_devices(const BatchRoute& route) {
    const bool named = !run_.devices.empty();
    const int present = named ? 0 : std::max(cuda::device_count(), 1);  // If there is none, its probe says why.
    for (int device = 0; device < present; ++device) run_.devices.push_back(device);
    std::vector<int> usable;
    std::vector<std::string> faults;
    for (const int device : run_.devices) {
      if (!route.engine.choice && !usable.empty()) break;  // Large problems use one GPU, and a probe creates a context.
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
  bool on_gpus(const BatchRoute& route) {
    try {
      follow(route, Backend::kCuda);
      return true;
    } catch (const ResourceError& error) {
      if (run_.options.solve.backend == Backend::kCuda) throw;
      run_.summary.warnings.push_back(fmt::format("the GPU failed ({}), so the CPU solved the batch", error.what()));
      run_.summary.backend = Backend::kCpu;
      run_.start_again();
      return false;
    }
  }

  void follow(const BatchRoute& route, Backend backend) {
    run_.take_start(route);
    BatchRun::Members members = {.count = batch_.count,
                                 .backend = backend == Backend::kCpu ? backend : run_.options.solve.backend};
    if (route.bet.choice == SharedStart::kTableau) members.matrix = shared_matrix();
    if (members.matrix && backend == Backend::kCuda)
      members.matrix = cuda::upload_matrix(members.matrix->on_host(), run_.first_device());
    run_.place_bet(route, run_.job, members);
    if (!members.make_shortcut) run_.note_engine(route);
    if (members.make_shortcut || !route.engine.choice) return run_.one_by_one(run_.job, members);
    backend == Backend::kCuda ? in_gpu_batch_engine(route.job) : in_cpu_batch_engine(route.job);
  }

  /// The members that a GPU cannot finish wait until the GPUs are done, and then have all the cores.
  void in_gpu_batch_engine(const rules::BatchJob& plan) {
    std::vector<std::int64_t> left;
    const auto done = [&](std::int64_t begin, std::int64_t end) {
      for (std::int64_t problem = begin; problem < end; ++problem) {
        if (plan.output.status[problem] == rules::kUnanswered) left.push_back(problem);
      }
      run_.finished = end - std::ssize(left);
      run_.guarded([&] { run_.keep_going(true); });
      return run_.keep_going(false);
    };
    mark_from(cuda::solve_batch(plan, run_.devices, run_.options.solve.threads, run_.options.chunk, done));
    run_.one_by_one(run_.job, {std::ssize(left), left.data()});
  }

  void in_cpu_batch_engine(const rules::BatchJob& plan) {
    const auto done = [&](std::int64_t begin, std::int64_t end, bool calling_thread) {
      run_.guarded([&] {
        for (std::int64_t problem = begin; problem < end; ++problem) {
          if (plan.output.status[problem] == rules::kUnanswered)
            run_.solve_alone(run_.job, problem, run_.single_options(Backend::kCpu, calling_thread, 1));
        }
        run_.finished += end - begin;
        run_.keep_going(calling_thread);
      });
      return run_.keep_going(false);
    };
    mark_from(cpu::solve_batch(plan, run_.options.solve.threads, run_.options.chunk, done));
  }

  /// Marks the members that were not solved because a limit was reached.
  void mark_from(std::int64_t first) {
    for (; first < batch_.count; ++first) store_blank(run_.stop(), batch_, run_.job.output, first);
  }

  BatchRun run_;
  BatchView& batch_;
  std::vector<double> dense_;
  std::shared_ptr<const Matrix> matrix_;
};

}  // namespace

BatchSummary solve_batch(const BatchView& batch, const BatchOutput& output, const BatchOptions& options) {
  return HostBatch(batch, output, options).solve();
}

}  // namespace denselp
