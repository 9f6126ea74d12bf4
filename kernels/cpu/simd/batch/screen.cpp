// The pricing of a batch that is sifted: a quick look, in single precision, at every row or column of its long side.
#include "cpu/simd/batch/single.hpp"
#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {

int screen(const Screen& screen, const float* input, float margin, Doubtful* found) {
  int count = 0;
  const int length = screen.length;
  for (int first = 0; first < screen.vectors; first += kSingleLanes) {
    const float* const entries =
        screen.entries + std::int64_t{first - first % kScreenBlock} * length + first % kScreenBlock;
    Single sums = 0.0;
    for (int k = 0; k < length; ++k) sums = multiply_add(load(entries + k * kScreenBlock), input[k], sums);
    const Single below = load(screen.lower + first) - sums;
    const Single above = sums - load(screen.upper + first);
    const SingleMask inside = below < -margin && above < -margin;
    if (hn::AllTrue(SingleTag(), inside.raw)) continue;
    float excesses[kSingleLanes];
    float doubtful[kSingleLanes];
    store(where(below < above, above, where(above <= below, below, Single(HUGE_VALF))), excesses);
    store(where(inside, 0.0, 1.0), doubtful);
    for (int lane = 0; lane < kSingleLanes && first + lane < screen.vectors; ++lane) {
      found[count] = {excesses[lane], first + lane};
      count += static_cast<int>(doubtful[lane]);
    }
  }
  return count;
}

}  // namespace denselp::cpu::DENSELP_TARGET
