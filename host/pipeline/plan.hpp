// The route of a solve is decided here, once, by a function of three plain values. The rest of the pipeline carries it
// out.
#pragma once

#include "model/context.hpp"
#include "model/problem.hpp"

namespace denselp {

/// What the plan knows of a model.
struct Summary {
  int rows = 0;
  int columns = 0;
  std::int64_t nonzeros = 0;
  bool is_on_device = false;
  bool has_crossed_bounds = false;
  bool has_costs = true;
  bool invites_presolve = false;  ///< Whether a quick look has found something to reduce.
  bool flips_in_bulk = false;     ///< Whether it is wide, with many boxed columns that its rows let flip.

  std::int64_t entries() const { return std::int64_t{rows} * columns; }
};
/// Only as much as the tableau's form and the backend need.
Summary summary_of(const Matrix& matrix);
/// All of it, but for the quick look if the model `is_presolved`.
Summary summary_of(const Problem& problem, bool is_presolved = false);

struct Machine {
  int threads = 1;
  bool gpu_has_started = false;
  double forgone = 0;  ///< The work that a GPU would have saved on this process's jobs so far, had it been started.
};

template <class Choice>
struct Decision {
  Choice choice;
  std::string_view reason;
};

struct BackendDecision : Decision<Backend> {
  double forgone = 0;  ///< What this job adds to Machine::forgone.
};

struct Plan {
  Decision<bool> presolve;
  Decision<Start> start;          ///< Never kAuto.
  Decision<TableauForm> tableau;  ///< kAuto is a bet on the factored form, until the factors fill in.
  BackendDecision backend;        ///< kCuda still depends on there being a GPU.
  /// The work that the plain route, which is the simplex from the slack basis, is expected to take.
  double plain_work = 0;
  bool start_is_bet = true;  ///< Otherwise the user has asked for that start, and it has no ceiling.
};

Plan make_plan(const Summary& model, const Options& options, const Machine& machine);

/// A job as the rule for GPUs sees it. `size` is what Options::smallest_gpu_job is compared with.
struct GpuJob {
  double size;
  double cpu_work;
  double entries_sent;
  double waits;
};
BackendDecision decide_backend(const GpuJob& job, const Options& options, const Machine& machine);

/// Whether a model has the shape for sifting.
bool is_long_and_thin(const Summary& model, const Options& options);

}  // namespace denselp
