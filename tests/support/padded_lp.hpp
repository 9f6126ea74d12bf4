#pragma once

#include "denselp/model.hpp"

namespace denselp::test {

/// A seeded LP of the kinds of random_model(), padded as people write models: with split and duplicate lines, slacks,
/// bounds as rows, epigraphs, defining equalities, and fixed and empty lines. Every other one is shuffled and rescaled.
Model padded_lp(int seed);

}  // namespace denselp::test
