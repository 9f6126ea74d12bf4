// The entries of cpu::Kernels for this instruction set.
#pragma once

#include "cpu/kernels.hpp"
#include "cpu/simd/parallel.hpp"
#include "cpu/simd/real.hpp"
#include "rules/exchange.hpp"

namespace denselp::cpu::DENSELP_TARGET {

using rules::Axis;
using rules::TableauView;
using rules::VariableSet;

void iterate(const TableauView& tableau, Workspace& work, int count);
void apply_pending(const TableauView& tableau, Workspace& work);
void add_product(const TableauView& tableau, const Workspace& work, Axis axis, const double* input);
void reset_sketch(const TableauView& tableau, const Workspace& work);
void weigh_by_sketch(const TableauView& tableau, const Workspace& work);
std::int64_t survey(DenseMatrix matrix, double* row_largest, double* column_largest);
void multiply(DenseMatrix matrix, const Products& products, int threads);
void multiply_sparse(CompressedRows matrix, const Products& products);
void estimate(DenseMatrix matrix, Axis axis, const double* input, double* sums, int threads);
void fill(DenseMatrix matrix, const double* row_scale, const double* column_scale, const TableauView& tableau,
          int threads);
void pack(DenseMatrix matrix, const rules::Deflation& source, const rules::PackedMatrix& packed, Bands bands,
          bool write);
void advance_first_order(const rules::FirstOrderView& view, Bands bands);
void multiply_twice(const rules::FirstOrderView& view, Bands bands);
void start_batch(const rules::BatchJob& job);
void solve_along_rows(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, double* memory);
void solve_in_single(const rules::BatchJob& job, std::int64_t begin, std::int64_t end, double* memory);
void solve_across_problems(const rules::BatchJob& job, std::int64_t begin, std::int64_t end);
int screen(const Screen& screen, const float* input, float margin, Doubtful* found);
void reoptimise(const TableauView& tableau, bool moved, double cutoff);

// The three steps of an iteration.
void reduced_cost_argmin(const TableauView& tableau);
void ratio_test(const TableauView& tableau, const Workspace& work);
void pivot_elimination(const TableauView& tableau, Workspace& work);

/// Sums `vector` into the sketch's buckets.
void fold(const Workspace& work, const double* vector, int count, double* sums);
/// Takes factor * `sums` from the sketch of vectors [begin, end), and sets their weights.
void update_sketch(const Workspace& work, const VariableSet& priced, const double* factor, const float* sums, int begin,
                   int end);
/// Applies the newest pair to the body at once if it is sparse, and says whether it did.
bool apply_if_sparse(const TableauView& tableau, const Workspace& work);

DENSELP_RULE Axis major_axis(const Workspace& work) { return work.row_major ? Axis::kRows : Axis::kColumns; }

DENSELP_RULE double* factor(const Workspace& work, Axis axis, int pair) {
  const Factors& factors = work.factors[static_cast<int>(axis)];
  return factors.entries + pair * factors.stride;
}

}  // namespace denselp::cpu::DENSELP_TARGET
