#pragma once

#include "denselp/error.hpp"
#include "denselp/model.hpp"

namespace denselp {
/// @addtogroup files
/// @{

/// Returns the dual problem, which has the same optimum. Each column of the model becomes a row, and each row a column
/// that holds its shadow price. A ranged row, and a column's nonzero bounds, get columns named NAME.lower and
/// NAME.upper.
DENSELP_API Model dual_of(const Model& model);

/// Returns the same problem as `min c'x + offset, Ax = b, x >= 0`. A maximised objective is negated. A column is
/// measured from its lower bound; NAME.minus is measured down from the upper one, or is the negative part of a free
/// column. NAME.slack closes an inequality, and the row NAME.upper, with the column NAME.room, is a second bound.
DENSELP_API Model standard_form(const Model& model);

/// @}
}  // namespace denselp
