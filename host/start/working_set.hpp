#pragma once

#include "model/problem.hpp"
#include "start/selection.hpp"

namespace denselp {

/// A part of a model. A row outside it is left out, and a column outside it is held on a bound.
class WorkingSet {
 public:
  /// Without a `basis`, the first smaller model is solved from its slack basis.
  WorkingSet(const Problem& problem, Selection rows, Selection columns, std::optional<Basis> basis,
             const Options& options);

  /// Chooses the members, and makes the smaller model.
  Problem restrict();
  /// The smaller model's part of the whole basis, once there is one.
  std::optional<Basis> part_basis() const;
  /// Writes the smaller model's result into the whole one.
  void expand(Result part);
  /// Scores every row and column by that result. Returns whether one outside the set contradicts it.
  bool reprice();

  Result result;

 private:
  bool score_rows(std::span<const double> vector, bool is_ray);
  bool score_columns();
  bool score_columns_against_conflict();

  const Problem& problem_;
  const ModelView& model_;
  Selection rows_;
  Selection columns_;
  bool has_basis_;
  double tolerance_;
  std::vector<double> reduced_costs_;  ///< The latest, for minimising.
};

}  // namespace denselp
