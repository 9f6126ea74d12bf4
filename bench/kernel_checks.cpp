// The self-test of each kernel: two engines take the same step from the same tableau.
#include <fmt/core.h>

#include "bench/families.hpp"
#include "bench/selftest.hpp"
#include "cuda/matrix.hpp"
#include "rules/exchange.hpp"
#include "simplex/driver.hpp"
#include "start/first_order/packed_problem.hpp"
#include "tableau/scaled_problem.hpp"

namespace denselp::bench {
namespace {

using rules::Axis;
using rules::Mode;
using rules::VariableUpdate;
using Numbers = std::vector<double>;

/// The problem with its matrix where the options' backend works.
Problem placed(Problem problem, const Options& options) {
  if (options.backend == Backend::kCuda)
    problem.matrix = cuda::upload_matrix(problem.matrix->on_host(), options.device);
  return problem;
}

/// One engine at the start of a solve.
class Rig {
 public:
  Rig(const Model& model, const Options& options, const cpu::Kernels& simd, Mode mode, int delay)
      : problem_(placed(Problem(model, options.threads, simd), options), Limits(options)),
        view(problem_.tableau.view()),
        state(problem_.tableau.state()) {
    state.mode = mode;
    state.pricing = Pricing::kDantzig;
    engine = problem_.matrix->make_engine(problem_.tableau, problem_.scaled, delay);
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

  void rebuild() {
    Simplex(*engine, problem_.tableau).rebuild();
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

/// The basis after some pivots, installed afresh. That takes several panels, the last of them short.
Numbers rebuilt(Rig& rig) {
  rig.iterate(30);
  rig.rebuild();
  return rig.entries();
}

constexpr Step kSteps[] = {
    {"reduced-cost argmin", 0, 1, priced_variable},      {"ratio test", 0, 1, first_basis},
    {"pivot elimination", 1e-9, 1, state_after<5>},      {"rank-k product", 1e-8, 8, state_after<20>},
    {"steepest-edge sketch", 1e-3, 8, sketched_weights},  // Its sums are floats.
    {"updates and products", 1e-8, 8, refined},          {"blocked installation", 1e-8, 9, rebuilt},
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

void append(Numbers& all, const auto& more) { all.insert(all.end(), more.begin(), more.end()); }

/// Every pass of the matrix interface, over a part of the matrix that has units of its own in each row and column.
Numbers matrix_passes(Model model, const Options& options, const cpu::Kernels& simd, bool sparse) {
  std::vector<int> picked[2];
  for (int k = 0; k < model.rows() + model.columns(); ++k) {
    if (k % 7 != 3) picked[k < model.rows() ? 0 : 1].push_back(k < model.rows() ? k : k - model.rows());
  }
  for (int i = 0; i < model.rows(); ++i) {
    for (int j = 0; j < model.columns(); ++j)
      model.at(i, j) *= (i + j) % (sparse ? 13 : 1) == 0 ? (1 + i % 50) * (1 + j % 30) : 0;
  }
  const auto part = placed(Problem(model, 1, simd), options).matrix->submatrix(picked[0], picked[1]);
  Numbers x(part->columns());
  Numbers y(part->rows());
  for (int j = 0; j < part->columns(); ++j) x[j] = j % 5 * rules::scatter(j, 1);
  for (int i = 0; i < part->rows(); ++i) y[i] = i % 3 * rules::scatter(i, 2);
  const MatrixProducts products = part->multiply(x, y);
  Numbers all = {static_cast<double>(part->nonzeros())};
  for (const Numbers& numbers :
       {products.sums, products.terms, part->estimate(Axis::kRows, x), part->estimate(Axis::kColumns, y)})
    append(all, numbers);
  append(all, part->row_largest());
  append(all, part->column_largest());
  for (const Axis axis : {Axis::kRows, Axis::kColumns}) {
    for (const rules::LogSizes& sizes : part->log_sizes(axis, axis == Axis::kRows ? x : y))
      append(all, Numbers{sizes.mean(), std::max(sizes.largest, -1e3)});
  }
  return all;
}

/// The scales, A'y after one burst of steps, and then A'A times the point, with two directions taken out of A.
Numbers first_order_burst(const Model& model, const Options& options, const cpu::Kernels& simd) {
  const Problem problem = placed(Problem(model, 1, simd), options);
  first_order::Directions directions;
  directions.rank = 2;
  for (int k = 0; k < 2 * model.rows(); ++k) directions.left.push_back(rules::scatter(k, 1));
  for (int k = 0; k < 2 * model.columns(); ++k) directions.right.push_back(rules::scatter(k, 2));
  first_order::PackedProblem plain(problem);
  first_order::PackedProblem packed(problem, directions, &plain);
  *packed.view.settings = {0.05F, 0.05F, 0};
  for (int i = 0; i < packed.rows(); ++i) packed.view.rows.point[i] = -static_cast<float>(i % 3) / 4;
  packed.engine().advance();
  Numbers all(packed.view.dual_activity, packed.view.dual_activity + packed.columns());
  packed.engine().multiply_twice();
  append(all, std::span(packed.view.next_dual_activity, packed.columns()));
  append(all, packed.row_scale);
  append(all, packed.column_scale);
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
  const auto against_cpu = [=](const auto& run) {
    return largest_difference(run(options, cpu::kernels()), run(on_cpu(), *cpu::supported_kernels().back()));
  };
  // No size is a multiple of a warp, a block, a tile or a band. A row goes to a warp in the first shape, and to a block
  // or to several parts in the second.
  for (const auto& shape : {std::pair(811, 299), std::pair(11, 9001)}) {
    const std::string size = fmt::format("{} x {}", shape.first, shape.second);
    const auto model = [=] { return make_problem("gauss", shape.first, shape.second, 1); };
    checks.push_back({"first-order steps, " + size, 1e-4, [=] {
                        return against_cpu([&](const Options& where, const cpu::Kernels& simd) {
                          return first_order_burst(model(), where, simd);
                        });
                      }});
    for (const bool sparse : {false, true}) {
      checks.push_back({(sparse ? "sparse upload, " : "matrix passes, ") + size, 1e-9, [=] {
                          return against_cpu([&](const Options& where, const cpu::Kernels& simd) {
                            return matrix_passes(model(), where, simd, sparse);
                          });
                        }});
    }
  }
  return checks;
}

}  // namespace denselp::bench
