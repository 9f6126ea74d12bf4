// The way from curves back to a linear program, in which either kind of node can be the columns. With the row nodes as
// the columns, it is the dual.
//
// Each piece of a column's function becomes a column, with its slope as the cost. Each piece of a row's function but
// one becomes a slack column. That one, like one of each column, is the base: it has the node's own value, and the
// others add to it.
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

  /// The nodes' points at a basic solution of problem(), whose activities and reduced costs are complete.
  Solution solution_of(const Result& result) const;
  /// Their directions along its ray.
  Solution ray_of(const Result& result) const;

 private:
  struct Piece {
    Run run;
    int column;  ///< -1 for the base of a row, which is the row's own activity.
  };
  struct Node {
    int node;
    int index;      ///< Its row, or its base column.
    double origin;  ///< The node's input where its row's dual, or its base column, is zero.
    int first_piece;
    int pieces;
    double shift = 0;  ///< Its output where every row's dual and every column is zero.
  };

  bool is_column(int node) const { return model_.is_row(node) == dualised_; }
  Node add_node(int node, Model& vectors, Recombination& plan);
  std::span<const Piece> pieces_of(const Node& node) const {
    return std::span(pieces_).subspan(node.first_piece, node.pieces);
  }

  const CurveModel& model_;
  bool dualised_;
  std::vector<Node> nodes_;
  std::vector<Piece> pieces_;
  std::optional<Problem> problem_;
};

}  // namespace denselp::presolve
