#pragma once

#include "denselp/model.hpp"
#include "denselp/result.hpp"

namespace denselp::test {

/// What is wrong with an answer for a minimised model, or nothing. It follows docs/answers.md in exact rational
/// arithmetic, and shares no code with the solver's own check.
std::string exact_fault(const Model& model, const Result& result, double tolerance);

/// What is wrong with the fractions of a proved answer, or nothing. It allows no error at all.
std::string proof_fault(const Model& model, const Result& result);

}  // namespace denselp::test
