// Ways to send a small model through the stages and the batch engines.
#pragma once

#include "batch/batch_job.hpp"

namespace denselp::test {

/// A batch's output with all that a verdict needs.
struct WholeOutput {
  BatchView view;
  BatchResult batch = BatchResult(view.count, view.rows, view.columns);
  std::vector<double> rays = std::vector<double>(view.count * std::max(view.rows, view.columns));
  std::vector<Confirmation> confirmations = std::vector<Confirmation>(view.count);

  BatchOutput output() {
    BatchOutput all = batch.output();
    all.rays = rays.data();
    all.confirmations = confirmations.data();
    return all;
  }
  Result result(int k) { return load_result(output(), k, view.rows, view.columns); }
};

inline BatchOptions on_one_thread(Backend backend) {
  BatchOptions options;
  options.solve.backend = backend;
  options.solve.threads = 1;
  return options;
}

/// A model this small would take no stage but the simplex, so by turns it is also made to take one of the others.
inline std::pair<std::string, Options> forced_stage(int seed, Options options) {
  const int turn = seed / 2 % (options.backend == Backend::kCpu ? 5 : 4);
  if (turn == 4) options.tableau = TableauForm::kFactored;
  if (turn == 0) options.presolve = Presolve::kOn;
  if (turn == 1) options.start = Start::kFirstOrder;
  if (turn == 2) options.start = Start::kSifting;
  if (turn == 3) options.method = Method::kPrimal;
  return {std::array{"presolve", "first-order start", "sifting", "primal method", "factored tableau"}[turn], options};
}

}  // namespace denselp::test
