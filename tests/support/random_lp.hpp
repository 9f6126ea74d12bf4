#pragma once

#include "denselp/solve.hpp"

namespace denselp::test {

struct Answer {
  Status status;
  double objective;
};

struct RandomLp {
  Model model;
  Answer answer;  ///< From GLPK's exact simplex, and before any rescaling.
};

/// A seeded LP with every kind of row and column. By turns it has a planted optimum, and is also degenerate,
/// rank-deficient, badly scaled, infeasible or unbounded, or has nothing planted at all.
RandomLp random_lp(int seed, int largest_side);

/// One of the same kinds with a given shape, minimised and without an offset.
Model random_model(int seed, int rows, int columns);

/// By GLPK's exact simplex, with every column continuous.
Answer solve_with_glpk(const Model& model);
Answer solve_lp_file_with_glpk(const std::string& path);

/// Solves, and requires the known answer and a result that passes the public check.
Result require_answer(const RandomLp& problem, const Options& options);

}  // namespace denselp::test
