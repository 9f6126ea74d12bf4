#include "denselp/solve.hpp"

#include "analysis/conflict.hpp"
#include "analysis/irreducible_conflict.hpp"
#include "denselp/sparse.hpp"
#include "dispatch/solve_model.hpp"
#include "verify/given_answer.hpp"

namespace denselp {

Result solve(const ModelView& model, const Options& options) { return solve_model(model, options); }
Result solve_sparse(const SparseModelView& sparse, const Options& options) { return solve_model(sparse, options); }

Verdict check(const ModelView& model, const Result& result, double tolerance) {
  return check_given(Problem(model, 0), result, tolerance);
}
Verdict check_sparse(const SparseModelView& sparse, const Result& result, double tolerance) {
  return check_given(Problem(sparse, 0), result, tolerance);
}

std::vector<ConflictMember> find_conflict(const ModelView& model, std::span<const double> ray) {
  return conflict_of(Problem(model, 0), ray);
}
std::vector<ConflictMember> find_sparse_conflict(const SparseModelView& sparse, std::span<const double> ray) {
  return conflict_of(Problem(sparse, 0), ray);
}

std::vector<ConflictMember> find_irreducible_conflict(const ModelView& model, std::span<const double> ray,
                                                      const Options& options, bool* irreducible) {
  bool unasked = false;
  return irreducible_conflict_of(Problem(model, options.threads), ray, options,
                                 irreducible != nullptr ? *irreducible : unasked);
}

}  // namespace denselp
