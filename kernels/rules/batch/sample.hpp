// What is decided for a whole batch is decided on a sample of it. The sample is drawn by hashing each problem's own
// numbers, so that it does not depend on their order: of the problems that fall into a bucket, the lowest is drawn.
#pragma once

#include <algorithm>
#include <vector>

#include "rules/batch/batch_job.hpp"

namespace denselp::rules {

/// The problems in a sample: enough for a majority to mean something.
inline constexpr int kSampleBuckets = 8;

/// Mixes up to `most` entries of each of a problem's first `most` vectors into `hash`, unless the array is shared.
DENSELP_RULE std::uint64_t mixed(std::uint64_t hash, const BatchArray& array, std::int64_t problem, int vectors,
                                 int length, int most) {
  for (int vector = 0; vector < vectors && vector < most && array.problem_stride != 0; ++vector) {
    std::uint64_t sum = hash;  // Only this sum is carried from entry to entry, so a long row is quick.
    for (int k = 0; k < length && k < most; ++k) {
      const std::uint64_t bits = (bits_of(entry_of(array, problem, k, vector)) + k) * 0x9E3779B97F4A7C15U;
      sum += (bits ^ (bits >> 32U)) * (2 * k + 1);
    }
    hash = (sum ^ (sum >> 29U)) * 0xD6E8FEB86659FD93U;
  }
  return hash;
}

DENSELP_RULE std::uint64_t hash_of(const BatchView& batch, std::int64_t problem, int most) {
  std::uint64_t hash = mixed(1, batch.matrix, problem, batch.rows, batch.columns, most);
  hash = mixed(hash, batch.cost, problem, 1, batch.columns, most);
  hash = mixed(hash, batch.column_lower, problem, 1, batch.columns, most);
  hash = mixed(hash, batch.column_upper, problem, 1, batch.columns, most);
  hash = mixed(hash, batch.row_lower, problem, 1, batch.rows, most);
  return mixed(hash, batch.row_upper, problem, 1, batch.rows, most);
}

/// A problem's hash, of which the lowest in each bucket is drawn. Most problems lose by their first entries, and the
/// rest of them is never read.
struct Rank {
  static constexpr int kFirstEntries = 1;
  static constexpr int kAllEntries = 1 << 30;

  std::uint64_t of_first = ~std::uint64_t{0};
  std::uint64_t of_all = ~std::uint64_t{0};
  std::int64_t problem = -1;

  DENSELP_RULE int bucket(int buckets) const { return static_cast<int>((of_all >> 40U) % buckets); }
  DENSELP_RULE bool operator<(const Rank& other) const {
    if (of_first != other.of_first) return of_first < other.of_first;
    return of_all < other.of_all || (of_all == other.of_all && problem < other.problem);
  }
};

/// The problems that were drawn, lowest first.
inline std::vector<std::int64_t> problems_of(std::vector<Rank> drawn) {
  std::sort(drawn.begin(), drawn.end());
  std::vector<std::int64_t> problems;
  for (const Rank& rank : drawn) {
    if (rank.problem >= 0) problems.push_back(rank.problem);
  }
  return problems;
}

}  // namespace denselp::rules
