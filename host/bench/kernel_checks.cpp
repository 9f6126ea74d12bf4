// The self-test of each kernel: two engines take the same step from the same tableau.
#include <fmt/core.h>

#include "bench/families.hpp"
#include "bench/selftest.hpp"
#include "core/scaled_problem.hpp"
#include "cpu/engine.hpp"
#include "cuda/engine.hpp"
#include "rules/exchange.hpp"

namespace denselp::bench {
namespace {

using rules::Axis;
using rules::Mode;
using rules::Pass;
using Numbers = std::vector<double>;

/// One engine at the start of a solve.
class Rig {
 public:
  Rig(const Model& model, const Options& options, const cpu::Kernels& simd, Mode mode, int delay)
      : problem_(model, options, simd), view(problem_.tableau.view()), record(problem_.tableau.record()) {
    record.mode = mode;
    record.pricing = Pricing::kDantzig;
    engine = options.backend == Backend::kCuda ? cuda::make_engine(problem_.tableau, options.device, delay)
                                               : cpu::make_engine(problem_.tableau, problem_.matrix, delay);
    engine->push();
    if (mode != Mode::kDual) return;
    engine->run_pass(Pass::kMakeDualFeasible);
    engine->run_pass(Pass::kLoadValues);
    engine->add_product(Axis::kRows);
  }

  void iterate(int count) {
    engine->reset_weights();
    record.pause_at = count;
    while (record.event == rules::Event::kRunning) engine->iterate();
    engine->pull();
  }

  Numbers of(Axis axis, double* rules::Side::*array) const {
    const rules::Side& side = rules::side(view, axis);
    return {side.*array, side.*array + side.count};
  }
  Numbers basis() const { return {view.rows.variable, view.rows.variable + view.rows.count}; }
  Numbers followers() const {
    Numbers all = of(Axis::kRows, &rules::Side::value);
    all.insert(all.end(), view.reduced_cost, view.reduced_cost + view.columns.count);
    return all;
  }
  Numbers state() const {
    Numbers all = followers();
    const Axis shorter = view.rows.count < view.columns.count ? Axis::kRows : Axis::kColumns;
    for (int k = 0; k < rules::side(view, shorter).count; ++k) {
      const Numbers line = engine->read_line(shorter, k);
      all.insert(all.end(), line.begin(), line.end());
    }
    return all;
  }

 private:
  ScaledProblem problem_;

 public:
  const rules::TableauView& view;
  rules::Record& record;
  std::unique_ptr<Engine> engine;
};

struct Step {
  const char* name;
  double tolerance;
  int delay;
  Numbers (*run)(Rig&);
};

Numbers priced_variable(Rig& rig) {
  rig.iterate(1);
  return {static_cast<double>(rules::pivot_index(rig.record.pivot, rules::priced_axis(rig.record.mode)))};
}

Numbers first_basis(Rig& rig) {
  rig.iterate(1);
  return rig.basis();
}

template <int Count>
Numbers state_after(Rig& rig) {
  rig.iterate(Count);
  return rig.state();
}

Numbers sketched_weights(Rig& rig) {
  rig.record.pricing = Pricing::kSteepestEdge;
  rig.iterate(3);
  return rig.of(rules::priced_axis(rig.record.mode), &rules::Side::weight);
}

/// A refinement of values and reduced costs that have been spoiled.
Numbers refined(Rig& rig) {
  rig.iterate(10);
  for (int i = 0; i < rig.view.rows.count; ++i) rig.view.rows.value[i] += rules::scatter(i, 1);
  for (int j = 0; j < rig.view.columns.count; ++j) rig.view.reduced_cost[j] += rules::scatter(j, 2);
  rig.engine->push();
  rig.engine->run_pass(Pass::kLoadSolution);
  rig.engine->multiply_original();
  rig.engine->run_pass(Pass::kLoadResiduals);
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) rig.engine->add_product(axis);
  rig.engine->pull();
  return rig.followers();
}

constexpr Step kSteps[] = {
    {"reduced-cost argmin", 0, 1, priced_variable},      {"ratio test", 0, 1, first_basis},
    {"pivot elimination", 1e-9, 1, state_after<5>},      {"rank-k product", 1e-8, 8, state_after<20>},
    {"steepest-edge sketch", 1e-3, 8, sketched_weights},  // Its sums are floats.
    {"passes and products", 1e-8, 8, refined},
};

}  // namespace

double largest_difference(std::span<const double> found, std::span<const double> wanted) {
  double largest = found.size() == wanted.size() ? 0 : kInfinity;
  for (std::size_t k = 0; k < wanted.size() && largest < kInfinity; ++k) {
    const double difference = std::abs(found[k] - wanted[k]) / std::max(1.0, std::abs(wanted[k]));
    largest = std::isnan(difference) ? kInfinity : std::max(largest, difference);
  }
  return largest;
}

std::vector<SelfCheck> kernel_checks(const Options& options) {
  std::vector<SelfCheck> checks;
  for (const Step& step : kSteps) {
    for (const Mode mode : {Mode::kPhaseTwo, Mode::kDual}) {  // Each spans several blocks, and they differ in layout.
      checks.push_back({fmt::format("{}, {}", step.name, mode == Mode::kDual ? "dual" : "primal"), step.tolerance, [=] {
                          const Model model = mode == Mode::kDual ? make_problem("quantile", 30, 1100, 1)
                                                                  : make_problem("gauss", 1100, 30, 1);
                          Options plain;
                          plain.backend = Backend::kCpu;
                          Rig tested(model, options, cpu::kernels(), mode, step.delay);
                          Rig reference(model, plain, *cpu::supported_kernels().back(), mode, 1);
                          return largest_difference(step.run(tested), step.run(reference));
                        }});
    }
  }
  return checks;
}

}  // namespace denselp::bench
