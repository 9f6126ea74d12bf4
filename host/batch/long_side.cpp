#include "batch/long_side.hpp"

#include <cfloat>

#include "model/validate.hpp"

namespace denselp {

bool LongSide::suits(const BatchView& batch) {
  // A working set holds some tens of vectors for each entry of one, so it saves work only on a side that is much longer
  // than that. Beyond the longest vector, the working set itself is too large for a batch engine.
  constexpr int kFewestVectors = 400;
  constexpr int kLongestVector = 64;
  constexpr int kSmallestRatio = 32;
  const int length = std::min(batch.rows, batch.columns);
  const int vectors = std::max(batch.rows, batch.columns);
  if (batch.matrix.problem_stride != 0 || length == 0 || length > kLongestVector ||
      vectors < std::max(kFewestVectors, kSmallestRatio * length))
    return false;
  if (batch.rows > batch.columns) return batch.varying_columns.empty();
  return batch.varying_rows.empty() && batch.column_lower.problem_stride == 0 && batch.column_upper.problem_stride == 0;
}

LongSide::LongSide(const BatchView& batch)
    : batch_(batch),
      wide_(batch.columns > batch.rows),
      vectors_(std::max(batch.rows, batch.columns)),
      length_(std::min(batch.rows, batch.columns)),
      entries_(std::size_t{1} * vectors_ * length_),
      rounded_(std::size_t{1} * rules::round_up(vectors_, cpu::kScreenBlock) * length_),
      largest_(length_, DBL_MIN),
      scale_(vectors_) {
  std::vector<bool> varies(vectors_);
  for (const Varying& one : varying()) varies[one.index] = true;
  for (int index = 0; index < vectors_; ++index) {
    const bool rests_at_zero =
        !wide_ || (entry_of(batch.column_lower, 0, index) == 0 && entry_of(batch.column_upper, 0, index) > 0);
    if (varies[index] || !rests_at_zero) required_.push_back(index);
    for (int k = 0; k < length_ && !varies[index]; ++k) {
      const double entry = wide_ ? entry_of(batch.matrix, 0, index, k) : entry_of(batch.matrix, 0, k, index);
      entries_[std::int64_t{index} * length_ + k] = entry;
      largest_[k] = std::max(largest_[k], std::abs(entry));
      finite_ = finite_ && std::isfinite(entry);
    }
  }
  for (int index = 0; index < vectors_; ++index) {
    double size = 0;
    for (int k = 0; k < length_; ++k) size = std::max(size, std::abs(vector(index)[k]) / largest_[k]);
    scale_[index] = size > FLT_MIN ? 1 / size : 1;
    const int lane = index % cpu::kScreenBlock;
    for (int k = 0; k < length_; ++k) {
      rounded_[std::int64_t{index - lane} * length_ + k * cpu::kScreenBlock + lane] =
          static_cast<float>(vector(index)[k] / largest_[k] * scale_[index]);
    }
  }
}

LongSide::Range LongSide::range(std::int64_t problem, int index, bool ray) const {
  if (wide_) {
    const double cost = sense_sign(batch_.sense) * entry_of(batch_.cost, problem, index);
    return {-kInfinity, !std::isfinite(cost) ? NAN : ray ? 0 : cost};
  }
  const auto end = [&](const BatchArray& bounds) {
    const double bound = entry_of(bounds, problem, index);
    return ray && std::isfinite(bound) ? 0 : bound;
  };
  return {end(batch_.row_lower), end(batch_.row_upper)};
}

bool LongSide::shares_ranges() const {
  return wide_ ? batch_.cost.problem_stride == 0
               : batch_.row_lower.problem_stride == 0 && batch_.row_upper.problem_stride == 0;
}

LongSide::Pricer::Pricer(const LongSide& side)
    : long_side_(side),
      lower_(rules::round_up(side.vectors_, cpu::kScreenBlock)),
      upper_(lower_.size()),
      found_(lower_.size() + 1) {}

std::vector<int> LongSide::Pricer::violated(std::int64_t problem, std::span<const double> input, bool ray,
                                            const std::vector<bool>& taken, int most) {
  const int length = long_side_.length_;
  const std::int64_t wanted = 2 * (long_side_.shares_ranges() ? 0 : problem) + (ray ? 1 : 0);
  for (int index = 0; index < long_side_.vectors_ && loaded_ != wanted; ++index) {
    const Range range = long_side_.range(problem, index, ray);
    lower_[index] = static_cast<float>(range.lower * long_side_.scale_[index]);
    upper_[index] = static_cast<float>(range.upper * long_side_.scale_[index]);
  }
  loaded_ = wanted;
  std::vector<float> rounded(length);
  double terms_bound = FLT_MIN / FLT_EPSILON;  // This much covers an underflow.
  for (int k = 0; k < length; ++k) {
    rounded[k] = static_cast<float>(input[k] * long_side_.largest_[k]);
    terms_bound += std::abs(rounded[k]);
  }
  const cpu::Screen screen = {long_side_.rounded_.data(), lower_.data(), upper_.data(), long_side_.vectors_, length};
  const auto margin = static_cast<float>((length + 4) * FLT_EPSILON * terms_bound);
  auto end = found_.begin() + cpu::kernels().screen(screen, rounded.data(), margin, found_.data());
  end = std::remove_if(found_.begin(), end, [&](cpu::Doubtful one) { return taken[one.vector]; });
  if (end - found_.begin() > most) {
    std::nth_element(found_.begin(), found_.begin() + most, end,
                     [](cpu::Doubtful a, cpu::Doubtful b) { return a.excess > b.excess; });
  }

  // What the screen could not clear is judged in double precision, more strictly than the check would.
  const double allowance = ray ? -rules::kRayShare * rules::kLoosestTolerance : length * rules::kTypicalRounding;
  std::vector<int> violated;
  for (auto one = found_.begin(); one != end && std::ssize(violated) < most; ++one) {
    double product = 0;
    double terms = 0;
    for (int k = 0; k < length; ++k) {
      product += long_side_.vector(one->vector)[k] * input[k];
      terms += std::abs(long_side_.vector(one->vector)[k] * input[k]);
    }
    const Range range = long_side_.range(problem, one->vector, ray);
    const double allowed = std::min(allowance * terms, rules::kRefinedDrift);
    if (!(product >= range.lower - allowed && product <= range.upper + allowed)) violated.push_back(one->vector);
  }
  return violated;
}

}  // namespace denselp
