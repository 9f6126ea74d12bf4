// The rank-k product, body -= sum of u v', where a large solve spends most of its time.
//
// A row here is a contiguous vector of the body, which in a tall tableau is a column.
// It works on tiles that fit the registers, and skips the rows and panels whose factor entries are all zero.
#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

// 32 vector registers hold a tile of 8 rows by 3 vectors, and 16 hold one of 4 by 3.
constexpr int kTileRows = kLanes == 8 ? 8 : 4;
constexpr int kTileVectors = 3;
constexpr int kPanel = kTileVectors * kLanes;
static_assert(kPackedLength % kPanel == 0);

/// Updates `Vectors` vectors at `offset` of each row, while fetching the entries `ahead` further on.
template <int Vectors>
DENSELP_RULE void update_tile(double* const* rows, int offset, const double* major, const double* minor, int pairs,
                              const double* const* ahead, int ahead_offset) {
  Real tile[kTileRows][Vectors];
#pragma GCC unroll 8
  for (int i = 0; i < kTileRows; ++i) {
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) tile[i][v] = load(rows[i] + offset + v * kLanes);
  }
  const auto subtract_pair = [&]() __attribute__((always_inline)) {
    Real across[Vectors];
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) across[v] = load(minor + v * kLanes);
#pragma GCC unroll 8
    for (int i = 0; i < kTileRows; ++i) {
      const Real down = major[i];
#pragma GCC unroll 4
      for (int v = 0; v < Vectors; ++v) tile[i][v] = multiply_subtract(down, across[v], tile[i][v]);
    }
    major += kTileRows;
    minor += kPanel;
  };
  int pair = 0;
  for (int i = 0; i < kTileRows && pair + 2 <= pairs; ++i, pair += 2) {
#pragma GCC unroll 4
    for (int entry = 0; entry < kPanel; entry += 8) __builtin_prefetch(ahead[i] + ahead_offset + entry, 1);
    subtract_pair();
    subtract_pair();
  }
  for (; pair < pairs; ++pair) subtract_pair();
#pragma GCC unroll 8
  for (int i = 0; i < kTileRows; ++i) {
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) store(tile[i][v], rows[i] + offset + v * kLanes);
  }
}

class Product {
 public:
  Product(const TableauView& tableau, const Workspace& work)
      : work_(work),
        major_(major_axis(work)),
        body_(tableau.body),
        stride_(rules::variables_of(tableau, major_).stride),
        pairs_(work.pending) {}

  /// Lists the rows of [begin, end) that change, from rows[begin] on, and packs their factor entries by tile.
  int pack_rows(int begin, int end) const {
    int count = 0;
    for (int first = begin; first < end; first += kLanes) {
      Real sizes = 0.0;
      for (int pair = 0; pair < pairs_; ++pair)
        sizes = larger(sizes, absolute(load(factor(work_, major_, pair) + first)));
      double lanes[kLanes];
      store(sizes, lanes);
      for (int lane = 0; lane < kLanes; ++lane) {
        if (lanes[lane] != 0) work_.changed[begin + count++] = first + lane;
      }
    }
    double* packed = work_.packed_major + std::int64_t{begin} * pairs_;
    for (int first = 0; first < count; first += kTileRows) {
      const int* const rows = work_.changed + begin + first;
      const bool contiguous = first + kTileRows <= count && rows[kTileRows - 1] == rows[0] + kTileRows - 1;
      for (int pair = 0; pair < pairs_; ++pair, packed += kTileRows) {
        const double* const entries = factor(work_, major_, pair);
        if (contiguous) {
          memcpy(packed, entries + rows[0], sizeof(double) * kTileRows);
        } else {
          for (int i = 0; i < kTileRows; ++i) packed[i] = first + i < count ? entries[rows[i]] : 0;
        }
      }
    }
    return count;
  }

  /// Updates entries [begin, end) of the `count` rows listed from `listed_at`.
  void update(int listed_at, int count, int begin, int end, double* packed) const {
    if (count == 0) return;
    const int blocks = (end - begin + kPackedLength - 1) / kPackedLength;
    const int length = blocks > 0 ? rules::round_up((end - begin + blocks - 1) / blocks, kPanel) : 0;
    for (; begin < end; begin += length)
      update_block(listed_at, count, begin, begin + length < end ? begin + length : end, packed);
  }

 private:
  /// Packs the panels of [begin, end) that are not all zero, and lists their offsets.
  int pack_panels(int begin, int end, double* packed, int* offsets) const {
    int count = 0;
    for (int offset = begin; offset < end; offset += kPanel) {
      Real sizes = 0.0;
      double* panel = packed + count * pairs_ * kPanel;
      for (int pair = 0; pair < pairs_; ++pair, panel += kPanel) {
        for (int k = 0; k < kPanel && offset + k < end; k += kLanes) {
          const Real entries = load(factor(work_, other(major_), pair) + offset + k);
          sizes = larger(sizes, absolute(entries));
          store(entries, panel + k);
        }
      }
      if (any(sizes > 0.0)) offsets[count++] = offset;
    }
    return count;
  }

  void update_block(int listed_at, int count, int begin, int end, double* packed) const {
    constexpr int kPanelsAhead = 2;
    int offsets[kPackedLength / kPanel];
    const int panels = pack_panels(begin, end, packed, offsets);
    // A tile that runs past the last row works on a spare one.
    alignas(64) double spare[kPackedLength + kPanel];
    if (count % kTileRows != 0) memset(spare, 0, sizeof(double) * rules::round_up(end - begin, kLanes));
    const auto find_rows = [&](int first, double** rows) {
      for (int i = 0; i < kTileRows; ++i) {
        rows[i] = first + i < count ? body_ + work_.changed[listed_at + first + i] * stride_ + begin : spare;
      }
    };
    for (int first = 0; first < count; first += kTileRows) {
      double* rows[kTileRows];
      double* next_rows[kTileRows];
      find_rows(first, rows);
      find_rows(first + kTileRows, next_rows);
      const double* const major = work_.packed_major + std::int64_t{listed_at + first} * pairs_;
      for (int panel = 0; panel < panels; ++panel) {
        const double* const minor = packed + panel * pairs_ * kPanel;
        const int offset = offsets[panel] - begin;
        const int left = end - offsets[panel];
        const bool wraps = panel + kPanelsAhead >= panels;
        double* const* const ahead = wraps ? next_rows : rows;
        const int ahead_offset = offsets[wraps ? (panel + kPanelsAhead) % panels : panel + kPanelsAhead] - begin;
        if (left > 2 * kLanes) {
          update_tile<3>(rows, offset, major, minor, pairs_, ahead, ahead_offset);
        } else if (left > kLanes) {
          update_tile<2>(rows, offset, major, minor, pairs_, ahead, ahead_offset);
        } else {
          update_tile<1>(rows, offset, major, minor, pairs_, ahead, ahead_offset);
        }
      }
    }
  }

  const Workspace& work_;
  Axis major_;
  double* body_;
  std::int64_t stride_;
  int pairs_;
};

}  // namespace

void apply_pending(const TableauView& tableau, Workspace& work) {
  if (work.pending == 0) return;
  const Product product(tableau, work);
  const int rows = rules::variables_of(tableau, major_axis(work)).count;
  const int length = rules::variables_of(tableau, other(major_axis(work))).count;
  // Threads share out whichever side is longer, since each must pack all of the other.
  const bool by_rows = 4 * std::int64_t{rows} >= length;
  const int all_rows = by_rows ? 0 : product.pack_rows(0, rows);
  in_parallel(work.product_threads, [&](Share share) {
    double* const packed = work.packed_minor + std::int64_t{share.thread} * work.delay * work.packed_length;
    if (by_rows) {
      const int begin = share.begin(rows, kSketchBlock);
      product.update(begin, product.pack_rows(begin, share.end(rows, kSketchBlock)), 0, length, packed);
    } else {
      product.update(0, all_rows, share.begin(length, kSketchBlock), share.end(length, kSketchBlock), packed);
    }
  });
  work.pending = 0;
  work.rewritten = true;
}

bool apply_if_sparse(const TableauView& tableau, const Workspace& work) {
  constexpr int kScatterCost = 10;  // Of a vector updated alone, over one in the product.
  const Axis major = major_axis(work);
  const VariableSet& rows = rules::variables_of(tableau, major);
  const int length = rules::variables_of(tableau, other(major)).count;
  const double* const down = factor(work, major, work.pending);
  const double* const across = factor(work, other(major), work.pending);
  int changed = 0;
  for (int first = 0; first < rows.count; first += kLanes) changed += count(absolute(load(down + first)) > 0.0);
  const std::int64_t affordable =
      std::int64_t{rows.count} * length / (std::int64_t{kLanes} * kScatterCost * (changed + 1));
  int vectors = 0;
  for (int k = 0; k < length; k += kLanes) {
    work.positions[vectors] = k;
    vectors += any(absolute(load(across + k)) > 0.0) ? 1 : 0;
    if (vectors > affordable) return false;
  }
  const auto next_changed = [&](int row) {
    while (row < rows.count && down[row] == 0) ++row;
    return row;
  };
  for (int row = next_changed(0), next = 0; row < rows.count; row = next) {
    next = next_changed(row + 1);
    double* const entries = tableau.body + row * rows.stride;
    const double* const ahead = tableau.body + (next < rows.count ? next : row) * rows.stride;
    const Real scale = down[row];
    for (int v = 0; v < vectors; ++v) {
      const int k = work.positions[v];
      __builtin_prefetch(ahead + k, 0, 2);
      store(multiply_subtract(scale, load(across + k), load(entries + k)), entries + k);
    }
  }
  return true;
}

}  // namespace denselp::cpu::DENSELP_TARGET
