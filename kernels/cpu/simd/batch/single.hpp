// `Single` for the CPU: a Highway vector of floats, as real.hpp has one of doubles.
#pragma once

#include "cpu/simd/real.hpp"

namespace denselp::cpu::DENSELP_TARGET {

using SingleTag = hn::CappedTag<float, 16>;
inline constexpr int kSingleLanes = static_cast<int>(hn::MaxLanes(SingleTag()));

struct SingleMask {
  hn::Mask<SingleTag> raw;
};

struct Single {
  hn::Vec<SingleTag> raw;

  Single() = default;
  DENSELP_RULE Single(hn::Vec<SingleTag> vector) : raw(vector) {}
  DENSELP_RULE Single(float value) : raw(hn::Set(SingleTag(), value)) {}
  DENSELP_RULE Single(double value) : Single(static_cast<float>(value)) {}
};

DENSELP_RULE Single load(const float* from) { return hn::LoadU(SingleTag(), from); }
DENSELP_RULE void store(Single value, float* to) { hn::StoreU(value.raw, SingleTag(), to); }

DENSELP_RULE Single operator+(Single a, Single b) { return hn::Add(a.raw, b.raw); }
DENSELP_RULE Single operator-(Single a, Single b) { return hn::Sub(a.raw, b.raw); }
DENSELP_RULE Single operator*(Single a, Single b) { return hn::Mul(a.raw, b.raw); }
DENSELP_RULE Single operator/(Single a, Single b) { return hn::Div(a.raw, b.raw); }
DENSELP_RULE SingleMask operator<(Single a, Single b) { return {hn::Lt(a.raw, b.raw)}; }
DENSELP_RULE SingleMask operator>(Single a, Single b) { return {hn::Gt(a.raw, b.raw)}; }
DENSELP_RULE SingleMask operator<=(Single a, Single b) { return {hn::Le(a.raw, b.raw)}; }
DENSELP_RULE SingleMask operator>=(Single a, Single b) { return {hn::Ge(a.raw, b.raw)}; }
DENSELP_RULE SingleMask operator==(Single a, Single b) { return {hn::Eq(a.raw, b.raw)}; }
DENSELP_RULE SingleMask operator&&(SingleMask a, SingleMask b) { return {hn::And(a.raw, b.raw)}; }
DENSELP_RULE SingleMask operator||(SingleMask a, SingleMask b) { return {hn::Or(a.raw, b.raw)}; }

DENSELP_RULE Single where(SingleMask mask, Single if_true, Single if_false) {
  return hn::IfThenElse(mask.raw, if_true.raw, if_false.raw);
}
DENSELP_RULE Single absolute(Single a) { return hn::Abs(a.raw); }
DENSELP_RULE Single larger(Single a, Single b) { return hn::Max(a.raw, b.raw); }
DENSELP_RULE Single multiply_add(Single a, Single b, Single c) { return hn::MulAdd(a.raw, b.raw, c.raw); }
DENSELP_RULE Single multiply_subtract(Single a, Single b, Single c) { return hn::NegMulAdd(a.raw, b.raw, c.raw); }

}  // namespace denselp::cpu::DENSELP_TARGET
