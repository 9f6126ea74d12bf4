#pragma once

#include "cpu/factored/basis_factors.hpp"

namespace denselp::cpu {

/// The revised simplex method's tableau, T = T0 - U V'. T0 is kept as the LU factors of a basis, and the pivots since
/// that basis are the pending pairs (u, v), which are its product-form update. A column of T takes one FTRAN, and a row
/// takes one BTRAN. A slot is a row or a column of T, and a place is a variable's index in the OrderedMatrix.
///
/// Each pending u is a column of the tableau as it was then, and so a combination of the columns of T0 in which the
/// pivots lie: u[t] = T0 z[t], where z[t] has no more entries than there have been pivots. So
///
///     T[:, q] = T0 (e[q] - the sum of v[t][q] z[t]),
///
/// and likewise for a row. The pairs are only looked up, at one entry each, and no pass is made over them.
class FactoredTableau final : public FactoredBody {
 public:
  static constexpr int kMostPending = 128;

  /// Factors the basis that `tableau` has. The pending pairs are kept in `work`.
  FactoredTableau(const rules::TableauView& tableau, Workspace& work, const ScaledMatrix& scaled,
                  const std::function<bool()>& should_stop);
  FactoredTableau(const FactoredTableau&) = delete;
  FactoredTableau& operator=(const FactoredTableau&) = delete;
  ~FactoredTableau() = default;

  void add_vector(rules::Axis along, int index, double* output) override;
  void add_product(rules::Axis axis, const double* input, double* output) override;
  void exchange() override;

  /// Goes from the slack basis to the marked one in one factorization. The state's event is then kFinished, unless a
  /// limit has stopped it.
  void install();
  /// Factors the basis that the tableau has now, and discards the pending pairs.
  void reset();
  /// Goes back to the basis that was last factored.
  void forget_pivots();
  /// Returns whether another pivot can be taken. If not, the state's event says why.
  bool make_room();

  /// An upper estimate of a pivot's work. The unit is the update of one entry of a stored tableau.
  std::int64_t pivot_cost() const;
  /// Whether the work that a stored tableau would have saved by now exceeds the work of building one.
  bool has_filled_in() const;

 private:
  /// Which variables the tableau's rows hold, or its columns, and how the pending pivots have changed them.
  struct Slots {
    std::vector<int> place_in;  ///< For each slot, the place of its variable.
    std::vector<int> slot_at;   ///< For each place, its slot, or -1 if that is on the other axis.
    std::vector<int> rank;      ///< For each slot, its index in `pivoted`, or -1 if it has had no pivot.
    /// For each slot that has had a pivot, the place that it held in T0. The values are not used here.
    std::vector<Term> pivoted;
    std::vector<double> combinations;  ///< For each pair, its z: an entry for each slot that had had a pivot by then.
    /// The z of the vector that was read last. It lacks the entry of that vector's own slot, if that has had no pivot.
    std::vector<double> last_read;
  };

  Slots& slots(rules::Axis axis) { return slots_[static_cast<int>(axis)]; }
  void combine_pending(rules::Axis axis, std::span<const Term> input, std::vector<double>& combination);
  void solve(rules::Axis axis, std::span<const Term> input, const std::vector<double>& combination, double tiny,
             double* output);
  std::vector<char> members() const;
  void refactor();
  void account_for_pivots();

  const rules::TableauView& tableau_;
  Workspace& work_;
  const std::function<bool()>& should_stop_;
  const BlockKernels& simd_;
  OrderedMatrix matrix_;
  BasisFactors factors_;
  Slots slots_[2];  ///< One for each Axis.
  Buffer point_;
  std::vector<Term> input_;
  std::vector<Term> terms_;
  std::vector<double> combination_;
  int basic_columns_ = 0;
  bool singular_ = false;      ///< Whether the basis proved singular, so that it must be rebuilt.
  int limit_ = kMostPending;   ///< The number of pending pairs at which the basis is factored again.
  double accounted_work_ = 0;  ///< The part of the factors' total work that `loss_` has taken in.
  double loss_ = 0;            ///< The work that a stored tableau would have saved over the recent pivots.
};

}  // namespace denselp::cpu
