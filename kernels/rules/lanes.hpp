// The arithmetic that the rules are written in. A rule is a template over `Real`, which is `double` in a CUDA thread
// and a SIMD vector on the CPU; kernels/cpu/simd/real.hpp gives the vector forms of these functions.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

// Rules are always inlined: the CPU kernels are compiled once for each instruction set, and the linker must not be
// left to choose among the copies. The exception is a long step of a template over a team, whose type gives each copy a
// name of its own. On the CPU it is a function by itself, which compiles several times faster than one huge function.
// A step that seldom runs is one on a GPU too, so that it takes no registers from the rest.
#ifdef __CUDACC__
#define DENSELP_RULE __host__ __device__ __forceinline__
#define DENSELP_STEP DENSELP_RULE
#define DENSELP_RARE_STEP __host__ __device__ __noinline__
#else
#define DENSELP_RULE inline __attribute__((always_inline))
#define DENSELP_STEP __attribute__((noinline))
#define DENSELP_RARE_STEP DENSELP_STEP
#endif

namespace denselp::rules {

inline constexpr double kUnlimited = HUGE_VAL;

DENSELP_RULE double where(bool condition, double if_true, double if_false) { return condition ? if_true : if_false; }
DENSELP_RULE double absolute(double value) { return ::fabs(value); }
DENSELP_RULE double larger(double a, double b) { return a > b ? a : b; }
DENSELP_RULE double smaller(double a, double b) { return a < b ? a : b; }
DENSELP_RULE double multiply_add(double a, double b, double c) { return ::fma(a, b, c); }

/// What rounding took from `product`, which is a * b.
DENSELP_RULE double product_error(double a, double b, double product) { return ::fma(a, b, -product); }

/// Not by memcpy, which nvcc turns into byte loads.
DENSELP_RULE std::uint64_t bits_of(double value) { return __builtin_bit_cast(std::uint64_t, value); }
DENSELP_RULE double from_bits(std::uint64_t bits) { return __builtin_bit_cast(double, bits); }

// Comparisons with a size, which is a number that is not negative. Most GPUs run doubles at 1/32 or 1/64 of the rate,
// and a comparison of two costs them as much as a product. But a size lies in the same order with any double as their
// bits do as signed integers, so for doubles these use the integer units. The absolute value of a NaN exceeds any size.

template <class Real, class Size>
DENSELP_RULE auto exceeds(Real value, Size size) {
  return value > size;
}
template <class Real, class Size>
DENSELP_RULE auto is_within(Real value, Size size) {
  return value <= size;
}
template <class Real>
DENSELP_RULE Real larger_size(Real size, Real value) {
  return larger(size, value);
}
template <class Real>
DENSELP_RULE auto is_zero(Real value) {
  return value == 0.0;
}
template <class Real>
DENSELP_RULE auto is_negative(Real value) {
  return value < 0.0;
}
DENSELP_RULE bool exceeds(double value, double size) {
  return static_cast<std::int64_t>(bits_of(value)) > static_cast<std::int64_t>(bits_of(size));
}
DENSELP_RULE bool is_within(double value, double size) { return !exceeds(value, size); }
DENSELP_RULE double larger_size(double size, double value) { return exceeds(value, size) ? value : size; }
DENSELP_RULE double smaller_size(double a, double b) { return exceeds(a, b) ? b : a; }
DENSELP_RULE bool is_zero(double value) { return bits_of(value) << 1U == 0; }
DENSELP_RULE bool is_negative(double value) { return bits_of(value) > bits_of(-0.0); }

/// The power of two that brings a positive, finite `value` into [1, 2).
DENSELP_RULE double inverse_power_of_two(double value) {
  return from_bits(0x7FE0000000000000U - (bits_of(value) & 0x7FF0000000000000U));
}

/// A sum of products that carries its rounding errors, and so is as good as one in twice the precision.
template <class Real>
struct CompensatedSum {
  Real sum = 0.0;
  Real error = 0.0;
  Real magnitude = 0.0;  ///< The sum of the terms' absolute values.

  DENSELP_RULE void add(Real term) {
    const Real total = sum + term;
    const Real share = total - sum;
    error = error + ((sum - (total - share)) + (term - share));
    sum = total;
  }
  DENSELP_RULE void add_product(Real a, Real b) {
    const Real product = a * b;
    error = error + product_error(a, b, product);
    magnitude = magnitude + absolute(product);
    add(product);
  }
  DENSELP_RULE void join(const CompensatedSum& other) {
    error = error + other.error;
    magnitude = magnitude + other.magnitude;
    add(other.sum);
  }
  DENSELP_RULE Real value() const { return sum + error; }
};

/// Repeatable random bits, and a draw from [0, 1) of the highest of them.
DENSELP_RULE std::uint64_t scattered_bits(std::uint32_t index, std::uint32_t seed) {
  std::uint64_t bits = ((std::uint64_t{seed} << 32U) + index + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 31U)) * 0xD6E8FEB86659FD93U;
  return (bits ^ (bits >> 29U)) * 0xD6E8FEB86659FD93U;
}
DENSELP_RULE double scatter(std::uint32_t index, std::uint32_t seed) {
  return static_cast<double>(scattered_bits(index, seed) >> 40U) * 0x1p-24;
}

DENSELP_RULE constexpr int round_up(int count, int multiple) { return (count + multiple - 1) / multiple * multiple; }

}  // namespace denselp::rules
