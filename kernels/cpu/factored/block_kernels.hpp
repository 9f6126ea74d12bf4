// What the factored tableau and its first-order start ask of the code in simd/factored/.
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

/// Which variable, by its place, each slot of one axis of the tableau holds.
struct Placing {
  const int* slot_at;   ///< By place; -1 for one of the other axis.
  const int* place_in;  ///< By slot.
  int slots;
};

/// The columns that a dense LU applies to the others in one pass.
inline constexpr int kPanelWidth = 8;

/// Ax or A'y in single precision, for a sparse matrix that is deflated as rules::Deflation says.
struct SparseProduct {
  struct Blocked {
    int input;
    int end;  ///< Of its blocks.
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
  const int* output_at;  ///< By place, for the first `places`, which are all that a block covers.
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
  /// FirstOrderEngine::advance. The products are by Axis, and `scratch` is as long as the longer side.
  void (*advance)(const rules::FirstOrderView&, const SparseProduct* products, float* scratch);
};

}  // namespace denselp::cpu
