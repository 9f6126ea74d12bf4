// The first-order start: a few hundred cheap steps of PDHG guess all but a little of the optimal basis.
#pragma once

#include "model/context.hpp"
#include "start/first_order/halpern.hpp"
#include "start/first_order/spectrum.hpp"

namespace denselp::first_order {

/// A working set has at least this many members to spare. Another round installs the basis again, which costs far more.
inline constexpr int kLeastMargin = 50;

struct Guess {
  Basis basis;
  /// By variable: how far inside its bounds the unprojected iterate lies. The basic variables have the highest.
  std::vector<double> scores;
  int basic_columns = 0;
  int unsettled = 0;      ///< About how many variables are still wrong, by how many changed in the last steps.
  int undecided = 0;      ///< How many more, or fewer, variables lie inside their bounds than a basis has.
  int inner_columns = 0;  ///< How many columns lie inside their bounds.

  /// The rows, and the columns, of a working set that holds the basic block and nearly all the wrong guesses.
  int working_size() const {
    constexpr int kMarginPerUnsettled = 4;
    return basic_columns + basic_columns / 12 + kLeastMargin + kMarginPerUnsettled * unsettled;
  }
};

/// The steps of one solve. A call returns why they have failed, or an empty text.
class Steps {
 public:
  struct Terms {
    bool is_factored;
    bool is_bet;               ///< Otherwise they give a guess whether or not they converge.
    double most_work;          ///< At which they end with the guess that they have.
    int fewest_inner_columns;  ///< With fewer, a sparse model is so near its slack basis that a guess is of no use.
  };

  Steps(const Problem& problem, Context& context, Terms terms) : problem_(problem), context_(context), terms_(terms) {}

  /// Packs the matrix, unless it is far from random and the plain route wins a trial.
  std::string_view prepare(const std::function<bool()>& plain_route_wins);
  /// Steps until the guess has settled. Another call at least doubles the steps, and makes it settle further.
  std::string_view settle();
  const Guess& guess() const { return guess_; }

 private:
  bool has_settled(const Guess& earlier) const;
  bool has_failed(const Guess& earlier) const;

  const Problem& problem_;
  Context& context_;
  Terms terms_;
  std::unique_ptr<PackedProblem> packed_;
  std::optional<Halpern> halpern_;
  Guess guess_;
  double work_ = 0;
  int patience_ = 1;
};

}  // namespace denselp::first_order
