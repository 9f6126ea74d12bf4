#pragma once

#include "../engine.hpp"
#include "cpu/matrix.hpp"

namespace denselp::cpu {

/// The CPU engine, which works in the host's tableau itself. It is as Matrix::make_engine, with a choice of the form.
/// With kAuto it starts factored, and goes over to a stored tableau once the factors have filled in.
std::unique_ptr<Engine> make_engine(Tableau& tableau, const ScaledMatrix& scaled, TableauForm form, int delay = 0);

}  // namespace denselp::cpu
