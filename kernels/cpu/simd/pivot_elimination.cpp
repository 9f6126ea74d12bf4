#include "cpu/simd/pivot_vector_reader.hpp"
#include "rules/weights.hpp"

namespace denselp::cpu::DENSELP_TARGET {
namespace {

/// Turns entries [begin, end) of a pivot vector into its factor, and updates the rim vector.
void write_factor(const TableauView& tableau, const Workspace& work, Axis axis, int begin, int end) {
  const rules::Pivot pivot = tableau.state->pivot;
  const double drop = tableau.state->tolerances.drop;
  const double* const vector = rules::variables_of(tableau, axis).pivot_vector;
  double* const entries = factor(work, axis, work.pending);
  double* const rim = rules::rim(tableau, axis);
  const Real rate = rules::rim_rate(pivot, axis);
  for (int k = begin; k < end; k += kLanes) {
    const Real entry = rules::factor_entry(axis, pivot, load(vector + k), VectorTeam::index(k), drop);
    store(entry, entries + k);
    store(multiply_add(rate, entry, load(rim + k)), rim + k);
  }
}

/// Prepares the sketch for this pivot, and gives the sums that it loses.
void begin_sketch_update(const TableauView& tableau, const Workspace& work, Axis priced, float* sums) {
  const rules::Pivot& pivot = tableau.state->pivot;
  const rules::SketchUpdate update = rules::sketch_update(pivot, priced);
  double folded[rules::kSketchSize];
  fold(work, factor(work, other(priced), work.pending), rules::variables_of(tableau, other(priced)).count, folded);
  folded[update.bucket] += update.extra;
  const int own = rules::pivot_index(pivot, priced);
  float* const own_sums =
      work.sketch + (own - own % kSketchBlock) * std::int64_t{rules::kSketchSize} + own % kSketchBlock;
  for (int bucket = 0; bucket < rules::kSketchSize; ++bucket) {
    sums[bucket] = static_cast<float>(folded[bucket]);
    own_sums[bucket * kSketchBlock] = bucket == update.bucket ? static_cast<float>(update.seed) : 0;
  }
}

/// Takes the pivot's row and column out of a stored body. `update(begin, end)` is called for each part of the priced
/// vector, as soon as that has been read.
template <class Update>
void move_out_of_body(const TableauView& tableau, const Workspace& work, Axis priced, Update update) {
  const rules::Pivot& pivot = tableau.state->pivot;
  const int priced_count = rules::variables_of(tableau, priced).count;
  const int tested_count = rules::variables_of(tableau, other(priced)).count;
  const int crossing = rules::pivot_index(pivot, other(priced));
  const PivotVectorReader tested(tableau, work, other(priced), rules::pivot_index(pivot, priced));
  const PivotVectorReader reader(tableau, work, priced, crossing);
  in_parallel(work.iteration_threads, [&](Share share) {
    // The entry where the two vectors cross belongs to the reader.
    const int first = share.begin(tested_count, kSketchBlock);
    const int last = share.end(tested_count, kSketchBlock);
    tested.clear(first, last < crossing ? last : crossing);
    tested.clear(first > crossing ? first : crossing + 1, last);

    const int begin = share.begin(priced_count, kSketchBlock);
    const int end = share.end(priced_count, kSketchBlock);
    if (begin == end) return;
    reader.read(begin, end);
    reader.clear(begin, end);
    update(begin, end);
  });
}

/// The pivot's elimination, as a new pending pair.
void eliminate(const TableauView& tableau, Workspace& work) {
  const rules::SolveState& state = *tableau.state;
  const Axis priced = rules::priced_axis(state.mode);
  const VariableSet& priced_set = rules::variables_of(tableau, priced);
  const bool weighted = state.mode != rules::Mode::kRebuild;
  const bool sketched = weighted && state.pricing == Pricing::kSteepestEdge;

  if (state.mode == rules::Mode::kDual && state.pivot.flips > 0) {
    const double entering_value = tableau.rows.value[state.pivot.row];
    add_product(tableau, work, Axis::kRows, tableau.flip);
    tableau.rows.value[state.pivot.row] = entering_value;
  }
  write_factor(tableau, work, other(priced), 0, rules::variables_of(tableau, other(priced)).count);
  float sums[rules::kSketchSize];
  if (sketched) begin_sketch_update(tableau, work, priced, sums);

  const double* const new_factor = factor(work, priced, work.pending);
  const auto update_priced = [&](int begin, int end) {
    write_factor(tableau, work, priced, begin, end);
    if (sketched) {
      update_sketch(work, priced_set, new_factor, sums, begin, end);
    } else if (weighted) {
      for (int k = begin; k < end; ++k)
        priced_set.weight[k] = rules::updated_weight(state, priced_set, k, new_factor[k]);
    }
  };
  if (work.factored != nullptr) {
    read_factored(tableau, work, priced, rules::pivot_index(state.pivot, other(priced)));
    update_priced(0, priced_set.count);
  } else {
    move_out_of_body(tableau, work, priced, update_priced);
  }

  for (int pair = 0; pair < work.pending; ++pair) {
    factor(work, Axis::kRows, pair)[state.pivot.row] = 0;
    factor(work, Axis::kColumns, pair)[state.pivot.column] = 0;
  }
  if (work.factored != nullptr) return work.factored->exchange();
  work.cleared[static_cast<int>(Axis::kRows)][work.pending] = state.pivot.row;
  work.cleared[static_cast<int>(Axis::kColumns)][work.pending] = state.pivot.column;
  if (apply_if_sparse(tableau, work)) {
    work.rewritten = true;
  } else if (++work.pending == work.delay) {
    apply_pending(tableau, work);
  }
}

void flip_bound(const TableauView& tableau) {
  const VariableSet& rows = tableau.rows;
  const Real step = tableau.state->pivot.step;
  for (int i = 0; i < rows.count; i += kLanes)
    store(multiply_add(step, load(rows.pivot_vector + i), load(rows.value + i)), rows.value + i);
}

}  // namespace

void pivot_elimination(const TableauView& tableau, Workspace& work) {
  if (tableau.state->pivot.move == rules::Move::kPivot) eliminate(tableau, work);
  if (tableau.state->pivot.move == rules::Move::kFlip) flip_bound(tableau);
}

}  // namespace denselp::cpu::DENSELP_TARGET
