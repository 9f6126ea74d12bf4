#include "cpu/batch/long_side.hpp"

#include <cfloat>

namespace denselp::cpu {

LongSide::LongSide(const rules::BatchJob& job)
    : shape_(job.batch),
      rounded_(std::size_t{1} * rules::round_up(shape_.vectors, kScreenBlock) * shape_.length),
      largest_(shape_.length, DBL_MIN),
      scale_(shape_.vectors) {
  const rules::LongVectors vectors(job, 0);
  const auto entry = [&](int index, int k) {
    return vectors.varying_place(index) >= 0 ? 0 : entry_of(vectors.vector(index), 0, k);
  };
  for (int index = 0; index < shape_.vectors; ++index) {
    if (vectors.is_required(index)) required_.push_back(index);
    for (int k = 0; k < shape_.length; ++k) {
      largest_[k] = std::max(largest_[k], std::abs(entry(index, k)));
      finite_ = finite_ && std::isfinite(entry(index, k));
    }
  }
  for (int index = 0; index < shape_.vectors; ++index) {
    double size = 0;
    for (int k = 0; k < shape_.length; ++k) size = std::max(size, std::abs(entry(index, k)) / largest_[k]);
    scale_[index] = size > FLT_MIN ? 1 / size : 1;
    const int lane = index % kScreenBlock;
    for (int k = 0; k < shape_.length; ++k) {
      rounded_[std::int64_t{index - lane} * shape_.length + k * kScreenBlock + lane] =
          static_cast<float>(entry(index, k) / largest_[k] * scale_[index]);
    }
  }
}

LongSide::Pricer::Pricer(const rules::BatchJob& job, const LongSide& side)
    : job_(job),
      side_(side),
      lower_(rules::round_up(side.shape_.vectors, kScreenBlock)),
      upper_(lower_.size()),
      found_(lower_.size() + 1) {}

std::vector<int> LongSide::Pricer::violated(std::int64_t problem, const rules::WorkingArrays& set, bool ray, int most) {
  const rules::LongShape shape = side_.shape_;
  const rules::LongVectors vectors(job_, problem);
  const BatchView& batch = job_.batch;
  const bool shares_ranges = shape.wide ? batch.cost.problem_stride == 0
                                        : batch.row_lower.problem_stride == 0 && batch.row_upper.problem_stride == 0;
  const std::int64_t wanted = 2 * (shares_ranges ? 0 : problem) + (ray ? 1 : 0);
  for (int index = 0; index < shape.vectors && loaded_ != wanted; ++index) {
    const rules::LongVectors::Range range = vectors.range(index, ray);
    lower_[index] = static_cast<float>(range.lower * side_.scale_[index]);
    upper_[index] = static_cast<float>(range.upper * side_.scale_[index]);
  }
  loaded_ = wanted;
  std::vector<float> rounded(shape.length);
  double terms_bound = FLT_MIN / FLT_EPSILON;  // This much covers an underflow.
  for (int k = 0; k < shape.length; ++k) {
    rounded[k] = static_cast<float>(set.input[k] * side_.largest_[k]);
    terms_bound += std::abs(rounded[k]);
  }
  const Screen screen = {side_.rounded_.data(), lower_.data(), upper_.data(), shape.vectors, shape.length};
  const auto margin = static_cast<float>((shape.length + 4) * FLT_EPSILON * terms_bound);
  auto end = found_.begin() + kernels().screen(screen, rounded.data(), margin, found_.data());
  end = std::remove_if(found_.begin(), end, [&](Doubtful one) { return set.taken[one.vector]; });
  if (end - found_.begin() > most) {
    std::nth_element(found_.begin(), found_.begin() + most, end,
                     [](Doubtful a, Doubtful b) { return a.excess > b.excess; });
  }
  // What the screen could not clear is judged in double precision.
  std::vector<int> violated;
  for (auto one = found_.begin(); one != end && std::ssize(violated) < most; ++one) {
    if (vectors.excess(one->vector, set.input, ray) > 0) violated.push_back(one->vector);
  }
  return violated;
}

}  // namespace denselp::cpu
