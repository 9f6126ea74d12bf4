#pragma once

#include <fmt/core.h>

#include <initializer_list>

#include "stages.hpp"
#include "support/catch.hpp"

namespace denselp::test {

/// A seeded run says nothing about a stage that it never entered. This prints the counts, and fails on a zero.
inline void require_entered(const StageLog& log, std::initializer_list<Stage> stages) {
  for (const Stage stage : stages) {
    fmt::print("{}: entered {} times\n", name_of(stage), log.entries(stage));
    INFO(name_of(stage));
    CHECK(log.entries(stage) > 0);
  }
}

}  // namespace denselp::test
