#pragma once

#include "rules/small_tableau.hpp"

namespace denselp {

/// Validates a batch, and describes it to an engine.
rules::BatchJob make_batch_job(const BatchView& batch, const BatchOutput& output, const Options& options);

/// Models of one shape and sense, stacked so that they can be solved as a batch.
class StackedModels {
 public:
  void add(const ModelView& model);
  BatchView view() const;

 private:
  BatchView shape_;
  std::vector<double> entries_;
};

}  // namespace denselp
