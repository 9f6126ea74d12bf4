// The least and the greatest value of columns, as in flux variability analysis and bound tightening.
//
// Each end of a column is one program, and they differ only in their costs. They are solved in waves, each a batch that
// starts from one feasible basis. A column that is on a bound at any point found so far needs no program for that end.
// The waves do not depend on the threads, so neither do the results.
#include "batch/extents.hpp"

#include "batch/batch_job.hpp"
#include "integer/branch_and_cut.hpp"
#include "pipeline/pipeline.hpp"
#include "pipeline/thresholds.hpp"

namespace denselp {
namespace {

class ExtentSearch {
 public:
  ExtentSearch(const Model& model, const std::optional<SparseMatrix>& sparse, std::span<const int> columns,
               const Options& options)
      : model_(model), sparse_(sparse), options_(options), ends_(2 * model.cost.size(), NAN) {
    std::vector<bool> is_chosen(model.columns());
    for (const int j : columns) is_chosen[j] = true;
    for (int end = 0; end < std::ssize(ends_); ++end) {
      if (is_chosen[end / 2]) open_.push_back(end);
    }
  }

  void run(const std::optional<Basis>& start) {
    // Short waves at first let the early points spare later programs, and long ones repay a batch's fixed costs.
    constexpr std::int64_t kFirstWave = 32;
    const std::int64_t longest = std::max(kFirstWave, thresholds::kLargeEntries / 8 / (model_.columns() + 1));
    const Result first = find_point(start);
    found.warnings = first.warnings;
    if (first.status != Status::kOptimal) return void(found.status = first.status);
    note_point(first.values.data());
    for (std::int64_t wave = kFirstWave; !is_stopped(found.status); wave = std::min(2 * wave, longest)) {
      std::erase_if(open_, [&](int end) { return !std::isnan(ends_[end]); });
      if (open_.empty()) return;
      const auto last = open_.begin() + std::min(wave, std::ssize(open_));
      solve_wave({open_.begin(), last}, first.basis);
      open_.erase(open_.begin(), last);
    }
  }

  /// End 0 is the least value, and end 1 the greatest.
  double end_of(int column, int end) const { return ends_[2 * column + end]; }

  Extents found;

 private:
  Result find_point(const std::optional<Basis>& start) const {
    const std::vector<double> zeros(model_.columns());
    ModelView costless = model_;
    costless.cost = zeros;
    const Problem problem =
        sparse_ ? Problem(SparseModelView{costless, *sparse_}, options_.threads) : Problem(costless, options_.threads);
    Context context(options_);
    return has_integers(costless) ? branch_and_cut(problem, context) : solve_linear(problem, options_, start);
  }

  void note_point(const double* values) {
    for (int j = 0; j < model_.columns(); ++j) {
      if (values[j] <= model_.column_lower[j]) ends_[2 * j] = model_.column_lower[j];
      if (values[j] >= model_.column_upper[j]) ends_[2 * j + 1] = model_.column_upper[j];
    }
  }

  void solve_wave(std::span<const int> wave, const Basis& basis) {
    const std::int64_t count = std::ssize(wave);
    const int n = model_.columns();
    std::vector<double> costs(count * n);
    for (std::int64_t k = 0; k < count; ++k) costs[k * n + wave[k] / 2] = wave[k] % 2 == 0 ? 1 : -1;
    BatchView batch = {count,
                       model_.rows(),
                       n,
                       Sense::kMinimize,
                       {model_.matrix.data(), 0, 1, n},
                       {costs.data(), n},
                       {model_.column_lower.data()},
                       {model_.column_upper.data()},
                       {model_.row_lower.data()},
                       {model_.row_upper.data()}};
    batch.integer = model_.integer;
    batch.precision = model_.precision;
    if (sparse_) batch.sparse_matrix = *sparse_;
    // The batch engine copies the tableau of its one Phase I, which is quicker than installing the basis in each
    // member.
    if (std::int64_t{batch.rows} * n >= thresholds::kSharedTableauEntries)
      batch.basis = {basis.columns.data(), basis.rows.data(), true};
    std::vector<Status> statuses(count);
    std::vector<double> optima(count);
    std::vector<std::int64_t> iterations(count);
    std::vector<double> values(count * n);
    BatchOptions settings = {options_, {}, 0, {}};
    settings.solve.time_limit = std::max(0.0, options_.time_limit - clock_.seconds());
    const BatchSummary summary =
        solve_batch(batch, {statuses.data(), optima.data(), iterations.data(), values.data()}, settings);
    for (const std::string& warning : summary.warnings) {
      if (std::ranges::count(found.warnings, warning) == 0) found.warnings.push_back(warning);
    }
    found.solves += count;
    for (std::int64_t k = 0; k < count; ++k) {
      const bool is_unbounded = statuses[k] == Status::kUnbounded;
      if (statuses[k] == Status::kOptimal || is_unbounded) {
        ends_[wave[k]] = (wave[k] % 2 == 0 ? 1 : -1) * (is_unbounded ? -kInfinity : optima[k]) + 0.0;
        note_point(values.data() + k * n);
      } else if (!is_stopped(found.status)) {
        found.status = is_stopped(statuses[k]) ? statuses[k] : Status::kNumericalTrouble;
      }
    }
  }

  const Model& model_;
  const std::optional<SparseMatrix>& sparse_;
  const Options& options_;
  Stopwatch clock_;
  std::vector<double> ends_;  ///< Two for each column of the model, and NaN until they are known.
  std::vector<int> open_;     ///< The ends that are wanted and not yet tried, as indices of `ends_`.
};

}  // namespace

Extents find_extents(const Model& model, const std::optional<SparseMatrix>& sparse, const std::optional<Basis>& start,
                     std::span<const int> columns, const Options& options) {
  validate(options);
  Options quiet = options;
  quiet.on_progress = nullptr;
  quiet.on_step = nullptr;
  ExtentSearch search(model, sparse, columns, quiet);
  search.run(start);
  for (const int j : columns) {
    search.found.least.push_back(search.end_of(j, 0));
    search.found.greatest.push_back(search.end_of(j, 1));
  }
  return std::move(search.found);
}

}  // namespace denselp
