#pragma once

#include "batch_arrays.hpp"
#include "cpu/dispatch.hpp"
#include "rules/batch/small_sifter.hpp"

namespace denselp::cpu {

/// The vectors (rules/batch/small_sifter.hpp) of a long shared matrix, in floats, for a quick screen of them all.
class LongSide {
 public:
  explicit LongSide(const rules::BatchJob& job);

  bool is_finite() const { return finite_; }
  /// The vectors that no problem can leave out, in order.
  const std::vector<int>& required() const { return required_; }

  /// One thread's pricing.
  class Pricer {
   public:
    Pricer(const rules::BatchJob& job, const LongSide& side);

    int required_count() const { return static_cast<int>(side_.required_.size()); }
    /// Up to `most` vectors that `set` lacks and whose products with its input are out of range, the worst first.
    std::vector<int> violated(std::int64_t problem, const rules::WorkingArrays& set, bool ray, int most);

   private:
    const rules::BatchJob& job_;
    const LongSide& side_;
    std::int64_t loaded_ = -1;  ///< Whose ranges are loaded: twice the problem's number, plus 1 for a ray.
    std::vector<float> lower_;
    std::vector<float> upper_;
    std::vector<Doubtful> found_;
  };

 private:
  rules::LongShape shape_;
  bool finite_ = true;
  std::vector<int> required_;
  std::vector<float> rounded_;   ///< Scaled so that no entry is above 1.
  std::vector<double> largest_;  ///< The largest entry at each position of the vectors.
  std::vector<double> scale_;    ///< The scale factor of each vector.
};

}  // namespace denselp::cpu
