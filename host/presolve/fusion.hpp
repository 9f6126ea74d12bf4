// The step that most reductions share: two nodes have one coordinate in common, and only the sum of the other matters.
// One node then stands for both, with the sum of their curves.
#pragma once

#include <optional>

#include "presolve/curve_model.hpp"

namespace denselp::presolve {

struct Affine {
  double scale = 1;
  double offset = 0;
};

/// The absorbed node in the keeper's terms. The two scales have the same sign.
struct Image {
  Affine maps[2];        ///< By the keeper's coordinate.
  bool swapped = false;  ///< Whether the keeper's input comes from the absorbed node's output, and the other way round.
};

/// None if a level overflows.
std::optional<Curve> image_of(const Curve& curve, const Image& image, CurveStore& store);
/// The way back, for a point on that `curve` or a part of a ray.
Point preimage(const Point& mapped, const Image& image, const Curve& curve, bool is_ray);

class Fusion {
 public:
  /// Removes `absorbed`, and gives `keeper` the sum of the curves. It does nothing if they share no value of `common`:
  /// the model then has no optimum, and the simplex will prove it.
  static std::optional<Fusion> make(CurveModel& model, int keeper, int absorbed, Coordinate common, const Image& image);

  /// Leaves the model as it was before the latest fusion, which must be this one.
  void take_back(CurveModel& model) const {
    model.curves[keeper_] = kept_;
    model.restore(absorbed_);
  }

  /// Splits the keeper's point between the two nodes. If the keeper's segment holds `common`, so does exactly one of
  /// theirs; otherwise neither does.
  void undo(Solution& solution) const;

 private:
  int keeper_ = 0;
  int absorbed_ = 0;
  Coordinate common_ = kInput;
  Image image_;
  Curve kept_;    ///< The keeper's curve before.
  Curve mapped_;  ///< The absorbed node's, in the keeper's terms.
};

/// Adds the undo of these fusions, which were made in this order, to the model.
void record(CurveModel& model, std::vector<Fusion> fusions);

}  // namespace denselp::presolve
