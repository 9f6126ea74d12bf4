#pragma once

#include "denselp/model.hpp"
#include "denselp/result.hpp"

namespace denselp::test {

/// What is wrong with an answer for a minimised model, or nothing. It follows docs/answers.md in exact rational
/// arithmetic, and shares no code with the solver's own check.
std::string exact_fault(const Model& model, const Result& result, double tolerance);

}  // namespace denselp::test
