#pragma once

#include <array>
#include <optional>

#include "presolve/curve_model.hpp"

namespace denselp::presolve {

/// A vector's products with three random vectors, and its count of nonzeros. Parallel vectors have parallel
/// fingerprints, at any scale and in any order, so these serve as a hash. MatrixScan::confirm has the last word.
struct alignas(32) Fingerprint {
  std::array<double, 3> products = {};
  double degree = 0;

  void add(double entry, const Fingerprint& weight) {
    for (int k = 0; k < 3; ++k) products[k] += entry * weight.products[k];
    degree += weight.degree;
  }
};

/// The factor that takes `from` to `to`, if there is one.
std::optional<double> ratio_between(const Fingerprint& from, const Fingerprint& to);

struct Neighbour {
  int variable = -1;
  double entry = 0;  ///< M[own variable][variable]
};

/// The claim that a variable's vector is `ratio` times that of variable `of`, except for their entries for
/// `apart_from`.
struct Multiple {
  int of = -1;  ///< -1 if there is no claim.
  int apart_from = -1;
  double ratio = 0;
};

/// What one pass over the matrix learns of the vectors. It stays true of the variables that remain, until vectors are
/// added.
class MatrixScan {
 public:
  /// Each `round` draws other random vectors.
  MatrixScan(const CurveModel& model, int round);

  const Fingerprint& fingerprint(int variable) const { return fingerprints_[variable]; }
  /// The factor that takes the vector of one of a variable's neighbours to another's, but for their entries for the
  /// variable.
  std::optional<double> ratio_apart_from(int variable, Neighbour from, Neighbour to) const;
  /// Holds each variable's claim, whose two vectors have the same degree, against the entries, and drops it if it is
  /// false.
  void confirm(std::vector<Multiple>& claims) const;
  /// The largest size in a vector, with the entries of variables that are gone.
  double largest(int variable) const { return largest_[variable]; }

  /// The remaining neighbours of a variable that had one or two, those that are gone being left as variable -1 at the
  /// end.
  std::array<Neighbour, 2> few_neighbours(int variable) const;
  /// The same in a vector, and also for a variable with more neighbours, if their vectors are parallel apart from it.
  void list_neighbours(int variable, std::vector<Neighbour>& remaining) const;

 private:
  void list_few_neighbours();
  void confirm_stored(std::vector<Multiple>& claims) const;
  void confirm_crossing(std::vector<Multiple>& claims) const;
  /// Whether a claim says nothing of the entries for this neighbour.
  bool excuses(const Multiple& claim, int neighbour) const {
    return neighbour == claim.apart_from || weights_[neighbour].degree == 0;
  }

  const CurveModel& model_;
  std::vector<double> largest_;
  std::vector<Fingerprint> weights_;
  std::vector<Fingerprint> fingerprints_;
  std::vector<std::array<Neighbour, 2>> neighbours_;
  std::vector<std::pair<int, Neighbour>>
      further_neighbours_;  ///< Those after the second, in the order of their variables.
};

}  // namespace denselp::presolve
