#include <algorithm>
#include <bit>

#include "cpu/factored/sparse_steps.hpp"
#include "cpu/matrix.hpp"
#include "memory.hpp"

namespace denselp::cpu {
namespace {

class CpuSteps final : public FirstOrderEngine {
 public:
  CpuSteps(std::shared_ptr<const Matrix> matrix, const rules::FirstOrderView& view)
      : matrix_(std::move(matrix)), view_(view) {
    // A band must be high enough to repay adding its sums to the others', and this many bands serve any likely threads.
    constexpr int kRowsPerBand = 128;
    constexpr int kMostBands = 32;
    rules::PackedMatrix& packed = view_.matrix;
    const std::size_t words = static_cast<std::size_t>(packed.rows) * packed.words;
    require_host_memory(static_cast<double>(words * sizeof(std::int32_t)), "the first-order start");
    bands_.count =
        std::min(static_cast<int>(std::bit_floor(std::max(1U, 1U * packed.rows / kRowsPerBand))), kMostBands);
    bands_.threads = std::min(matrix_->threads(), bands_.count);
    memory_ = carve([&](Carver& take) {
      take(packed.entries, words);
      take(packed.units, packed.rows);
      for (float** array : {&bands_.sums, &bands_.rows}) take(*array, std::size_t{2} * packed.words * bands_.count);
    });
  }

  const float* pack(const rules::Deflation& deflation, bool write) override {
    matrix_->simd().pack({matrix_->row(0), matrix_->rows(), matrix_->columns()}, deflation, view_.matrix, bands_,
                         write);
    return bands_.sums;
  }
  void advance() override { matrix_->simd().advance_first_order(view_, bands_); }
  void multiply_twice() override { matrix_->simd().multiply_twice(view_, bands_); }

 private:
  std::shared_ptr<const Matrix> matrix_;
  rules::FirstOrderView view_;
  Bands bands_ = {};
  Buffer memory_;
};

}  // namespace

std::unique_ptr<FirstOrderEngine> Matrix::make_first_order_engine(const rules::FirstOrderView& view) const {
  return is_sparse() ? make_sparse_steps(*this, view) : std::make_unique<CpuSteps>(on_host(), view);
}

}  // namespace denselp::cpu
