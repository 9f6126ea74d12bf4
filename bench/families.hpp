#pragma once

#include <cstdint>
#include <string_view>

#include "batch/batch_job.hpp"

namespace denselp::bench {

/// A seeded problem of the family gauss, game, equality, minimax or quantile. docs/performance.md defines them.
Model make_problem(std::string_view family, int rows, int columns, std::uint64_t seed);

/// The rows and columns that a family has at one nominal size: 20,000 x 100 for minimax at 1000.
std::pair<int, int> shape_of(std::string_view family, int size);

/// Seeded problems of one of those families, or of support: one polytope with many objectives.
class FamilyBatch {
 public:
  FamilyBatch(std::string_view family, std::int64_t count, int rows, int columns);
  FamilyBatch(const FamilyBatch&) = delete;
  FamilyBatch& operator=(const FamilyBatch&) = delete;

  const BatchView& view() const { return view_; }

 private:
  StackedModels models_;
  std::vector<double> costs_;
  BatchView view_;
};

}  // namespace denselp::bench
