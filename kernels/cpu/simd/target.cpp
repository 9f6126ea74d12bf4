#include "cpu/simd/target.hpp"

#define DENSELP_QUOTE(name) #name
#define DENSELP_NAME(name) DENSELP_QUOTE(name)

namespace denselp::cpu::DENSELP_TARGET {

extern const Kernels kKernels = {
    DENSELP_NAME(DENSELP_TARGET),
    kLanes,
    iterate,
    apply_pending,
    add_product,
    reset_sketch,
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
    solve_across_problems,
};

}  // namespace denselp::cpu::DENSELP_TARGET
