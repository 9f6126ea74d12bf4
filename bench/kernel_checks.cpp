// The self-test of each kernel: two engines take the same step from the same tableau.
#include <fmt/core.h>

#include "bench/families.hpp"
#include "bench/selftest.hpp"
#include "cpu/engine.hpp"
#include "cuda/engine.hpp"
#include "rules/exchange.hpp"
#include "start/first_order/packed_problem.hpp"
#include "tableau/scaled_problem.hpp"

namespace denselp::bench {
namespace {

using rules::Axis;
using rules::Mode;
using rules::VariableUpdate;
using Numbers = std::vector<double>;

/// One engine at the start of a solve.
class Rig {
 public:
  Rig(const Model& model, const Options& options, const cpu::Kernels& simd, Mode mode, int delay)
      : problem_(Problem(model, options.threads, simd), Limits(options)),
        view(problem_.tableau.view()),
        state(problem_.tableau.state()) {
    state.mode = mode;
    state.pricing = Pricing::kDantzig;
    engine = options.backend == Backend::kCuda ? cuda::make_engine(problem_.tableau, options.device, delay)
                                               : cpu::make_engine(problem_.tableau, problem_.matrix, delay);
    engine->push();
    if (mode != Mode::kDual) return;
    engine->update_variables(VariableUpdate::kMakeDualFeasible);
    engine->update_variables(VariableUpdate::kLoadValues);
    engine->add_product(Axis::kRows);
  }

  void iterate(int count) {
    engine->reset_weights();
    state.pause_at = count;
    while (state.event == rules::Event::kRunning) engine->iterate();
    engine->pull();
  }

  Numbers of(Axis axis, double* rules::VariableSet::*array) const {
    const rules::VariableSet& set = rules::variables_of(view, axis);
    return {set.*array, set.*array + set.count};
  }
  Numbers basis() const { return {view.rows.variable, view.rows.variable + view.rows.count}; }
  Numbers rim() const {
    Numbers all = of(Axis::kRows, &rules::VariableSet::value);
    all.insert(all.end(), view.reduced_cost, view.reduced_cost + view.columns.count);
    return all;
  }
  Numbers entries() const {
    Numbers all = rim();
    const Axis shorter = view.rows.count < view.columns.count ? Axis::kRows : Axis::kColumns;
    for (int k = 0; k < rules::variables_of(view, shorter).count; ++k) {
      const Numbers vector = engine->read_vector(shorter, k);
      all.insert(all.end(), vector.begin(), vector.end());
    }
    return all;
  }

 private:
  ScaledProblem problem_;

 public:
  const rules::TableauView& view;
  rules::SolveState& state;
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
  return {static_cast<double>(rules::pivot_index(rig.state.pivot, rules::priced_axis(rig.state.mode)))};
}

Numbers first_basis(Rig& rig) {
  rig.iterate(1);
  return rig.basis();
}

template <int Count>
Numbers state_after(Rig& rig) {
  rig.iterate(Count);
  return rig.entries();
}

Numbers sketched_weights(Rig& rig) {
  rig.state.pricing = Pricing::kSteepestEdge;
  rig.iterate(3);
  return rig.of(rules::priced_axis(rig.state.mode), &rules::VariableSet::weight);
}

/// A refinement of values and reduced costs that have been spoiled.
Numbers refined(Rig& rig) {
  rig.iterate(10);
  for (int i = 0; i < rig.view.rows.count; ++i) rig.view.rows.value[i] += rules::scatter(i, 1);
  for (int j = 0; j < rig.view.columns.count; ++j) rig.view.reduced_cost[j] += rules::scatter(j, 2);
  rig.engine->push();
  rig.engine->update_variables(VariableUpdate::kLoadSolution);
  rig.engine->multiply_original();
  rig.engine->update_variables(VariableUpdate::kLoadResiduals);
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) rig.engine->add_product(axis);
  rig.engine->pull();
  return rig.rim();
}

constexpr Step kSteps[] = {
    {"reduced-cost argmin", 0, 1, priced_variable},      {"ratio test", 0, 1, first_basis},
    {"pivot elimination", 1e-9, 1, state_after<5>},      {"rank-k product", 1e-8, 8, state_after<20>},
    {"steepest-edge sketch", 1e-3, 8, sketched_weights},  // Its sums are floats.
    {"updates and products", 1e-8, 8, refined},
};

Options on_cpu() {
  Options options;
  options.backend = Backend::kCpu;
  return options;
}

double difference_on(const Model& model, const Options& options, Mode mode, const Step& step) {
  Rig tested(model, options, cpu::kernels(), mode, step.delay);
  Rig reference(model, on_cpu(), *cpu::supported_kernels().back(), mode, 1);
  return largest_difference(step.run(tested), step.run(reference));
}

/// A'y after one burst of steps, and then A'A times the point.
Numbers first_order_burst(const Model& model, const Options& options, const cpu::Kernels& simd) {
  first_order::PackedProblem packed(Problem(model, 1, simd), {}, nullptr, options.backend, options.device);
  *packed.view.settings = {0.25F, 0.25F, 0};
  packed.engine().advance();
  Numbers all(packed.view.charge, packed.view.charge + packed.columns());
  packed.engine().multiply_twice();
  all.insert(all.end(), packed.view.next_charge, packed.view.next_charge + packed.columns());
  return all;
}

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
                          return difference_on(model, options, mode, step);
                        }});
    }
  }
  for (const Mode mode : {Mode::kPhaseTwo, Mode::kDual}) {
    checks.push_back({fmt::format("long ratio test, {}", mode == Mode::kDual ? "dual" : "primal"), 1e-8, [=] {
                        const Model model = mode == Mode::kDual ? make_problem("quantile", 4, 9000, 1)
                                                                : make_problem("gauss", 9000, 4, 1);
                        return difference_on(model, options, mode, {"", 0, 2, state_after<4>});
                      }});
  }
  checks.push_back(
      {"product with few outputs", 1e-8, [=] {
         return difference_on(make_problem("gauss", 9000, 4, 1), options, Mode::kPhaseTwo, {"", 0, 2, refined});
       }});
  for (const int columns : {60, 9000}) {  // A warp for each row, and a block.
    checks.push_back({fmt::format("first-order steps, {} columns", columns), 1e-4, [=] {
                        const Model model = make_problem("gauss", columns < 100 ? 300 : 10, columns, 1);
                        return largest_difference(first_order_burst(model, options, cpu::kernels()),
                                                  first_order_burst(model, on_cpu(), *cpu::supported_kernels().back()));
                      }});
  }
  return checks;
}

}  // namespace denselp::bench
