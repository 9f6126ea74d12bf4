// The passes of the first-order start (rules/first_order.hpp) over its 16-bit matrix.
#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

using rules::kPackedBlock;
using Floats = hn::CappedTag<float, kPackedBlock>;
using Words = hn::RebindToSigned<Floats>;
using FloatVector = hn::Vec<Floats>;
constexpr int kFloatLanes = static_cast<int>(hn::MaxLanes(Floats()));
/// Rows that share each load of the vector.
constexpr int kRowsAtOnce = 4;

struct Halves {
  FloatVector high;
  FloatVector low;
};

DENSELP_RULE Halves unpack(const std::int32_t* words) {
  const auto both = hn::LoadU(Words(), words);
  return {hn::ConvertTo(Floats(), both), hn::ConvertTo(Floats(), hn::ShiftLeft<16>(both))};
}

/// Runs `work(first row, last row, offset of its sums)` for each band, on zeroed sums, and then adds all the sums to
/// the first band's.
template <class Work>
void for_each_band(const rules::PackedMatrix& matrix, Bands bands, Work work) {
  const std::int64_t columns = 2 * std::int64_t{matrix.words};
  in_parallel(bands.threads, [&](Share share) {
    for (int band = share.begin(bands.count, 1); band < share.end(bands.count, 1); ++band) {
      const Share rows = {band, bands.count};
      memset(bands.sums + band * columns, 0, columns * sizeof(float));
      work(rows.begin(matrix.rows, kPackedBlock), rows.end(matrix.rows, kPackedBlock), band * columns);
    }
  });
  for (int band = 1; band < bands.count; ++band) {
#pragma omp simd
    for (std::int64_t j = 0; j < columns; ++j) bands.sums[j] += bands.sums[band * columns + j];
  }
}

DENSELP_RULE void multiply_rows(const std::int32_t* rows, std::int64_t words, const float* x, float* products) {
  FloatVector sums[kRowsAtOnce][2];
  for (auto& pair : sums) pair[0] = pair[1] = hn::Zero(Floats());
  for (std::int64_t w = 0; w < words; w += kFloatLanes) {
    const Halves input = {hn::LoadU(Floats(), x + w), hn::LoadU(Floats(), x + words + w)};
#pragma GCC unroll 4
    for (int i = 0; i < kRowsAtOnce; ++i) {
      const Halves entries = unpack(rows + i * words + w);
      sums[i][0] = hn::MulAdd(entries.high, input.high, sums[i][0]);
      sums[i][1] = hn::MulAdd(entries.low, input.low, sums[i][1]);
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < kRowsAtOnce; ++i)
    products[i] = hn::GetLane(hn::SumOfLanes(Floats(), hn::Add(sums[i][0], sums[i][1])));
}

/// Adds multiples of rows to the sums.
DENSELP_RULE void add_rows(const std::int32_t* const* rows, const float* scales, std::int64_t words, float* sums) {
  FloatVector factors[kRowsAtOnce];
  for (int i = 0; i < kRowsAtOnce; ++i) factors[i] = hn::Set(Floats(), scales[i]);
  for (std::int64_t w = 0; w < words; w += kFloatLanes) {
    Halves total = {hn::LoadU(Floats(), sums + w), hn::LoadU(Floats(), sums + words + w)};
#pragma GCC unroll 4
    for (int i = 0; i < kRowsAtOnce; ++i) {
      const Halves entries = unpack(rows[i] + w);
      total = {hn::MulAdd(entries.high, factors[i], total.high), hn::MulAdd(entries.low, factors[i], total.low)};
    }
    hn::StoreU(total.high, Floats(), sums + w);
    hn::StoreU(total.low, Floats(), sums + words + w);
  }
}

/// The fused pass. `respond(i, row i times x)` gives y[i], and the first band's sums end as A'y. A row with a nonzero y
/// is added while it is still in the cache, and the others are not read again.
template <class Respond>
void sweep(const rules::PackedMatrix& matrix, const float* x, Bands bands, Respond respond) {
  const std::int64_t words = matrix.words;
  for_each_band(matrix, bands, [&](int begin, int end, std::int64_t offset) {
    const std::int32_t* waiting[kRowsAtOnce + 1] = {};
    float scales[kRowsAtOnce + 1] = {};
    int count = 0;
    for (int first = begin; first < end; first += kPackedBlock) {
      float values[kPackedBlock];
      for (int k = 0; k < kPackedBlock; k += kRowsAtOnce)
        multiply_rows(matrix.entries + (first + k) * words, words, x, values + k);
      const float* const units = matrix.units + first;
#pragma omp simd
      for (int k = 0; k < kPackedBlock; ++k) values[k] = respond(first + k, values[k] * units[k]) * units[k];
      for (int k = 0; k < kPackedBlock; ++k) {
        waiting[count] = matrix.entries + (first + k) * words;
        scales[count] = values[k];
        count += values[k] != 0 ? 1 : 0;
        if (count < kRowsAtOnce) continue;
        add_rows(waiting, scales, words, bands.sums + offset);
        count = 0;
      }
    }
    for (int k = count; k < kRowsAtOnce; ++k) waiting[k] = waiting[0], scales[k] = 0;
    if (count > 0) add_rows(waiting, scales, words, bands.sums + offset);
  });
}

/// Writes row `i` of the deflated matrix, scaled.
void read_row(DenseMatrix matrix, const rules::Deflation& source, int i, float* row) {
  const int m = matrix.rows;
  const int n = matrix.columns;
  const double scale = source.row_scale[i];
  const double* const entries = i < m ? matrix.entries + std::int64_t{i} * n : source.right + std::int64_t{i - m} * n;
  const double* const column_scale = source.column_scale;
#pragma omp simd
  for (int j = 0; j < n; ++j) row[j] = static_cast<float>(entries[j] * scale * column_scale[j]);
  for (int k = 0; k < source.rank; ++k) {
    const double left = scale * (i < m ? source.left[std::int64_t{k} * m + i] : i - m == k ? -1 : 0);
    const double* const right = source.right + std::int64_t{k} * n;
    row[n + k] = static_cast<float>(left * column_scale[n + k]);
    if (i >= m) continue;
#pragma omp simd
    for (int j = 0; j < n; ++j) row[j] -= static_cast<float>(left * right[j] * column_scale[j]);
  }
}

void write_row(const float* row, float factor, int words, std::int32_t* packed) {
  const FloatVector scale = hn::Set(Floats(), factor);
  for (int w = 0; w < words; w += kFloatLanes) {
    const auto low =
        hn::And(hn::NearestInt(hn::Mul(hn::LoadU(Floats(), row + words + w), scale)), hn::Set(Words(), 0xFFFF));
    const auto share = hn::Mul(hn::ConvertTo(Floats(), low), hn::Set(Floats(), 0x1p-16F));
    const auto high = hn::NearestInt(hn::MulSub(hn::LoadU(Floats(), row + w), scale, share));
    hn::StoreU(hn::Or(hn::ShiftLeft<16>(high), low), Words(), packed + w);
  }
}

}  // namespace

void pack(DenseMatrix matrix, const rules::Deflation& source, const rules::PackedMatrix& packed, Bands bands,
          bool write) {
  const int columns = 2 * packed.words;
  for_each_band(packed, bands, [&](int begin, int end, std::int64_t offset) {
    float* const row = bands.rows + offset;
    float* const sums = bands.sums + offset;
    for (int i = begin; i < end && i < matrix.rows + source.rank; ++i) {
      read_row(matrix, source, i, row);
      FloatVector squares[2] = {hn::Zero(Floats()), hn::Zero(Floats())};
      FloatVector sizes = hn::Zero(Floats());
      for (int j = 0; j < packed.words; j += kFloatLanes) {
        const Halves entries = {hn::LoadU(Floats(), row + j), hn::LoadU(Floats(), row + packed.words + j)};
        squares[0] = hn::MulAdd(entries.high, entries.high, squares[0]);
        squares[1] = hn::MulAdd(entries.low, entries.low, squares[1]);
        sizes = hn::Max(sizes, hn::Max(hn::Abs(entries.high), hn::Abs(entries.low)));
      }
      const float square = hn::GetLane(hn::SumOfLanes(Floats(), hn::Add(squares[0], squares[1])));
      const float largest = hn::GetLane(hn::MaxOfLanes(Floats(), sizes));
      if (!(square > rules::kLeastPackedSquare)) continue;
      const float inverse = 1 / square;
#pragma omp simd
      for (int j = 0; j < columns; ++j) sums[j] += row[j] * row[j] * inverse;
      source.row_scale[i] *= __builtin_sqrtf(inverse);
      if (!write) continue;
      write_row(row, rules::kLargestPackedEntry / largest, packed.words,
                packed.entries + std::int64_t{i} * packed.words);
      packed.units[i] = __builtin_sqrtf(inverse) * largest / rules::kLargestPackedEntry * 0x1p-16F;
    }
  });
}

void advance_first_order(const rules::FirstOrderView& given, Bands bands) {
  const rules::FirstOrderView view = given;
  const rules::FirstOrderSettings settings = *view.settings;
  const int columns = 2 * view.matrix.words;
  for (int step = 0; step < rules::kFirstOrderBurst; ++step) {
    const float weight = rules::halpern_weight(settings, step);
#pragma omp simd
    for (int j = 0; j < columns; ++j) rules::step_column(view, j, settings.tau, weight);
    sweep(view.matrix, view.columns.reflected, bands,
          [rows = view.rows, sigma = settings.sigma, weight](int i, float activity) {
            return rules::step_row(rows, i, activity, sigma, weight);
          });
#pragma omp simd
    for (int j = 0; j < columns; ++j) rules::step_dual_activity(view, j, bands.sums[j], weight);
  }
}

void multiply_twice(const rules::FirstOrderView& view, Bands bands) {
  sweep(view.matrix, view.columns.reflected, bands,
        [next = view.rows.next](int i, float activity) { return next[i] = activity; });
  memcpy(view.next_dual_activity, bands.sums, sizeof(float) * 2 * view.matrix.words);
}

}  // namespace denselp::cpu::DENSELP_TARGET
