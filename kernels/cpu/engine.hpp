#pragma once

#include "../engine.hpp"
#include "cpu/matrix.hpp"

namespace denselp::cpu {

/// Whether a solve with this option starts on a factored tableau.
bool is_factored(const denselp::Matrix& matrix, TableauForm form);

/// The CPU engine, which works in the host's tableau itself. It is as Matrix::make_engine, with a choice of the form.
std::unique_ptr<Engine> make_engine(Tableau& tableau, const ScaledMatrix& scaled, TableauForm form, int delay = 0);

}  // namespace denselp::cpu
