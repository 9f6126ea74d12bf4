// The step that most reductions share: two variables have one coordinate in common, and only the sum of the other one
// matters. The survivor then stands for both, with the sum of their curves. For two columns with a common value, that
// adds their costs and intersects their bounds. With a common activity it is the infimal convolution of their costs.
#pragma once

#include <optional>

#include "presolve/curve_model.hpp"

namespace denselp::presolve {

struct Affine {
  double scale = 1;
  double offset = 0;
};

/// The absorbed variable in the survivor's terms. The two scales have the same sign.
struct ChangeOfVariable {
  Affine maps[2];  ///< By the survivor's coordinate.
  bool swapped =
      false;  ///< Whether the survivor's value comes from the absorbed variable's activity, and the other way round.
};

/// None if a level overflows.
std::optional<Curve> transformed(const Curve& curve, const ChangeOfVariable& change, CurveStore& store);
/// The way back, for a point on that `curve` or a part of a ray.
Point transformed_back(const Point& mapped, const ChangeOfVariable& change, const Curve& curve, bool is_ray);

class Merge {
 public:
  /// Removes `absorbed`, and gives `survivor` the sum of the curves. It does nothing if they share no value of
  /// `common`: the model then has no optimum, and the simplex will prove it.
  static std::optional<Merge> make(CurveModel& model, int survivor, int absorbed, Coordinate common,
                                   const ChangeOfVariable& change);

  /// Leaves the model as it was before the latest merge, which must be this one.
  void take_back(CurveModel& model) const {
    model.curves[survivor_] = kept_;
    model.restore(absorbed_);
  }

  /// Splits the survivor's point between the two variables. If the survivor's segment holds `common`, so does exactly
  /// one of theirs; otherwise neither does.
  void undo(Solution& solution) const;

 private:
  int survivor_ = 0;
  int absorbed_ = 0;
  Coordinate common_ = kValue;
  ChangeOfVariable change_;
  Curve kept_;    ///< The survivor's curve before.
  Curve mapped_;  ///< The absorbed variable's, in the survivor's terms.
};

/// Calls `merge(a, b)`, with a < b, to merge members 1 to count - 1 of a group into member 0, as long as that returns
/// true. They go in pairs, as a balanced tree, so that each segment is copied only a logarithmic number of times.
template <class MergePair>
bool merge_in_pairs(int count, MergePair merge) {
  for (int gap = 1; gap < count; gap *= 2) {
    for (int k = 0; k + gap < count; k += 2 * gap) {
      if (!merge(k, k + gap)) return false;
    }
  }
  return true;
}

/// Adds the undo of these merges, which were made in this order, to the model.
void record(CurveModel& model, std::vector<Merge> merges);

}  // namespace denselp::presolve
