#include "cpu/factored/sparse_steps.hpp"

#include <algorithm>
#include <cmath>

#include "cpu/factored/ordered_matrix.hpp"

namespace denselp::cpu {
namespace {

/// The rows of a deflated matrix, or its columns.
struct DeflatedSide {
  int count;
  int first_place;
  const int* index_at;       ///< The model's row or column at each place, from `first_place` on.
  const double* scale;       ///< A factor for each row or column, and then one for each direction.
  const double* directions;  ///< One after another.

  double direction(int k, int index) const { return directions[std::int64_t{k} * count + index]; }
};

class SparseSteps final : public FirstOrderEngine {
 public:
  SparseSteps(const Matrix& matrix, const rules::FirstOrderView& view)
      : simd_(*matrix.simd().blocks),
        matrix_(matrix),
        rows_(matrix.rows()),
        columns_(matrix.columns()),
        view_(view),
        index_at_(matrix_.places()),
        scratch_(std::max(view.matrix.rows, 2 * view.matrix.words) + kBlock),
        block_sums_(scratch_.size()) {
    for (int k = 0; k < rows_ + columns_; ++k) index_at_[matrix_.place_of[k]] = k < columns_ ? k : k - columns_;
  }

  const float* pack(const rules::Deflation& deflation, bool write) override {
    const DeflatedSide rows = {rows_, matrix_.first_row, index_at_.data() + matrix_.first_row, deflation.row_scale,
                               deflation.left};
    const DeflatedSide columns = {columns_, 0, index_at_.data(), deflation.column_scale, deflation.right};
    const std::vector<double> row_squares = squared_lengths(rows, columns, deflation.rank);
    for (std::size_t i = 0; i < row_squares.size(); ++i) {
      if (row_squares[i] > rules::kLeastPackedSquare) deflation.row_scale[i] /= std::sqrt(row_squares[i]);
    }
    if (write) {
      products_[0] = storage_[0].store(matrix_, columns, rows, deflation.rank, block_sums_.data());
      products_[1] = storage_[1].store(matrix_, rows, columns, deflation.rank, block_sums_.data());
    } else {
      std::ranges::transform(squared_lengths(columns, rows, deflation.rank), scratch_.begin(),
                             [](double square) { return static_cast<float>(square); });
    }
    return scratch_.data();
  }

  void advance() override { simd_.advance(view_, products_, scratch_.data()); }

  void multiply_twice() override {
    simd_.multiply(products_[0], view_.columns.reflected, view_.rows.next);
    simd_.multiply(products_[1], view_.rows.next, view_.next_dual_activity);
  }

 private:
  /// The arrays behind one SparseProduct.
  struct ProductArrays {
    std::vector<SparseProduct::Blocked> blocked;
    std::vector<int> block_places;
    std::vector<float> block_values;
    std::vector<SparseProduct::Single> singles;
    std::vector<float> directions;

    SparseProduct store(const OrderedMatrix& matrix, const DeflatedSide& inputs, const DeflatedSide& outputs, int rank,
                        float* sums) {
      int places = 0;
      BlockedVectors one;
      for (int k = 0; k < inputs.count; ++k) {
        const int place = inputs.first_place + k;
        const int input = inputs.index_at[k];
        const double scale = inputs.scale[input] * (matrix.is_row(place) ? -1 : 1);
        const auto scaled = [&](double value, int at) {
          return value == 0 ? 0 : static_cast<float>(value * scale * outputs.scale[outputs.index_at[at]]);
        };
        one.clear();
        one.append(matrix.vectors, matrix.vectors.starts[place], matrix.vectors.starts[place + 1],
                   -outputs.first_place);
        const BlockView view = one.view();
        for (int block = 0; block < view.starts[1].block; ++block) {
          const int first = block_places.emplace_back(view.block_places[block]);
          for (int l = 0; l < kBlock; ++l)
            block_values.push_back(scaled(view.block_values[block * kBlock + l], first + l));
          places = std::clamp(first + kBlock, places, outputs.count);
        }
        if (view.starts[1].block > 0) blocked.push_back({input, static_cast<int>(block_places.size())});
        for (int l = 0; l < view.starts[1].single; ++l)
          singles.push_back({input, outputs.index_at[view.places[l]], scaled(view.values[l], view.places[l])});
      }
      for (const DeflatedSide& side : {inputs, outputs}) {
        for (int k = 0; k < rank; ++k) {
          for (int l = 0; l < side.count; ++l)
            directions.push_back(static_cast<float>(side.direction(k, l) * side.scale[l]));
          directions.push_back(static_cast<float>(side.scale[side.count + k]));
        }
      }
      return {inputs.count,
              outputs.count,
              blocked.data(),
              static_cast<int>(blocked.size()),
              block_places.data(),
              block_values.data(),
              outputs.index_at,
              places,
              sums,
              singles.data(),
              static_cast<int>(singles.size()),
              rank,
              directions.data(),
              directions.data() + std::int64_t{rank} * (inputs.count + 1)};
    }
  };

  /// The squared lengths of the rows, or the columns, of the scaled matrix [A - P Q', P; Q', -I], without forming it.
  /// For a row a, with d = Q p,
  ///
  ///     |a - d|^2 = p' (Q'Q) p + the sum of a[j] (a[j] - 2 d[j]) over its nonzeros.
  std::vector<double> squared_lengths(const DeflatedSide& own, const DeflatedSide& crossing, int rank) const {
    const SparseVectors& vectors = matrix_.vectors;
    const auto square = [](double value) { return value * value; };
    std::vector<double> squares(own.count + rank);
    for (int k = 0; k < own.count; ++k) {
      const int place = own.first_place + k;
      const int index = own.index_at[k];
      const double sign = matrix_.is_row(place) ? -1 : 1;
      double sum = 0;
      for (int entry = vectors.starts[place]; entry < vectors.starts[place + 1]; ++entry) {
        const int other = index_at_[vectors.places[entry]];
        double taken = 0;
        for (int l = 0; l < rank; ++l) taken += own.direction(l, index) * crossing.direction(l, other);
        const double scale = own.scale[index] * crossing.scale[other];
        sum += (vectors.values[entry] * scale) * ((vectors.values[entry] - 2 * sign * taken) * scale);
      }
      squares[index] = sum;
    }
    for (int k = 0; k < rank; ++k) {
      for (int l = 0; l < rank; ++l) {
        double gram = k == l ? square(crossing.scale[crossing.count + k]) : 0;
        for (int other = 0; other < crossing.count; ++other)
          gram += crossing.direction(k, other) * crossing.direction(l, other) * square(crossing.scale[other]);
        for (int index = 0; index < own.count; ++index)
          squares[index] += own.direction(k, index) * own.direction(l, index) * gram * square(own.scale[index]);
        if (k == l) squares[own.count + k] = gram * square(own.scale[own.count + k]);
      }
    }
    return squares;
  }

  const BlockKernels& simd_;
  OrderedMatrix matrix_;
  int rows_;
  int columns_;
  rules::FirstOrderView view_;
  std::vector<int> index_at_;  ///< By place: the row or the column of the model.
  std::vector<float> scratch_;
  std::vector<float> block_sums_;
  ProductArrays storage_[2];  ///< By Axis.
  SparseProduct products_[2] = {};
};

}  // namespace

std::unique_ptr<FirstOrderEngine> make_sparse_steps(const Matrix& matrix, const rules::FirstOrderView& view) {
  return std::make_unique<SparseSteps>(matrix, view);
}

}  // namespace denselp::cpu
