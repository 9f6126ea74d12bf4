#pragma once

#include "cpu/factored/ordered_matrix.hpp"
#include "cpu/factored/sparse_lu.hpp"
#include "rules/tableau_view.hpp"

namespace denselp::cpu {

/// The LU factors of a basis, for FTRAN and BTRAN. Its logical variables need none, which leaves K = A[R, C], for the
/// rows R that are not basic and the columns C that are. Peeling off the rows and the columns with one entry puts K
/// into the form
///
///     [ L           ]      L and M are lower triangular,
///     [ *   N       ]      and only the nucleus N is factored.
///     [ *   *   M   ]
///
/// A solve substitutes with the whole columns of A, or its whole rows, as they stand in their blocks. So nothing is
/// copied for the triangular parts, and the pass that finds x also gives Ax, as the one that finds y gives A'y.
class BasisFactors {
 public:
  BasisFactors(const OrderedMatrix& matrix, const BlockKernels& simd);

  /// Factors the submatrix whose rows and columns are marked in `members`, and returns the pivots. There are too few of
  /// them if it is singular, or if `should_stop` ends the work. solve() goes on using the old factors until adopt().
  const std::vector<LuEntry>& find_pivots(std::vector<char> members, const std::function<bool()>& should_stop);
  bool was_stopped() const { return stopped_; }
  /// Makes solve() use the factors of the last find_pivots().
  void adopt();

  /// The entries that `point` needs: one for each place, and scratch for the nucleus.
  int point_size() const { return matrix_.places() + 2 * largest_nucleus_; }
  /// For kRows this is FTRAN. `terms` gives the values of the nonbasic variables by their places, and those of the
  /// basic ones are written to `point`, which must be all zeros. For kColumns it is BTRAN, which does the same with the
  /// transposed tableau. Entries up to `tiny` are taken for zero.
  void solve(rules::Axis axis, std::span<const Term> terms, double tiny, double* point);

  // The work of the last factorization, and all the work so far. The unit is one sparse multiplication.
  double factoring_work() const { return factoring_work_; }
  double total_work() const { return total_work_; }

 private:
  /// The steps of FTRAN, or of BTRAN: the triangle before the nucleus, the nucleus, and the triangle after it.
  struct Substitution {
    std::vector<Step> before;
    std::vector<int> gathered;  ///< The places from which the nucleus takes its right-hand side.
    std::vector<Step> nucleus;
    std::vector<Step> after;
  };

  void peel(std::vector<char>& members);
  void gather_nucleus(const std::vector<char>& members);
  void store_nucleus(int size);

  const OrderedMatrix& matrix_;
  const BlockKernels& simd_;
  int largest_nucleus_;
  BlockedVectors blocks_;
  // These are the results of find_pivots().
  std::vector<int> counts_;
  std::vector<LuEntry> row_singletons_;
  std::vector<LuEntry> column_singletons_;
  std::vector<int> nucleus_rows_;
  std::vector<int> nucleus_columns_;
  SparseVectors nucleus_;
  SparseLu sparse_lu_;
  const LuEntries* lu_ = nullptr;
  std::vector<LuEntry> pivots_;
  bool stopped_ = false;
  // These are the adopted factors, which solve() uses.
  BlockedVectors factors_;
  Substitution substitutions_[2];  ///< FTRAN and BTRAN, indexed by Axis.
  SparseVectors sorted_[2];
  std::vector<Term> own_terms_;
  double factoring_work_ = 0;
  double total_work_ = 0;
};

}  // namespace denselp::cpu
