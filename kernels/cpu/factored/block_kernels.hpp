// The SIMD kernels that the factored tableau and its first-order start use. They are defined in simd/factored/.
#pragma once

#include <cstdint>

#include "rules/first_order.hpp"

namespace denselp::cpu {

/// A block is this many entries of a sparse vector, zeros included, that begin on a multiple of it.
inline constexpr int kBlock = 8;

/// Where a vector's blocks begin, and its single entries, which lie in no block.
struct VectorStart {
  int block;
  int single;
};

/// The arrays of a BlockedVectors. A block's place is that of its first entry.
struct BlockView {
  const VectorStart* starts;
  const int* block_places;
  const double* block_values;
  const int* places;
  const double* values;
};

/// A multiple of one vector.
struct Term {
  int vector;
  double value;
};

/// One step of a substitution:  x = factor * point[from],  point[to] = x,  point += x * vector.
struct Step {
  int from;
  int to;
  int vector;
  double factor;
};

/// Which variable each row of the tableau holds, or each column. Variables are named by their places.
struct Placing {
  const int* slot_at;   ///< For each place, its slot, or -1 if that is on the other axis.
  const int* place_in;  ///< For each slot, the place of its variable.
  int slots;
};

/// The columns that a dense LU applies to the others in one pass.
inline constexpr int kPanelWidth = 8;

/// Ax or A'y in single precision, for a sparse matrix that is deflated as rules::Deflation says.
struct SparseProduct {
  struct Blocked {
    int input;
    int end;  ///< The index after its last block.
  };
  struct Single {
    int input;
    int output;
    float value;
  };

  int inputs;  ///< These two leave out the rows and columns that deflation adds.
  int outputs;
  const Blocked* blocked;
  int blocked_count;
  const int* block_places;
  const float* block_values;
  const int* output_at;  ///< The output of each of the first `places` places. No block lies beyond those.
  int places;
  float* block_sums;
  const Single* singles;
  int single_count;
  int rank;
  const float* input_directions;  ///< One after another, each followed by the scale of its own row or column.
  const float* output_directions;
};

struct BlockKernels {
  // These two return their work: one for each step, block and single entry.
  std::int64_t (*add_terms)(const BlockView&, const Term* terms, int count, double* point);
  /// A step is skipped unless its x is larger than `tiny`.
  std::int64_t (*sweep)(const BlockView&, const Step* steps, int count, double tiny, double* point);
  /// Adds each entry of `point` to its slot of `output`, if it has one, and leaves zeros in its place.
  void (*collect)(double* point, int count, const Placing&, double* output);
  /// Lists the nonzeros of a padded vector, with their indices as `vector`, and returns their number.
  int (*list_nonzeros)(const double* entries, int count, Term* found);
  /// target -= the sum of multiples[k] * panel[k]. Each vector may be read and written up to a block beyond `length`.
  void (*subtract_panel)(const double* const* panel, const double* multiples, int length, double* target);

  void (*multiply)(const SparseProduct&, const float* input, float* output);
  /// FirstOrderEngine::advance. There is one of `products` for each Axis, and `scratch` is as long as the longer side.
  void (*advance)(const rules::FirstOrderView&, const SparseProduct* products, float* scratch);
};

}  // namespace denselp::cpu
