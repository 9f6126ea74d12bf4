#pragma once

#include "cpu/factored/basis_factors.hpp"

namespace denselp::cpu {

/// The tableau T = T0 - U V' with T0 factored, where reading a vector of T is one solve.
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

  /// For the basis that `tableau` has. It works on the pending pairs of `work`.
  FactoredTableau(const rules::TableauView& tableau, Workspace& work, const ScaledMatrix& scaled,
                  const std::function<bool()>& should_stop);
  FactoredTableau(const FactoredTableau&) = delete;
  FactoredTableau& operator=(const FactoredTableau&) = delete;
  ~FactoredTableau() = default;

  void add_vector(rules::Axis along, int index, double* output) override;
  void add_product(rules::Axis axis, const double* input, double* output) override;
  void exchange() override;

  /// A whole rebuild from the slack basis, in one factorization. The state's event is kFinished unless it was stopped.
  void install();
  /// Factors the basis that the tableau has now, however it came by it.
  void reset();
  /// Goes back to the basis that was last factored.
  void forget_pivots();
  /// Returns whether another pivot can be taken. If not, the state's event says why.
  bool make_room();

  /// An upper estimate, in updates of one entry of a stored tableau.
  std::int64_t pivot_cost() const;
  /// Whether the factors have by now cost more, beyond what a stored tableau would have, than it takes to build one.
  bool has_filled_in() const;

 private:
  /// The tableau's rows, or its columns.
  struct Slots {
    std::vector<int> place_in;  ///< By slot.
    std::vector<int> slot_at;   ///< By place; -1 for one of the other axis.
    std::vector<int> rank;      ///< By slot: its index among those that have had a pivot, or -1.
    std::vector<Term> pivoted;  ///< For each of those, the place that it had in T0. Each solve writes its own values.
    std::vector<double> combinations;  ///< For each pair, its z: an entry for each slot that had had a pivot by then.
    std::vector<double> last_read;     ///< The same for the last vector, but for its own slot if that has had none.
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
  Slots slots_[2];  ///< By Axis.
  Buffer point_;
  std::vector<Term> input_;
  std::vector<Term> terms_;
  std::vector<double> combination_;
  int basic_columns_ = 0;
  bool singular_ = false;     ///< Whether the factors lack some of the basis.
  int limit_ = kMostPending;  ///< The pending pairs at which the basis is factored again.
  double accounted_work_ = 0;
  double loss_ = 0;  ///< To a stored tableau, lately.
};

}  // namespace denselp::cpu
