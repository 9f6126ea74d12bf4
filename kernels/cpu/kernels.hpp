// What the CPU engines ask of the code in simd/, which exists once for each instruction set.
#pragma once

#include <cstdint>

#include "rules/batch/batch_job.hpp"
#include "rules/first_order.hpp"
#include "rules/tableau_view.hpp"

namespace denselp::cpu {

inline constexpr int kLongestDelay = 64;
/// The sketch lies in blocks of this many vectors: sum 0 of each, then sum 1 of each, and so on.
inline constexpr int kSketchBlock = 16;
/// The rank-k product packs this many entries of each factor at a time, which then stay in the L2 cache.
inline constexpr int kPackedLength = 1536;

/// Pivots whose elimination is delayed: the tableau is the body minus the sum of u v' over the pending pairs.
struct Factors {
  double* entries = nullptr;  ///< One factor after another.
  std::int64_t stride = 0;
};

/// A tableau that is kept as factors, and whose vectors are computed when they are read. See factored/.
class FactoredBody {
 public:
  /// Adds the vector that has an entry for each of `along`, and lies at `index` of the other axis, to `output`.
  virtual void add_vector(rules::Axis along, int index, double* output) = 0;
  /// Adds the tableau times `input` to `output`, which has an entry for each of `axis`.
  virtual void add_product(rules::Axis axis, const double* input, double* output) = 0;
  /// Takes in the state's pivot, whose two vectors were the last to be read, and whose pair has been written.
  virtual void exchange() = 0;

 protected:
  ~FactoredBody() = default;
};

struct Workspace {
  FactoredBody* factored = nullptr;  ///< Null for a stored tableau.
  int iteration_threads = 1;         ///< For work in proportion to a vector.
  int product_threads = 1;           ///< For work in proportion to the body.
  int delay = 1;
  int pending = 0;
  int packed_length = 0;  ///< kPackedLength, or a whole vector if that is less.
  bool row_major = true;
  Factors factors[2];  ///< By Axis: u, then v.
  float* sketch = nullptr;
  double* signs = nullptr;
  double* packed_major = nullptr;      ///< `delay` entries for each vector of the body.
  double* packed_minor = nullptr;      ///< `delay` times `packed_length` for each thread.
  int* changed = nullptr;              ///< One for each vector of the body.
  int* positions = nullptr;            ///< One for each entry of a vector.
  double* scratch = nullptr;           ///< A vector of either kind.
  int cleared[2][kLongestDelay] = {};  ///< By Axis: the row and the column that each pending pair has zeroed.
  bool rewritten = false;              ///< Whether the body has changed in any other way since this was last reset.
};

/// The caller's matrix: row after row, with no padding.
struct DenseMatrix {
  const double* entries;
  int rows;
  int columns;
};

struct CompressedRows {
  const std::int64_t* starts;
  const std::int32_t* indices;
  const double* values;
  int rows;
  int columns;
};

/// For a dense matrix, A'y is added to `aty` and its rounding errors to `scratch`, so that it can go on from one band
/// of rows to the next; and Ax is left out if `x` is null.
struct Products {
  const double* x;
  const double* y;
  double* ax;
  double* ax_terms;
  double* aty;
  double* aty_terms;
  double* scratch;  ///< One for each column.
};

/// The rows of a packed matrix are shared out in bands, whose number depends on the shape alone. Each band has its own
/// sums by column, and those are added in order.
struct Bands {
  int count;
  int threads;
  float* sums;  ///< For each band, one for each column.
  float* rows;  ///< Likewise: scratch for packing.
};

inline constexpr int kScreenBlock = 16;

/// Short vectors, each with the range in which its product with an input should lie. They are stored in blocks of
/// kScreenBlock: entry 0 of each, then entry 1 of each, and so on. Every array is padded to whole blocks.
struct Screen {
  const float* entries;
  const float* lower;
  const float* upper;
  int vectors;
  int length;
};

struct Doubtful {
  float excess;  ///< How far its product is out of range.
  int vector;
};

/// The most rows or columns of a problem that is solved in one lane.
inline constexpr int kLargestAcrossProblems = 16;

struct BlockKernels;

struct Kernels {
  const char* name;
  int lanes;
  int single_lanes;
  /// Runs up to `count` iterations.
  void (*iterate)(const rules::TableauView&, Workspace&, int count);
  /// The rank-k product: folds the pending pairs into the body.
  void (*apply_pending)(const rules::TableauView&, Workspace&);
  /// Adds the tableau times `input` to the rim vector of `axis`, as Engine::add_product does.
  void (*add_product)(const rules::TableauView&, const Workspace&, rules::Axis axis, const double* input);
  /// Needs nothing pending.
  void (*reset_sketch)(const rules::TableauView&, const Workspace&);
  void (*weigh_by_sketch)(const rules::TableauView&, const Workspace&);
  /// Finds the largest size in each row and column. Returns the count of nonzeros, or -1 if an entry is not finite.
  std::int64_t (*survey)(DenseMatrix, double* row_largest, double* column_largest);
  /// Ax and A'y with compensated sums, and the magnitudes of their terms.
  void (*multiply)(DenseMatrix, const Products&, int threads);
  /// The same for a sparse matrix. The outputs and the scratch must start as zeros.
  void (*multiply_sparse)(CompressedRows, const Products&);
  /// Adds Ax or A'y to `sums`, without compensation.
  void (*estimate)(DenseMatrix, rules::Axis axis, const double* input, double* sums, int threads);
  /// Writes the scaled matrix into the body.
  void (*fill)(DenseMatrix, const double* row_scale, const double* column_scale, const rules::TableauView&,
               int threads);
  /// Scales the rows, and leaves the columns' squared lengths in the first band's sums. It packs the matrix if `write`.
  void (*pack)(DenseMatrix, const rules::Deflation&, const rules::PackedMatrix&, Bands, bool write);
  /// FirstOrderEngine's two calls.
  void (*advance_first_order)(const rules::FirstOrderView&, Bands);
  void (*multiply_twice)(const rules::FirstOrderView&, Bands);
  // Batches. `memory` is that of a rules::SmallTableau or SingleTableau, zeroed before its first use.
  void (*start_batch)(const rules::BatchJob&);
  void (*solve_along_rows)(const rules::BatchJob&, std::int64_t begin, std::int64_t end, double* memory);
  void (*solve_in_single)(const rules::BatchJob&, std::int64_t begin, std::int64_t end, double* memory);
  void (*solve_across_problems)(const rules::BatchJob&, std::int64_t begin, std::int64_t end);
  /// Lists the vectors whose product with `input` is not inside its range by `margin`, and returns their number.
  int (*screen)(const Screen&, const float* input, float margin, Doubtful* found);
  /// rules::SmallDual::run, on the view of a rules::SmallTableau.
  void (*reoptimise)(const rules::TableauView&, bool moved, double cutoff);

  const BlockKernels* blocks;
};

}  // namespace denselp::cpu
