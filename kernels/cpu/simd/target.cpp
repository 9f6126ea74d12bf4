#include "cpu/simd/target.hpp"

#include "cpu/simd/batch/single.hpp"

#define DENSELP_QUOTE(name) #name
#define DENSELP_NAME(name) DENSELP_QUOTE(name)

namespace denselp::cpu::DENSELP_TARGET {

extern const BlockKernels kBlockKernels;

extern const Kernels kKernels = {
    DENSELP_NAME(DENSELP_TARGET),
    kLanes,
    kSingleLanes,
    iterate,
    apply_pending,
    add_product,
    reset_sketch,
    weigh_by_sketch,
    survey,
    multiply,
    multiply_sparse,
    estimate,
    fill,
    pack,
    advance_first_order,
    multiply_twice,
    start_batch,
    solve_along_rows,
    solve_in_single,
    solve_across_problems,
    screen,
    reoptimise,
    &kBlockKernels,
};

}  // namespace denselp::cpu::DENSELP_TARGET
