// Turns the curves back into a linear program. With the row variables as its columns, that is the dual.
//
// A convex piecewise-linear cost is modelled in the usual way, with one bounded column for each piece and the piece's
// slope as its cost. A row's penalty likewise gets one slack column for each piece but one. That one piece, and one of
// each column, is the base: it carries the variable's own value, and the other pieces add to it.
#pragma once

#include "presolve/curve_model.hpp"

namespace denselp::presolve {

/// The size of the linear program in the orientation with the cheaper tableau.
SolvedSize cheaper_form(const CurveModel& model);

class LinearForm {
 public:
  LinearForm(const CurveModel& model, bool dualised);

  const Problem& problem() const { return *problem_; }
  bool is_dualised() const { return dualised_; }

  /// The variables' points at a basic solution of problem(), whose activities and reduced costs are complete.
  Solution solution_of(const Result& result) const;
  /// Their directions along its ray.
  Solution ray_of(const Result& result) const;

 private:
  struct PieceColumn {
    Piece piece;
    int column;  ///< -1 for the base of a row, which is the row's own activity.
  };
  struct Placement {
    int variable;
    int index;      ///< Its row, or its base column.
    double origin;  ///< The variable's value where its row's dual, or its base column, is zero.
    int first_piece;
    int pieces;
    double shift = 0;  ///< Its activity where every row's dual and every column is zero.
  };

  bool is_column(int variable) const { return model_.is_row(variable) == dualised_; }
  Placement place(int variable, Model& vectors, Recombination& plan);
  std::span<const PieceColumn> pieces_of(const Placement& placement) const {
    return std::span(pieces_).subspan(placement.first_piece, placement.pieces);
  }

  const CurveModel& model_;
  bool dualised_;
  std::vector<Placement> placements_;
  std::vector<PieceColumn> pieces_;
  std::optional<Problem> problem_;
};

}  // namespace denselp::presolve
