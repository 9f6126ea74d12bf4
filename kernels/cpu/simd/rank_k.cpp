// The rank-k product, body -= sum of u v', where a large solve spends most of its time.
//
// It works on tiles that fit the registers, and skips the lines and panels whose factor entries are all zero.
#include "cpu/simd/target.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

// 32 vector registers hold a tile of 8 lines by 3 vectors, and 16 hold one of 4 by 3.
constexpr int kTileLines = kLanes == 8 ? 8 : 4;
constexpr int kTileVectors = 3;
constexpr int kPanel = kTileVectors * kLanes;
static_assert(kPackedLength % kPanel == 0);

/// Updates `Vectors` vectors at `offset` of each line, while fetching the entries `ahead` further on.
template <int Vectors>
DENSELP_RULE void update_tile(double* const* lines, int offset, const double* major, const double* minor, int pairs,
                              const double* const* ahead, int ahead_offset) {
  Real tile[kTileLines][Vectors];
#pragma GCC unroll 8
  for (int i = 0; i < kTileLines; ++i) {
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) tile[i][v] = load(lines[i] + offset + v * kLanes);
  }
  const auto subtract_pair = [&]() __attribute__((always_inline)) {
    Real across[Vectors];
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) across[v] = load(minor + v * kLanes);
#pragma GCC unroll 8
    for (int i = 0; i < kTileLines; ++i) {
      const Real down = major[i];
#pragma GCC unroll 4
      for (int v = 0; v < Vectors; ++v) tile[i][v] = multiply_subtract(down, across[v], tile[i][v]);
    }
    major += kTileLines;
    minor += kPanel;
  };
  int pair = 0;
  for (int i = 0; i < kTileLines && pair + 2 <= pairs; ++i, pair += 2) {
#pragma GCC unroll 4
    for (int entry = 0; entry < kPanel; entry += 8) __builtin_prefetch(ahead[i] + ahead_offset + entry, 1);
    subtract_pair();
    subtract_pair();
  }
  for (; pair < pairs; ++pair) subtract_pair();
#pragma GCC unroll 8
  for (int i = 0; i < kTileLines; ++i) {
#pragma GCC unroll 4
    for (int v = 0; v < Vectors; ++v) store(tile[i][v], lines[i] + offset + v * kLanes);
  }
}

class Product {
 public:
  Product(const TableauView& tableau, const Workspace& work)
      : work_(work),
        major_(major_axis(work)),
        body_(tableau.body),
        stride_(rules::side(tableau, major_).stride),
        pairs_(work.pending) {}

  /// Lists the lines of [begin, end) that change, from lines[begin] on, and packs their factor entries by tile.
  int pack_lines(int begin, int end) const {
    int count = 0;
    for (int first = begin; first < end; first += kLanes) {
      Real sizes = 0.0;
      for (int pair = 0; pair < pairs_; ++pair)
        sizes = larger(sizes, absolute(load(factor(work_, major_, pair) + first)));
      double lanes[kLanes];
      store(sizes, lanes);
      for (int lane = 0; lane < kLanes; ++lane) {
        if (lanes[lane] != 0) work_.lines[begin + count++] = first + lane;
      }
    }
    double* packed = work_.packed_major + std::int64_t{begin} * pairs_;
    for (int first = 0; first < count; first += kTileLines) {
      const int* const lines = work_.lines + begin + first;
      const bool contiguous = first + kTileLines <= count && lines[kTileLines - 1] == lines[0] + kTileLines - 1;
      for (int pair = 0; pair < pairs_; ++pair, packed += kTileLines) {
        const double* const entries = factor(work_, major_, pair);
        if (contiguous) {
          memcpy(packed, entries + lines[0], sizeof(double) * kTileLines);
        } else {
          for (int i = 0; i < kTileLines; ++i) packed[i] = first + i < count ? entries[lines[i]] : 0;
        }
      }
    }
    return count;
  }

  /// Updates entries [begin, end) of the `count` lines listed from `listed_at`.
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
    // A tile that runs past the last line works on a spare one.
    alignas(64) double spare[kPackedLength + kPanel];
    if (count % kTileLines != 0) memset(spare, 0, sizeof(double) * rules::round_up(end - begin, kLanes));
    const auto find_lines = [&](int first, double** lines) {
      for (int i = 0; i < kTileLines; ++i) {
        lines[i] = first + i < count ? body_ + work_.lines[listed_at + first + i] * stride_ + begin : spare;
      }
    };
    for (int first = 0; first < count; first += kTileLines) {
      double* lines[kTileLines];
      double* next_lines[kTileLines];
      find_lines(first, lines);
      find_lines(first + kTileLines, next_lines);
      const double* const major = work_.packed_major + std::int64_t{listed_at + first} * pairs_;
      for (int panel = 0; panel < panels; ++panel) {
        const double* const minor = packed + panel * pairs_ * kPanel;
        const int offset = offsets[panel] - begin;
        const int left = end - offsets[panel];
        const bool wraps = panel + kPanelsAhead >= panels;
        double* const* const ahead = wraps ? next_lines : lines;
        const int ahead_offset = offsets[wraps ? (panel + kPanelsAhead) % panels : panel + kPanelsAhead] - begin;
        if (left > 2 * kLanes) {
          update_tile<3>(lines, offset, major, minor, pairs_, ahead, ahead_offset);
        } else if (left > kLanes) {
          update_tile<2>(lines, offset, major, minor, pairs_, ahead, ahead_offset);
        } else {
          update_tile<1>(lines, offset, major, minor, pairs_, ahead, ahead_offset);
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
  const int lines = rules::side(tableau, major_axis(work)).count;
  const int length = rules::side(tableau, other(major_axis(work))).count;
  // Threads share out whichever side is longer, since each must pack all of the other.
  const bool by_lines = 4 * std::int64_t{lines} >= length;
  const int all_lines = by_lines ? 0 : product.pack_lines(0, lines);
  in_parallel(work.product_threads, [&](Share share) {
    double* const packed = work.packed_minor + std::int64_t{share.thread} * work.delay * work.packed_length;
    if (by_lines) {
      const int begin = share.begin(lines, kSketchBlock);
      product.update(begin, product.pack_lines(begin, share.end(lines, kSketchBlock)), 0, length, packed);
    } else {
      product.update(0, all_lines, share.begin(length, kSketchBlock), share.end(length, kSketchBlock), packed);
    }
  });
  work.pending = 0;
}

bool apply_if_sparse(const TableauView& tableau, const Workspace& work) {
  constexpr int kScatterCost = 24;  // Of a vector updated alone, over one in the product.
  const Axis major = major_axis(work);
  const Side& lines = rules::side(tableau, major);
  const int length = rules::side(tableau, other(major)).count;
  const double* const down = factor(work, major, work.pending);
  const double* const across = factor(work, other(major), work.pending);
  int changed = 0;
  for (int first = 0; first < lines.count; first += kLanes) changed += count(absolute(load(down + first)) > 0.0);
  const std::int64_t affordable =
      std::int64_t{lines.count} * length / (std::int64_t{kLanes} * kScatterCost * (changed + 1));
  int vectors = 0;
  for (int k = 0; k < length; k += kLanes) {
    work.positions[vectors] = k;
    vectors += any(absolute(load(across + k)) > 0.0) ? 1 : 0;
    if (vectors > affordable) return false;
  }
  for (int line = 0; line < lines.count; ++line) {
    if (down[line] == 0) continue;
    double* const entries = tableau.body + line * lines.stride;
    const Real scale = down[line];
    for (int v = 0; v < vectors; ++v) {
      const int k = work.positions[v];
      store(multiply_subtract(scale, load(across + k), load(entries + k)), entries + k);
    }
  }
  return true;
}

}  // namespace denselp::cpu::DENSELP_TARGET
