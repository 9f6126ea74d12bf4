#include "rules/batch/sample.hpp"

#include <algorithm>

#include "cpu/batch/batch.hpp"

namespace denselp::cpu {

std::vector<std::int64_t> draw_sample(const BatchView& batch, int buckets) {
  const auto hash_of = [&](std::int64_t problem, int most) {
    std::uint64_t hash = rules::hash_of(batch, problem, most);
    for (const Varying& column : batch.varying_columns)
      hash = rules::mixed(hash, column.entries, problem, 1, batch.rows, most);
    for (const Varying& row : batch.varying_rows)
      hash = rules::mixed(hash, row.entries, problem, 1, batch.columns, most);
    return hash;
  };
  std::vector<rules::Rank> drawn(buckets);
  std::uint64_t highest = rules::Rank().of_first;
  for (std::int64_t problem = 0; problem < batch.count; ++problem) {
    rules::Rank rank = {hash_of(problem, rules::Rank::kFirstEntries), 0, problem};
    if (rank.of_first > highest) continue;
    rank.of_all = hash_of(problem, rules::Rank::kAllEntries);
    rules::Rank& holder = drawn[rank.bucket(buckets)];
    if (!(rank < holder)) continue;
    holder = rank;
    highest = std::max_element(drawn.begin(), drawn.end())->of_first;
  }
  return rules::problems_of(std::move(drawn));
}

}  // namespace denselp::cpu
