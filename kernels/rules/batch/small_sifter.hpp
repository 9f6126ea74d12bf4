// Sifting for one problem of a batch that is long and thin, as in data envelopment analysis.
//
// The rows of a tall problem, or the columns of a wide one, are called its vectors here. A row may be left out if the
// answer satisfies it. A column with a lower bound of 0 may be left out if its reduced cost has the right sign. Either
// way, the vector's product with the answer must lie in a range. A batch engine solves the working set, and checks that
// answer; the other vectors are held to a stricter test than the check's.
#pragma once

#include "rules/batch/small_arrays.hpp"
#include "rules/check.hpp"

namespace denselp::rules {

struct LongShape {
  bool wide;
  int vectors;
  int length;

  DENSELP_RULE explicit LongShape(const BatchView& batch)
      : wide(batch.columns > batch.rows),
        vectors(wide ? batch.columns : batch.rows),
        length(wide ? batch.rows : batch.columns) {}

  /// A working set holds some tens of vectors for each entry of one, so it saves work only on a side that is much
  /// longer than that. Beyond the longest vector, the working set itself is too large for a batch engine.
  bool suits_sifting(int fewest_vectors) const {
    constexpr int kLongestVector = 64;
    constexpr int kSmallestRatio = 32;
    return length > 0 && length <= kLongestVector && vectors >= fewest_vectors && vectors >= kSmallestRatio * length;
  }
};

/// A working set as a batch of one problem, cut from a block of doubles.
struct WorkingArrays {
  int capacity;
  int* members;
  bool* taken;  ///< For each vector, whether it is in the working set.
  double* matrix;
  double* cost;
  double* column_lower;
  double* column_upper;
  double* row_lower;
  double* row_upper;
  BatchOutput output;
  double* input;  ///< What the vectors are multiplied by.
  std::int64_t size;

  DENSELP_RULE WorkingArrays(double* block, LongShape shape, int most_members) : capacity(most_members) {
    Cutter take = {block, 1};
    const int m = shape.wide ? shape.length : capacity;
    const int n = shape.wide ? capacity : shape.length;
    take(members, capacity);
    take(taken, shape.vectors);
    take(matrix, std::int64_t{m} * n);
    take(cost, n);
    take(column_lower, n);
    take(column_upper, n);
    take(row_lower, m);
    take(row_upper, m);
    take(output.status, 1);
    take(output.objective, 1);
    take(output.iterations, 1);
    take(output.values, n);
    take(output.reduced_costs, n);
    take(output.column_basis, n);
    take(output.duals, m);
    take(output.slacks, m);
    take(output.row_basis, m);
    take(output.rays, capacity);
    take(input, shape.length);
    size = take.size;
  }
};

/// One problem's vectors. Those of the short side must not vary.
class LongVectors {
 public:
  struct Range {
    double lower;
    double upper;
  };

  DENSELP_RULE LongVectors(const BatchJob& job, std::int64_t problem)
      : job_(job), shape_(job.batch), problem_(problem) {}

  DENSELP_RULE int varying_place(int index) const {
    return job_.varying.places == nullptr ? -1 : job_.varying.places[shape_.wide ? index : job_.batch.columns + index];
  }

  /// Whether the vector must be in every working set.
  DENSELP_RULE bool is_required(int index) const {
    return varying_place(index) >= 0 || (shape_.wide && !(entry_of(job_.batch.column_lower, problem_, index) == 0 &&
                                                          entry_of(job_.batch.column_upper, problem_, index) > 0));
  }

  /// The vector's entries, as an array in which they are problem 0.
  DENSELP_RULE BatchArray vector(int index) const {
    if (const int place = varying_place(index); place >= 0) {
      const BatchArray own = job_.varying.arrays[place];
      return advanced(own, (job_.varying.first + problem_) * own.problem_stride);
    }
    BatchArray own = job_.batch.matrix;
    const std::int64_t offset =
        problem_ * own.problem_stride + index * (shape_.wide ? own.entry_stride : own.row_stride);
    if (shape_.wide) own.entry_stride = own.row_stride;
    return advanced(own, offset);
  }

  DENSELP_RULE Computed<double> product(int index, const double* input) const {
    const BatchArray entries = vector(index);
    Computed<double> sum = {0, 0};
    for (int k = 0; k < shape_.length; ++k) {
      const double term = entry_of(entries, 0, k) * input[k];
      sum = {sum.value + term, sum.terms + absolute(term)};
    }
    return sum;
  }

  /// The range in which the vector's product must lie. For a `ray`, each finite end of it is 0.
  DENSELP_RULE Range range(int index, bool ray) const {
    const BatchView& batch = job_.batch;
    if (shape_.wide) {
      const double cost = entry_of(batch.cost, problem_, index) * (batch.sense == Sense::kMaximize ? -1 : 1);
      return {-kUnlimited, (ray ? 0 : cost) + 0 * cost};  // That is NaN unless the cost is finite.
    }
    const double lower = entry_of(batch.row_lower, problem_, index);
    const double upper = entry_of(batch.row_upper, problem_, index);
    return {ray && absolute(lower) < kUnlimited ? 0 : lower, ray && absolute(upper) < kUnlimited ? 0 : upper};
  }

  /// How far the product is out of its range; 0 if it is not. A ray's product that vanishes only nearly is out of
  /// range, and a NaN is infinitely far.
  DENSELP_RULE double excess(int index, const double* input, bool ray) const {
    const Computed<double> sum = product(index, input);
    const Range ends = range(index, ray);
    const double allowance = ray ? -kRayShare * kLoosestTolerance : shape_.length * kTypicalRounding;
    const double allowed = smaller(allowance * sum.terms, kRefinedDrift);
    if (sum.value >= ends.lower - allowed && sum.value <= ends.upper + allowed && sum.terms < kUnlimited) return 0;
    const double beyond = larger(ends.lower - allowed - sum.value, sum.value - ends.upper - allowed);
    return beyond > 0 ? beyond : kUnlimited;
  }

 private:
  const BatchJob& job_;
  LongShape shape_;
  std::int64_t problem_;
};

/// `Team` needs only rank(), size() and sync().
template <class Team>
class SmallSifter {
 public:
  DENSELP_RULE SmallSifter(const Team& team, const BatchJob& job, const WorkingArrays& arrays, std::int64_t problem)
      : team_(team), job_(job), set_(arrays), shape_(job.batch), vectors_(job, problem), problem_(problem) {}

  /// Copies the entries of the members at positions [begin, end).
  DENSELP_RULE void gather_entries(int begin, int end) const {
    for (int place = begin + team_.rank(); place < end; place += team_.size()) {
      const BatchArray entries = vectors_.vector(set_.members[place]);
      for (int k = 0; k < shape_.length; ++k)
        set_.matrix[shape_.wide ? k * set_.capacity + place : place * shape_.length + k] = entry_of(entries, 0, k);
    }
  }

  /// The job for the first `size` members.
  DENSELP_RULE BatchJob working_job(int size) const {
    BatchView batch = {1,
                       shape_.wide ? shape_.length : size,
                       shape_.wide ? size : shape_.length,
                       job_.batch.sense,
                       {set_.matrix, 1, 1, shape_.wide ? set_.capacity : shape_.length},
                       {set_.cost},
                       {set_.column_lower},
                       {set_.column_upper},
                       {set_.row_lower},
                       {set_.row_upper}};
    batch.precision = job_.batch.precision;
    return {batch, set_.output, job_.tolerance, job_.tolerances, job_.iteration_limit};
  }

  /// Goes on from `size` members whose entries are in place, until no other vector contradicts the answer. Returns the
  /// iterations, or -1 if it fails. The engine has two calls:
  ///
  ///     bool solve(size)              leaves a checked answer of working_job(size), or fails
  ///     int add_violated(size, ray)   makes members of some vectors with an excess, and returns the new size or -1
  template <class Engine>
  DENSELP_RULE std::int64_t sift(int& size, Engine& engine) const {
    std::int64_t iterations = 0;
    for (int round = 0; round < kMostSiftingRounds; ++round) {
      gather_vectors(size);
      if (!engine.solve(size)) break;
      iterations += *set_.output.iterations;
      const Status status = *set_.output.status;
      int grown = size;
      // An unbounded tall problem has a ray and a point to test. Any other has one of the two.
      for (bool ray = status != Status::kOptimal;; ray = false) {
        load_input(status, ray);
        grown = engine.add_violated(size, ray);
        if (grown != size || !ray || shape_.wide || status != Status::kUnbounded) break;
      }
      if (grown == size) return iterations <= job_.iteration_limit ? iterations : -1;
      if (grown < 0) break;
      gather_entries(size, grown);
      size = grown;
    }
    return -1;
  }

  /// Writes the whole problem's result from that of the working set.
  DENSELP_RULE void store(int size, std::int64_t iterations) const {
    const BatchOutput& from = set_.output;
    const BatchOutput& to = job_.output;
    const int m = job_.batch.rows;
    const int n = job_.batch.columns;
    const Status status = *from.status;
    double* const rays = status == Status::kOptimal ? nullptr : to.rays;
    if (team_.rank() == 0) {
      to.status[problem_] = status;
      to.objective[problem_] = *from.objective;
      to.iterations[problem_] = iterations;
      put(to.confirmations, 1, 0, Confirmation::kChecked);
    }
    fill(shape_.wide ? to.values : to.duals, [](int) { return 0.0; });
    fill(rays, [](int) { return 0.0; });
    fill(shape_.wide ? to.column_basis : to.row_basis,
         [&](int) { return shape_.wide ? BasisStatus::kAtLower : BasisStatus::kBasic; });
    fill(shape_.wide ? to.reduced_costs : to.slacks, [&](int index) {
      return shape_.wide ? entry_of(job_.batch.cost, problem_, index) - vectors_.product(index, from.duals).value
                         : entry_of(job_.batch.row_upper, problem_, index) - vectors_.product(index, from.values).value;
    });
    team_.sync();
    for (int j = team_.rank(); j < (shape_.wide ? size : n); j += team_.size()) {
      put(to.values, n, column_at(j), from.values[j]);
      put(to.reduced_costs, n, column_at(j), from.reduced_costs[j]);
      put(to.column_basis, n, column_at(j), from.column_basis[j]);
      if (status == Status::kUnbounded) put(rays, shape_.vectors, column_at(j), from.rays[j]);
    }
    for (int i = team_.rank(); i < (shape_.wide ? m : size); i += team_.size()) {
      put(to.duals, m, row_at(i), from.duals[i]);
      put(to.slacks, m, row_at(i), from.slacks[i]);
      put(to.row_basis, m, row_at(i), from.row_basis[i]);
      if (status == Status::kInfeasible) put(rays, shape_.vectors, row_at(i), from.rays[i]);
    }
  }

 private:
  DENSELP_RULE int column_at(int j) const { return shape_.wide ? set_.members[j] : j; }
  DENSELP_RULE int row_at(int i) const { return shape_.wide ? i : set_.members[i]; }

  template <class T>
  DENSELP_RULE void put(T* output, int count, int index, T value) const {
    if (output != nullptr) output[problem_ * count + index] = value;
  }
  template <class T, class ValueOf>
  DENSELP_RULE void fill(T* output, ValueOf value_of) const {
    if (output == nullptr) return;
    for (int index = team_.rank(); index < shape_.vectors; index += team_.size())
      output[problem_ * shape_.vectors + index] = value_of(index);
  }

  DENSELP_RULE void gather_vectors(int size) const {
    const BatchView& batch = job_.batch;
    for (int j = team_.rank(); j < (shape_.wide ? size : batch.columns); j += team_.size()) {
      set_.cost[j] = entry_of(batch.cost, problem_, column_at(j));
      set_.column_lower[j] = entry_of(batch.column_lower, problem_, column_at(j));
      set_.column_upper[j] = entry_of(batch.column_upper, problem_, column_at(j));
    }
    for (int i = team_.rank(); i < (shape_.wide ? batch.rows : size); i += team_.size()) {
      set_.row_lower[i] = entry_of(batch.row_lower, problem_, row_at(i));
      set_.row_upper[i] = entry_of(batch.row_upper, problem_, row_at(i));
    }
    team_.sync();
  }

  /// More columns cannot spoil an improving ray, nor more rows a Farkas ray. For those the input is all zeros, which
  /// finds only the vectors that are not finite.
  DENSELP_RULE void load_input(Status status, bool ray) const {
    const BatchOutput& from = set_.output;
    const double sign = job_.batch.sense == Sense::kMaximize ? -1 : 1;
    const bool can_spoil = shape_.wide == (status == Status::kInfeasible);
    for (int k = team_.rank(); k < shape_.length; k += team_.size())
      set_.input[k] = ray ? (can_spoil ? from.rays[k] : 0) : shape_.wide ? sign * from.duals[k] : from.values[k];
    team_.sync();
  }

  const Team& team_;
  const BatchJob& job_;
  const WorkingArrays& set_;
  LongShape shape_;
  LongVectors vectors_;
  std::int64_t problem_;
};

}  // namespace denselp::rules
