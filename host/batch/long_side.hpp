#pragma once

#include "batch_arrays.hpp"
#include "cpu/dispatch.hpp"

namespace denselp {

/// The rows of a tall shared matrix, or the columns of a wide one. They are called its vectors here.
///
/// A row may be left out of a problem if the answer satisfies it. A column with a lower bound of 0 may be left out if
/// its reduced cost has the right sign. Either way, the vector's product with the answer must lie in a range.
class LongSide {
 public:
  struct Range {
    double lower;
    double upper;
  };

  /// Whether the batch is long and thin, with a short side that does not vary.
  static bool suits(const BatchView& batch);
  explicit LongSide(const BatchView& batch);

  bool is_finite() const { return finite_; }
  bool is_wide() const { return wide_; }
  int vectors() const { return vectors_; }
  int length() const { return length_; }
  const double* vector(int index) const { return entries_.data() + std::int64_t{index} * length_; }
  std::span<const Varying> varying() const { return wide_ ? batch_.varying_columns : batch_.varying_rows; }
  /// Those that no problem can leave out.
  const std::vector<int>& required() const { return required_; }

  /// One thread's pricing.
  class Pricer {
   public:
    explicit Pricer(const LongSide& side);

    /// Up to `most` vectors that `taken` lacks and whose products with `input` are out of range, the worst first.
    /// For a `ray` each finite end of a range is 0, and a product that vanishes only nearly counts as out of range.
    std::vector<int> violated(std::int64_t problem, std::span<const double> input, bool ray,
                              const std::vector<bool>& taken, int most);

   private:
    const LongSide& long_side_;
    std::int64_t loaded_ = -1;  ///< Twice the problem whose ranges these are, plus 1 for a ray's.
    std::vector<float> lower_;
    std::vector<float> upper_;
    std::vector<cpu::Doubtful> found_;
  };

 private:
  Range range(std::int64_t problem, int index, bool ray) const;
  bool shares_ranges() const;

  const BatchView& batch_;
  bool wide_;
  int vectors_;
  int length_;
  bool finite_ = true;
  std::vector<double> entries_;
  std::vector<int> required_;
  // A copy in floats, scaled so that no entry is above 1.
  std::vector<float> rounded_;
  std::vector<double> largest_;  ///< For each place in a vector.
  std::vector<double> scale_;    ///< For each vector.
};

}  // namespace denselp
