// One simplex iteration on the CPU: price, ratio test, eliminate.
#include "cpu/simd/target.hpp"
#include "rules/ratio_test.hpp"
#include "rules/weights.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

/// The tableau's line through `index` of the other side, with an entry for each of `along`.
class LineReader {
 public:
  LineReader(const TableauView& tableau, const Workspace& work, Axis along, int index)
      : side_(rules::side(tableau, along)), start_(tableau.body + index * rules::side(tableau, other(along)).stride) {
    for (int pair = 0; pair < work.pending; ++pair) {
      coefficients_[terms_] = factor(work, other(along), pair)[index];
      factors_[terms_] = factor(work, along, pair);
      if (coefficients_[terms_] != 0) ++terms_;
    }
  }

  /// Writes entries [begin, end) to the side's `line`.
  void read(int begin, int end) const {
    constexpr int kBlock = 8 * kLanes;
    constexpr int kAhead = 128;
    const std::int64_t stride = side_.stride;
    double* const line = side_.line;
    const double* const source = stride == 1 ? start_ : line;
    // A strided line misses the cache at each entry. Those misses overlap with the work on earlier blocks.
    const auto gather = [&](int first, int last) {
      if (stride == 1) return;
      for (int k = first; k < last; ++k) {
        __builtin_prefetch(start_ + (k + kAhead < end ? k + kAhead : k) * stride, 0, 2);
        line[k] = start_[k * stride];
      }
    };
    for (int k = begin; k < begin + kAhead && k < end && stride != 1; ++k)
      __builtin_prefetch(start_ + k * stride, 0, 2);
    int k = begin;
    for (; k + kBlock <= end; k += kBlock) {
      gather(k, k + kBlock);
      subtract_pending<8>(source, k);
    }
    gather(k, end);
    for (int pad = end; pad < rules::round_up(end, kLanes) && stride != 1; ++pad) line[pad] = 0;
    for (; k + 2 * kLanes <= end; k += 2 * kLanes) subtract_pending<2>(source, k);
    for (; k < end; k += kLanes) subtract_pending<1>(source, k);
  }

  /// Zeroes entries [begin, end) of the body.
  void clear(int begin, int end) const {
    const std::int64_t stride = side_.stride;
    if (stride == 1) {
      for (int k = begin; k < end; ++k) start_[k] = 0;
    } else {
      for (int k = begin; k < end; ++k) start_[k * stride] = 0;
    }
  }

 private:
  template <int Vectors>
  DENSELP_RULE void subtract_pending(const double* source, int k) const {
    Real sums[Vectors];
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) sums[v] = load(source + k + v * kLanes);
    for (int term = 0; term < terms_; ++term) {
      const Real coefficient = coefficients_[term];
#pragma GCC unroll 8
      for (int v = 0; v < Vectors; ++v)
        sums[v] = multiply_subtract(coefficient, load(factors_[term] + k + v * kLanes), sums[v]);
    }
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) store(sums[v], side_.line + k + v * kLanes);
  }

  const Side& side_;
  double* start_;
  int terms_ = 0;
  double coefficients_[kLongestDelay];
  const double* factors_[kLongestDelay];
};

/// Turns entries [begin, end) of a side's line into its new factor, and updates the array that follows it.
void write_factor(const TableauView& tableau, const Workspace& work, Axis axis, int begin, int end) {
  const rules::Pivot pivot = tableau.record->pivot;
  const double drop = tableau.record->tolerances.drop;
  const double* const line = rules::side(tableau, axis).line;
  double* const entries = factor(work, axis, work.pending);
  double* const follower = rules::follower(tableau, axis);
  const Real rate = rules::follower_rate(pivot, axis);
  for (int k = begin; k < end; k += kLanes) {
    const Real entry = rules::factor_entry(axis, pivot, load(line + k), VectorTeam::index(k), drop);
    store(entry, entries + k);
    store(multiply_add(rate, entry, load(follower + k)), follower + k);
  }
}

/// Prepares the sketch for this pivot, and gives the sums that it loses.
void begin_sketch_update(const TableauView& tableau, const Workspace& work, Axis priced, float* sums) {
  const rules::Pivot& pivot = tableau.record->pivot;
  const rules::SketchUpdate update = rules::sketch_update(pivot, priced);
  double folded[rules::kSketchSize];
  fold(work, factor(work, other(priced), work.pending), rules::side(tableau, other(priced)).count, folded);
  folded[update.bucket] += update.extra;
  const int own = rules::pivot_index(pivot, priced);
  float* const own_sums =
      work.sketch + (own - own % kSketchBlock) * std::int64_t{rules::kSketchSize} + own % kSketchBlock;
  for (int bucket = 0; bucket < rules::kSketchSize; ++bucket) {
    sums[bucket] = static_cast<float>(folded[bucket]);
    own_sums[bucket * kSketchBlock] = bucket == update.bucket ? static_cast<float>(update.seed) : 0;
  }
}

/// The pivot's elimination, as a new pending pair. `tested` has read the line of the ratio test.
void eliminate(const TableauView& tableau, Workspace& work, const LineReader& tested) {
  const rules::Record& record = *tableau.record;
  const Axis priced = rules::priced_axis(record.mode);
  const Side& priced_side = rules::side(tableau, priced);
  const int tested_count = rules::side(tableau, other(priced)).count;
  const int crossing = rules::pivot_index(record.pivot, other(priced));
  const bool weighted = record.mode != rules::Mode::kRebuild;
  const bool sketched = weighted && record.pricing == Pricing::kSteepestEdge;

  if (record.mode == rules::Mode::kDual && record.pivot.flips > 0) {
    const double entering_value = tableau.rows.value[record.pivot.row];
    add_product(tableau, work, Axis::kRows, tableau.flip);
    tableau.rows.value[record.pivot.row] = entering_value;
  }
  write_factor(tableau, work, other(priced), 0, tested_count);
  float sums[rules::kSketchSize];
  if (sketched) begin_sketch_update(tableau, work, priced, sums);

  const LineReader reader(tableau, work, priced, crossing);
  const double* const new_factor = factor(work, priced, work.pending);
  in_parallel(work.iteration_threads, [&](Share share) {
    // The entry where the two lines cross belongs to the reader.
    const int first = share.begin(tested_count, kSketchBlock);
    const int last = share.end(tested_count, kSketchBlock);
    tested.clear(first, last < crossing ? last : crossing);
    tested.clear(first > crossing ? first : crossing + 1, last);

    const int begin = share.begin(priced_side.count, kSketchBlock);
    const int end = share.end(priced_side.count, kSketchBlock);
    if (begin == end) return;
    reader.read(begin, end);
    reader.clear(begin, end);
    write_factor(tableau, work, priced, begin, end);
    if (sketched) {
      update_sketch(work, priced_side, new_factor, sums, begin, end);
    } else if (weighted) {
      for (int k = begin; k < end; ++k)
        priced_side.weight[k] = rules::updated_weight(record, priced_side, k, new_factor[k]);
    }
  });

  for (int pair = 0; pair < work.pending; ++pair) {
    factor(work, Axis::kRows, pair)[record.pivot.row] = 0;
    factor(work, Axis::kColumns, pair)[record.pivot.column] = 0;
  }
  if (!apply_if_sparse(tableau, work) && ++work.pending == work.delay) apply_pending(tableau, work);
}

void flip_bound(const TableauView& tableau) {
  const Side& rows = tableau.rows;
  const Real step = tableau.record->pivot.step;
  for (int i = 0; i < rows.count; i += kLanes)
    store(multiply_add(step, load(rows.line + i), load(rows.value + i)), rows.value + i);
}

}  // namespace

void iterate(const TableauView& tableau, Workspace& work, int count) {
  const VectorTeam team;
  const rules::Record& record = *tableau.record;
  const Axis priced = rules::priced_axis(record.mode);
  const int tested_count = rules::side(tableau, other(priced)).count;
  for (; count > 0 && record.event == rules::Event::kRunning; --count) {
    const int candidate = rules::price(team, tableau, 0, rules::side(tableau, priced).count).index;
    rules::open_iteration(tableau, candidate);
    if (record.event != rules::Event::kRunning) return;

    const LineReader tested(tableau, work, other(priced), candidate);
    in_parallel(work.iteration_threads, [&](Share share) {
      const int begin = share.begin(tested_count, kSketchBlock);
      const int end = share.end(tested_count, kSketchBlock);
      if (begin < end) tested.read(begin, end);
    });
    rules::ratio_test(team, tableau);

    if (record.pivot.move == rules::Move::kPivot) eliminate(tableau, work, tested);
    if (record.pivot.move == rules::Move::kFlip) flip_bound(tableau);
  }
}

}  // namespace denselp::cpu::DENSELP_TARGET
