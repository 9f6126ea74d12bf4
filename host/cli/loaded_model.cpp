#include "cli/loaded_model.hpp"

#include <fmt/core.h>

#include "analysis/irreducible_conflict.hpp"
#include "batch/batch_job.hpp"
#include "cli/terminal.hpp"
#include "io/batch_file.hpp"
#include "io/text.hpp"
#include "model/sparse_matrix.hpp"

namespace denselp::cli {

LoadedModel::LoadedModel(const std::string& path, const ReadOptions& options) {
  if (io::has_ending(path, ".NPZ")) {
    const io::NpzBatch arrays(path, options);
    if (arrays.view().count != 1) {
      throw InputError(fmt::format("{}: the arrays hold {} problems, and not one; denselp batch solves many",
                                   io::printable(path), arrays.view().count));
    }
    file_.model = member_of(arrays.view(), 0);
    return;
  }
  std::vector<std::string> warnings;
  file_ = io::read_file(path, options, io::Layout::kEither, &warnings);
  print_warnings(warnings);
}

const Model& LoadedModel::dense() {
  if (file_.sparse) make_dense(file_.model, *file_.sparse);
  file_.sparse.reset();
  return file_.model;
}

Result LoadedModel::solve(const Options& options) const {
  return file_.sparse ? solve_sparse({file_.model, *file_.sparse}, options) : denselp::solve(file_.model, options);
}

Verdict LoadedModel::check(const Result& result, double tolerance) const {
  return file_.sparse ? check_sparse({file_.model, *file_.sparse}, result, tolerance)
                      : denselp::check(file_.model, result, tolerance);
}

std::vector<ConflictMember> LoadedModel::conflict(std::span<const double> ray) const {
  return file_.sparse ? find_sparse_conflict({file_.model, *file_.sparse}, ray) : find_conflict(file_.model, ray);
}

std::vector<ConflictMember> LoadedModel::irreducible_conflict(std::span<const double> ray, const Options& options,
                                                              bool& irreducible) const {
  const Problem problem =
      file_.sparse ? Problem(SparseModelView{file_.model, *file_.sparse}, 1) : Problem(file_.model, 1);
  return irreducible_conflict_of(problem, ray, options, irreducible);
}

}  // namespace denselp::cli
