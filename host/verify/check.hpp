#pragma once

#include "model/problem.hpp"

namespace denselp {

/// Derives the objective, activities and reduced costs from `values` and `duals`, in the original data, and checks
/// what `status` claims. It sets `confirmation` to kChecked or kSuspect.
Verdict complete_and_check(const Problem& problem, Result& result, double tolerance);
/// The same for an answer of our own, from whose values and duals the rounding dust is removed first.
Verdict clean_and_check(const Problem& problem, Result& result, double tolerance);

/// Moves each column's value into its bounds, so that the rows show whatever error there was.
void clamp_values(const ModelView& model, Result& result);

/// Scales a ray by a power of two, so that its largest entry lies in [1, 2).
void normalise_ray(std::vector<double>& ray);

}  // namespace denselp
