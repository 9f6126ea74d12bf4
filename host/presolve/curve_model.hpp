#pragma once

#include <functional>

#include "presolve/core.hpp"
#include "presolve/curve.hpp"

namespace denselp::presolve {

/// A basic solution by node, or a ray. A node that is not in the model at this stage has zeros.
struct Solution {
  std::vector<Point> points;
  bool is_ray = false;

  std::vector<double> inputs() const;
};

/// A model as nodes with curves (see curve.hpp), and the way back from it to the original.
class CurveModel {
 public:
  CurveModel(const Problem& problem, int threads);

  int nodes() const { return static_cast<int>(curves.size()); }
  bool is_row(int node) const { return node >= original_.columns(); }
  int remaining() const { return remaining_; }
  void remove(int node) {
    alive[node] = 0;
    --remaining_;
  }
  void restore(int node) {
    alive[node] = 1;
    ++remaining_;
  }
  /// Moves the outputs that these constant inputs give into `shifts`.
  void absorb_inputs(std::span<const double> inputs);

  /// Runs every undo, the latest first.
  void undo(Solution& solution) const;
  /// The original model's values, duals and basis, from a solution that has been through undo().
  Result result_of(const Solution& solution) const;
  /// Likewise its ray: an improving one in the columns' inputs, or a Farkas ray in the rows'.
  std::vector<double> ray_of(const Solution& ray, Status status) const;

  CurveStore store;
  std::vector<Curve> curves;
  std::vector<double> shifts;  ///< A node's output is its entry of M times the inputs, plus this.
  std::vector<char> alive;
  std::shared_ptr<const Core> core;  ///< It may still hold the lines of nodes that are gone.
  std::vector<std::function<void(Solution&)>> undos;
  int threads;

 private:
  ModelView original_;
  std::vector<Curve> original_curves_;
  int remaining_;
};

}  // namespace denselp::presolve
