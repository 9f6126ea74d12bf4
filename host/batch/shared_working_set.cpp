// Sifting for a batch with a long, thin shared matrix, as in data envelopment analysis.
//
// The problems of such a batch tend to need the same few vectors of the long side. A sample is solved first, and what
// it needed becomes the pool. Every problem then starts from the pool, and adds the vectors that its answer violates.
#include <numeric>

#include "batch/batch_job.hpp"
#include "batch/long_side.hpp"
#include "batch/plan.hpp"
#include "batch/shortcut.hpp"
#include "cpu/batch/batch.hpp"
#include "model/validate.hpp"
#include "rules/batch/single_tableau.hpp"
#include "stages.hpp"

namespace denselp {
namespace {

/// Every problem pivots on the whole pool, so it must stay in the cache. One that needs more than the largest working
/// set is solved alone.
constexpr int kLargestPool = 800;
constexpr int kLargestWorkingSet = 4000;

/// One thread's working set, as a batch of one problem.
class Sifter {
 public:
  Sifter(const rules::BatchJob& job, const LongSide& side, std::span<const int> pool)
      : job_(job),
        long_side_(side),
        pricer_(side),
        taken_(side.vectors()),
        entries_(std::size_t{1} * kLargestWorkingSet * side.length()) {
    for (const int index : pool) take(index);
    keep();
  }

  /// Leaves a checked answer of the working set, which the other vectors do not change, or returns false.
  bool solve(std::int64_t problem, const Options& options) {
    while (std::ssize(members_) > pooled_) {
      taken_[members_.back()] = false;
      members_.pop_back();
    }
    for (const Varying& own : long_side_.varying()) {
      const auto place = std::ranges::find(members_, own.index) - members_.begin();
      for (int k = 0; k < long_side_.length(); ++k) entry(place, k) = entry_of(own.entries, problem, k);
    }
    for (iterations_ = 0; solve_working_set(problem, options);) {
      const std::vector<int> violated = price(problem);
      if (violated.empty())
        return iterations_ <= options.iteration_limit && (long_side_.is_wide() || has_sound_rows(problem));
      if (members_.size() + violated.size() > kLargestWorkingSet) break;
      for (const int index : violated) take(index);
    }
    return false;
  }

  /// Adds to the pool the vectors that the last answer rests on.
  void extend_pool() {
    std::vector<int> needed;
    for (int place = pooled_; place < std::ssize(members_); ++place) {
      if (long_side_.is_wide() == (basis_[place] == BasisStatus::kBasic) && pooled_ + std::ssize(needed) < kLargestPool)
        needed.push_back(members_[place]);
      taken_[members_[place]] = false;
    }
    members_.resize(pooled_);
    for (const int index : needed) take(index);
    if (!needed.empty()) keep();
  }
  std::span<const int> pool() const { return std::span(members_).first(pooled_); }

  void store(std::int64_t problem) const {
    const BatchView& batch = job_.batch;
    const BatchOutput& output = job_.output;
    const bool wide = long_side_.is_wide();
    const int count = long_side_.vectors();
    const int length = long_side_.length();
    output.status[problem] = status_;
    output.objective[problem] = objective_;
    output.iterations[problem] = iterations_;
    if (output.confirmations != nullptr) output.confirmations[problem] = Confirmation::kChecked;
    const auto copy = [&](const auto& from, auto* to) {
      if (to != nullptr) std::copy_n(from.begin(), length, to + problem * length);
    };
    const auto spread = [&](const auto& from, auto* to, auto left_out) {
      if (to == nullptr) return;
      for (int index = 0; index < count; ++index) to[problem * count + index] = left_out(index);
      for (std::size_t place = 0; place < members_.size(); ++place) to[problem * count + members_[place]] = from[place];
    };
    const auto zero = [](int) { return 0.0; };
    copy(short_answer_, wide ? output.duals : output.values);
    copy(short_rest_, wide ? output.slacks : output.reduced_costs);
    copy(short_basis_, wide ? output.row_basis : output.column_basis);
    spread(answer_, wide ? output.values : output.duals, zero);
    spread(basis_, wide ? output.column_basis : output.row_basis,
           [&](int) { return wide ? BasisStatus::kAtLower : BasisStatus::kBasic; });
    spread(rest_, wide ? output.reduced_costs : output.slacks, [&](int index) {
      return entry_of(wide ? batch.cost : batch.row_upper, problem, index) -
             std::inner_product(short_answer_.begin(), short_answer_.end(), long_side_.vector(index), 0.0);
    });
    if (status_ == Status::kOptimal || output.rays == nullptr) return;
    if (wide == (status_ == Status::kInfeasible)) {
      std::copy_n(ray_.begin(), length, output.rays + problem * count);
    } else {
      spread(ray_, output.rays, zero);
    }
  }

 private:
  double& entry(std::int64_t place, int k) {
    return entries_[long_side_.is_wide() ? k * std::int64_t{kLargestWorkingSet} + place
                                         : place * long_side_.length() + k];
  }

  void take(int index) {
    for (int k = 0; k < long_side_.length(); ++k) entry(std::ssize(members_), k) = long_side_.vector(index)[k];
    members_.push_back(index);
    taken_[index] = true;
  }

  /// Makes the working set the pool.
  void keep() {
    pooled_ = static_cast<int>(members_.size());
    pool_worker_.emplace(long_side_.is_wide() ? long_side_.length() : pooled_,
                         long_side_.is_wide() ? pooled_ : long_side_.length());
  }

  rules::BatchJob working_job(std::int64_t problem) {
    const bool wide = long_side_.is_wide();
    const int size = static_cast<int>(members_.size());
    rules::BatchJob job = slice(job_, problem, 1);
    BatchView& batch = job.batch;
    (wide ? batch.columns : batch.rows) = size;
    batch.matrix = {entries_.data(), 1, 1, wide ? kLargestWorkingSet : long_side_.length()};
    gathered_.resize(std::size_t{3} * size);
    double* next = gathered_.data();
    const auto gather = [&](BatchArray& array) {
      for (int place = 0; place < size; ++place) next[place] = entry_of(array, 0, members_[place]);
      array = {std::exchange(next, next + size)};
    };
    gather(wide ? batch.column_lower : batch.row_lower);
    gather(wide ? batch.column_upper : batch.row_upper);
    if (wide) gather(batch.cost);
    for (std::vector<double>* array : {&answer_, &rest_, &ray_}) array->resize(std::max(size, long_side_.length()));
    basis_.resize(size);
    job.output = {&status_,      &objective_,         &last_iterations_,  answer_.data(), short_answer_.data(),
                  basis_.data(), short_basis_.data(), short_rest_.data(), rest_.data(),   ray_.data()};
    if (!wide) {
      std::swap(job.output.values, job.output.duals);
      std::swap(job.output.column_basis, job.output.row_basis);
      std::swap(job.output.slacks, job.output.reduced_costs);
    }
    job.tries_single = rules::fits_single(batch.rows, batch.columns);
    return job;
  }

  bool solve_working_set(std::int64_t problem, const Options& options) {
    const rules::BatchJob job = working_job(problem);
    if (pool_worker_ && std::ssize(members_) == pooled_) {
      pool_worker_->solve(job, 0, 1);
    } else {
      cpu::BatchWorker(job.batch.rows, job.batch.columns).solve(job, 0, 1);
    }
    if (status_ == rules::kNeedsFallback) {
      const Model model = member_of(job.batch, 0);
      try {
        const Result result = denselp::solve(model, options);
        if (!is_answer(result.status) || result.confirmation > Confirmation::kExact || has_empty_range(model))
          return false;
        store_result(result, model, job.output, 0);
      } catch (const InputError&) {
        return false;
      }
    }
    iterations_ += last_iterations_;
    return true;
  }

  std::vector<int> price(std::int64_t problem) {
    const int most = 4 * long_side_.length() + static_cast<int>(members_.size() - pooled_) / 2;
    const auto violated_by = [&](std::vector<double> input, bool ray) {
      input.resize(long_side_.length());
      for (double& entry : input) entry *= long_side_.is_wide() && !ray ? sense_sign(job_.batch.sense) : 1;
      return pricer_.violated(problem, input, ray, taken_, most);
    };
    if (status_ == Status::kOptimal) return violated_by(short_answer_, false);
    if (long_side_.is_wide() && status_ == Status::kInfeasible) return violated_by(ray_, true);
    if (long_side_.is_wide())
      return violated_by(std::vector<double>(), true);  // Only a cost that is not finite is found.
    if (status_ == Status::kInfeasible) return {};
    const std::vector<int> blocking = violated_by(ray_, true);
    return blocking.empty() ? violated_by(short_answer_, false) : blocking;
  }

  /// An infeasible working set needs no pricing, but a NaN elsewhere still makes the problem invalid.
  bool has_sound_rows(std::int64_t problem) const {
    for (int i = 0; i < job_.batch.rows && status_ == Status::kInfeasible; ++i) {
      if (std::isnan(entry_of(job_.batch.row_lower, problem, i)) ||
          std::isnan(entry_of(job_.batch.row_upper, problem, i)))
        return false;
    }
    return true;
  }

  const rules::BatchJob& job_;
  const LongSide& long_side_;
  LongSide::Pricer pricer_;
  std::vector<int> members_;  ///< The pool, then what this problem has added.
  int pooled_ = 0;
  std::vector<bool> taken_;
  std::vector<double> entries_;
  std::vector<double> gathered_;
  std::optional<cpu::BatchWorker> pool_worker_;

  Status status_ = Status::kOptimal;
  double objective_ = 0;
  std::int64_t iterations_ = 0;
  std::int64_t last_iterations_ = 0;
  // For the members: values and reduced costs if they are columns, and duals and slacks if they are rows.
  std::vector<double> answer_;
  std::vector<double> rest_;
  std::vector<BasisStatus> basis_;
  // The same for the short side.
  std::vector<double> short_answer_ = std::vector<double>(long_side_.length());
  std::vector<double> short_rest_ = short_answer_;
  std::vector<BasisStatus> short_basis_ = std::vector<BasisStatus>(long_side_.length());
  std::vector<double> ray_;
};

}  // namespace

ShortcutMaker share_working_set(const rules::BatchJob& job, const Options& options) {
  // The sample is solved twice, and on one thread, so it is a small share of the batch.
  constexpr std::int64_t kProblemsPerSampled = 16;
  constexpr std::int64_t kLargestSample = 512;
  if (!LongSide::suits(job.batch)) return {};
  const auto side = std::make_shared<const LongSide>(job.batch);
  std::vector<int> pool = side->required();
  if (!side->is_finite() || pool.size() > kLargestPool / 2) return {};
  for (int index = 0; index < side->vectors(); index += side->vectors() / side->length()) {
    if (!std::ranges::binary_search(side->required(), index)) pool.push_back(index);
  }
  Options alone = options;
  alone.threads = 1;
  Sifter scout(job, *side, pool);
  const std::int64_t buckets = std::clamp<std::int64_t>(job.batch.count / kProblemsPerSampled, 1, kLargestSample);
  for (const std::int64_t problem : draw_sample(job.batch, static_cast<int>(buckets))) {
    if (options.interrupted()) return {};
    if (scout.solve(problem, alone)) scout.extend_pool();
  }
  pool.assign(scout.pool().begin(), scout.pool().end());
  return [&job, side, pool]() -> Shortcut {
    return [side, own = std::make_shared<Sifter>(job, *side, pool)](std::int64_t problem, const Options& single) {
      const InStage stage(Stage::kBatchWorkingSet);
      const bool solved = own->solve(problem, single);
      if (solved) own->store(problem);
      return solved;
    };
  };
}

}  // namespace denselp
