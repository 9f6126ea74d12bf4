#pragma once

#include <memory>

#include "../engine.hpp"
#include "cpu/matrix.hpp"

namespace denselp::cpu {

/// An engine that works in the host's tableau itself.
class HostEngine : public Engine {
 public:
  /// Remembers the tableau as it is, so that many solves can start from it. From then on the delay is the longest,
  /// since a short solve then ends before any pivot has been folded into the body.
  virtual void mark() = 0;
  /// Goes back to that tableau, with its variables and its state.
  virtual void rewind() = 0;
};

}  // namespace denselp::cpu
