// Sifting for a batch with a long, thin shared matrix, as in data envelopment analysis.
//
// The problems of such a batch tend to need the same few vectors of the long side. A sample is solved first, and what
// it needed becomes the pool. Every problem then starts from the pool, and adds the vectors that its answer violates.
#include "batch/batch_job.hpp"
#include "batch/shortcut.hpp"
#include "cpu/batch/batch.hpp"
#include "cpu/batch/long_side.hpp"
#include "dispatch/solve_model.hpp"
#include "model/validate.hpp"
#include "rules/batch/single_tableau.hpp"
#include "stages.hpp"

namespace denselp {
namespace {

/// Every problem pivots on the whole pool, so it must stay in the cache. One that needs more than the largest working
/// set is solved alone.
constexpr int kLargestPool = 800;
constexpr int kLargestWorkingSet = 4000;

struct OneThread {
  static int rank() { return 0; }
  static int size() { return 1; }
  static void sync() {}
};

/// One thread's working set, and the engine of rules::SmallSifter for it.
class Sifter {
 public:
  Sifter(const rules::BatchJob& job, const cpu::LongSide& side, std::span<const int> pool)
      : job_(job),
        shape_(job.batch),
        pricer_(job, side),
        memory_(rules::WorkingArrays(nullptr, shape_, kLargestWorkingSet).size),
        set_(memory_.data(), shape_, kLargestWorkingSet) {
    for (const int index : pool) take(index);
    keep();
  }

  /// Leaves a checked answer of the working set, which the other vectors do not change, or returns false.
  bool run(std::int64_t problem, const Options& options) {
    drop_from(pooled_);
    problem_ = problem;
    options_ = &options;
    // The vectors that vary are among the required ones, which come first.
    if (has_varying(job_.batch)) sifter().gather_entries(0, pricer_.required_count());
    iterations_ = sifter().sift(size_, *this);
    return iterations_ >= 0;
  }
  void store() const { sifter().store(size_, iterations_); }

  /// Adds to the pool the vectors that the last answer rests on.
  void extend_pool() {
    const BasisStatus* const basis = shape_.wide ? set_.output.column_basis : set_.output.row_basis;
    std::vector<int> needed;
    for (int place = pooled_; place < size_; ++place) {
      if (shape_.wide == (basis[place] == BasisStatus::kBasic) && pooled_ + std::ssize(needed) < kLargestPool)
        needed.push_back(set_.members[place]);
    }
    drop_from(pooled_);
    for (const int index : needed) take(index);
    if (!needed.empty()) keep();
  }
  std::span<const int> pool() const { return {set_.members, set_.members + pooled_}; }

  bool solve(int size) {
    rules::BatchJob job = sifter().working_job(size);
    job.tries_single = rules::fits_single(job.batch.rows, job.batch.columns);
    if (size == pooled_) {
      pool_worker_->solve(job, 0, 1);
    } else {
      cpu::BatchWorker(job.batch.rows, job.batch.columns).solve(job, 0, 1);
    }
    if (*job.output.status != rules::kUnanswered) return true;
    const Model model = member_of(job.batch, 0);
    try {
      const Result result = solve_model(model, *options_);
      store_result(result, model, job.output, 0);
      return is_answer(result.status) && result.warnings.empty() && !has_empty_range(model);
    } catch (const InputError&) {
      return false;
    }
  }

  int add_violated(int size, bool ray) {
    const std::vector<int> violated = pricer_.violated(problem_, set_, ray, 4 * shape_.length + (size - pooled_) / 2);
    if (size + std::ssize(violated) > kLargestWorkingSet) return -1;
    for (const int index : violated) set_.taken[set_.members[size++] = index] = true;
    return size;
  }

 private:
  rules::SmallSifter<OneThread> sifter() const { return {team_, job_, set_, problem_}; }

  void take(int index) { set_.taken[set_.members[size_++] = index] = true; }
  void drop_from(int place) {
    while (size_ > place) set_.taken[set_.members[--size_]] = false;
  }

  /// Makes the working set the pool.
  void keep() {
    sifter().gather_entries(pooled_, size_);
    pooled_ = size_;
    pool_worker_.emplace(shape_.wide ? shape_.length : pooled_, shape_.wide ? pooled_ : shape_.length);
  }

  const rules::BatchJob& job_;
  rules::LongShape shape_;
  cpu::LongSide::Pricer pricer_;
  std::vector<double> memory_;
  rules::WorkingArrays set_;  ///< Its members are the pool, and then what this problem has added.
  OneThread team_;
  int size_ = 0;
  int pooled_ = 0;
  std::optional<cpu::BatchWorker> pool_worker_;
  std::int64_t problem_ = 0;
  const Options* options_ = nullptr;
  std::int64_t iterations_ = 0;
};

}  // namespace

ShortcutMaker share_working_set(const rules::BatchJob& job, const Options& options) {
  // The sample is solved twice, and on one thread, so it is a small share of the batch.
  constexpr std::int64_t kProblemsPerSampled = 16;
  const auto side = std::make_shared<const cpu::LongSide>(job);
  const rules::LongShape shape(job.batch);
  std::vector<int> pool = side->required();
  if (!side->is_finite() || pool.size() > kLargestPool / 2) return {};
  for (int index = 0; index < shape.vectors; index += shape.vectors / shape.length) {
    if (!std::ranges::binary_search(side->required(), index)) pool.push_back(index);
  }
  Options alone = options;
  alone.threads = 1;
  Sifter scout(job, *side, pool);
  const std::int64_t buckets = std::clamp<std::int64_t>(job.batch.count / kProblemsPerSampled, 1, kLargestPool);
  for (const std::int64_t problem : cpu::draw_sample(job.batch, static_cast<int>(buckets))) {
    if (options.interrupted()) return {};
    if (scout.run(problem, alone)) scout.extend_pool();
  }
  pool.assign(scout.pool().begin(), scout.pool().end());
  return [&job, side, pool]() -> Shortcut {
    return [side, own = std::make_shared<Sifter>(job, *side, pool)](const rules::BatchJob& /*job*/,
                                                                    std::int64_t problem, const Options& single) {
      const InStage stage(Stage::kBatchWorkingSet);
      const bool solved = own->run(problem, single);
      if (solved) own->store();
      return solved;
    };
  };
}

}  // namespace denselp
