#pragma once

#include <limits>
#include <span>

#include "cpu/factored/blocked_vectors.hpp"
#include "cpu/factored/dense_lu.hpp"

namespace denselp::cpu {

/// Gaussian elimination with Markowitz's ordering and threshold pivoting (Suhl and Suhl, 1990), which hands what has
/// filled in to a dense LU. The matrix may be rectangular or singular, as a guessed basis is: it finds as many pivots
/// as it can. It keeps its memory from one matrix to the next.
class SparseLu {
 public:
  const LuEntries& factor(const SparseVectors& columns, int rows, const BlockKernels& simd, StopPoll& poll);

 private:
  /// The rows, or the columns, that are still to be eliminated, in a linked list for each count of nonzeros.
  class CountLists {
   public:
    void reset(int members, int largest_count);
    void insert(int member, int count);
    void remove(int member);
    bool holds(int member) const { return counts_[member] >= 0; }
    int count_of(int member) const { return counts_[member]; }
    /// Each returns -1 at the end of a list.
    int first(int count) const { return count < std::ssize(heads_) ? heads_[count] : -1; }
    int next(int member) const { return next_[member]; }

   private:
    std::vector<int> heads_;
    std::vector<int> next_;
    std::vector<int> previous_;
    std::vector<int> counts_;
  };
  struct Candidate {
    int row = -1;
    int column = -1;
    std::int64_t cost = std::numeric_limits<std::int64_t>::max();  ///< The entries that it would update.
  };

  void load(const SparseVectors& columns, int rows);
  double largest_in(int column);
  void offer(Candidate& best, int column, int only_row);
  Candidate search();
  void discard(int column);
  void eliminate(int row, int column);
  void update_column(int column, int pivot_row, std::span<const Term> lower);
  void finish_densely(const SparseVectors& columns, const BlockKernels& simd, StopPoll& poll);

  std::vector<std::vector<Term>> columns_;  ///< The active matrix, with each entry's row as its `vector`.
  std::vector<std::vector<int>> rows_;      ///< Its pattern, which may still name columns that have left.
  std::vector<double> largest_;  ///< Each column's largest entry, or a negative number if that is out of date.
  std::vector<int> row_counts_;
  CountLists column_lists_;
  CountLists row_lists_;
  int active_rows_ = 0;
  int active_columns_ = 0;
  std::vector<int> postponed_;
  std::vector<double> multipliers_;  ///< The pivot column of L, scattered by row. Between pivots it is all zeros.
  std::vector<int> met_in_;          ///< For each row, the last column update that found an entry in it.
  int updates_ = 0;
  /// For each pivot, the range of `lu_.entries` that holds its column of L.
  std::vector<std::pair<std::size_t, std::size_t>> lower_of_;
  DenseLu dense_;
  LuEntries lu_;
};

}  // namespace denselp::cpu
