#pragma once

#include "tableau/scaled_problem.hpp"

namespace denselp {

/// Builds the Phase I tableau on the host, from that of the slack basis.
///
/// A row whose activity r is below its lower bound l gets the artificial variable a = l - r, and one above its upper
/// bound u gets a = r - u. Each is basic in its row's own slot. Phase I minimises their sum, so its cost row is
///
///     d = s'A,    with s[i] = -1 for a row below its bounds, +1 for one above them, and 0 otherwise.
///
/// If no row is violated there are no artificial variables, and the tableau is left ready for Phase II.
void set_up_phase_one(ScaledProblem& problem);

}  // namespace denselp
