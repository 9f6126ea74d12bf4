// Sifting: a very tall or very wide model is solved on a small, changing working set of its rows or columns.
#pragma once

#include <memory>
#include <optional>

#include "core/monitor.hpp"

namespace denselp {

/// What sifting found. If the answer is not `checked`, its basis is still a start for the whole tableau.
struct Sifted {
  Result result;
  bool checked = false;
};

/// Nothing if the model's shape or the options do not call for it.
std::optional<Sifted> sift(const ModelView& model, const Options& options, const Stopwatch& clock);

/// A choice of rows or of columns, and how it changes.
class WorkingSet {
 public:
  virtual ~WorkingSet() = default;

  /// The smaller model, and its part of the whole basis.
  virtual Model restrict(const Basis& whole, Basis& part) = 0;
  /// Writes the smaller model's result into the whole one, and chooses the next set. False if it is not worth one.
  virtual bool advance(const Result& part, Result& whole) = 0;

 protected:
  /// A random sample of `count` lines, for a model with this `shorter` side.
  WorkingSet(int count, int shorter);

  /// Makes the lowest scores the members, but never an infinitely high one.
  void choose_members();

  std::vector<double> scores_;
  std::vector<int> members_;  ///< In order.
  int size_;

 private:
  int rounds_ = 0;
};

std::unique_ptr<WorkingSet> working_rows(const ModelView& model, const cpu::Matrix& matrix, double tolerance);
std::unique_ptr<WorkingSet> working_columns(const ModelView& model, const cpu::Matrix& matrix, double tolerance);

}  // namespace denselp
