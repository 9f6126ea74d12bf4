#pragma once

#include "io/file_model.hpp"

namespace denselp::cli {

/// The model that a command names, in whichever storage suits it.
class LoadedModel {
 public:
  /// Reads an MPS, LP or .npz file, and prints the reader's warnings.
  LoadedModel(const std::string& path, const ReadOptions& options);

  /// The names, the costs and the bounds. Its matrix may be empty.
  const Model& outline() const { return file_.model; }
  /// With its matrix, which is made dense now if it was not.
  const Model& dense();

  Result solve(const Options& options) const;
  Verdict check(const Result& result, double tolerance) const;
  std::vector<ConflictMember> conflict(std::span<const double> ray) const;
  std::vector<ConflictMember> irreducible_conflict(std::span<const double> ray, const Options& options,
                                                   bool& irreducible) const;

 private:
  io::FileModel file_;
};

}  // namespace denselp::cli
