// `Real` for the CPU: a Highway vector of doubles with the operators that the rules use.
//
// Everything in this folder is compiled once for each instruction set, into the namespace DENSELP_TARGET. It must
// not instantiate code that another object file could share, such as a std::vector: a test checks the symbols.
#pragma once

#include <hwy/highway.h>

#include "rules/pricing.hpp"

namespace denselp::cpu::DENSELP_TARGET {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, 8>;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(Tag()));

struct Mask {
  hn::Mask<Tag> raw;
};

struct Real {
  hn::Vec<Tag> raw;

  Real() = default;
  DENSELP_RULE Real(hn::Vec<Tag> vector) : raw(vector) {}
  DENSELP_RULE Real(double value) : raw(hn::Set(Tag(), value)) {}
};

DENSELP_RULE Real load(const double* from) { return hn::LoadU(Tag(), from); }
DENSELP_RULE void store(Real value, double* to) { hn::StoreU(value.raw, Tag(), to); }

DENSELP_RULE Real operator+(Real a, Real b) { return hn::Add(a.raw, b.raw); }
DENSELP_RULE Real operator-(Real a, Real b) { return hn::Sub(a.raw, b.raw); }
DENSELP_RULE Real operator*(Real a, Real b) { return hn::Mul(a.raw, b.raw); }
DENSELP_RULE Real operator/(Real a, Real b) { return hn::Div(a.raw, b.raw); }
DENSELP_RULE Real operator-(Real a) { return hn::Neg(a.raw); }
DENSELP_RULE Mask operator<(Real a, Real b) { return {hn::Lt(a.raw, b.raw)}; }
DENSELP_RULE Mask operator>(Real a, Real b) { return {hn::Gt(a.raw, b.raw)}; }
DENSELP_RULE Mask operator<=(Real a, Real b) { return {hn::Le(a.raw, b.raw)}; }
DENSELP_RULE Mask operator>=(Real a, Real b) { return {hn::Ge(a.raw, b.raw)}; }
DENSELP_RULE Mask operator==(Real a, Real b) { return {hn::Eq(a.raw, b.raw)}; }
DENSELP_RULE Mask operator&&(Mask a, Mask b) { return {hn::And(a.raw, b.raw)}; }
DENSELP_RULE Mask operator||(Mask a, Mask b) { return {hn::Or(a.raw, b.raw)}; }
DENSELP_RULE Mask operator!(Mask a) { return {hn::Not(a.raw)}; }
DENSELP_RULE bool any(Mask mask) { return !hn::AllFalse(Tag(), mask.raw); }
DENSELP_RULE int count(Mask mask) { return static_cast<int>(hn::CountTrue(Tag(), mask.raw)); }

DENSELP_RULE Real where(Mask mask, Real if_true, Real if_false) {
  return hn::IfThenElse(mask.raw, if_true.raw, if_false.raw);
}
/// Only AVX-512's masked store is quicker than a load, a blend and a store.
DENSELP_RULE void assign_where(Mask mask, Real value, Real& to) {
  if constexpr (kLanes < 8) {
    to = where(mask, value, to);
  } else {
    hn::BlendedStore(value.raw, mask.raw, Tag(), reinterpret_cast<double*>(&to));
  }
}
DENSELP_RULE Real absolute(Real a) { return hn::Abs(a.raw); }
DENSELP_RULE Real larger(Real a, Real b) { return hn::Max(a.raw, b.raw); }
DENSELP_RULE Real smaller(Real a, Real b) { return hn::Min(a.raw, b.raw); }
DENSELP_RULE Real multiply_add(Real a, Real b, Real c) { return hn::MulAdd(a.raw, b.raw, c.raw); }
/// c - a * b
DENSELP_RULE Real multiply_subtract(Real a, Real b, Real c) { return hn::NegMulAdd(a.raw, b.raw, c.raw); }

DENSELP_RULE Real product_error(Real a, Real b, Real product) {
#if defined(__FMA__) || defined(__aarch64__)
  return hn::MulSub(a.raw, b.raw, product.raw);
#else  // Dekker's product, from halves that multiply exactly.
  const auto high = [](Real x) { return x * 134217729.0 - (x * 134217729.0 - x); };
  const Real a_high = high(a);
  const Real b_high = high(b);
  return ((a_high * b_high - product) + a_high * (b - b_high) + (a - a_high) * b_high) + (a - a_high) * (b - b_high);
#endif
}

DENSELP_RULE Real inverse_power_of_two(Real value) {
  const hn::RebindToSigned<Tag> bits;
  const auto exponent = hn::And(hn::BitCast(bits, value.raw), hn::Set(bits, 0x7FF0000000000000));
  return hn::BitCast(Tag(), hn::Sub(hn::Set(bits, 0x7FE0000000000000), exponent));
}

DENSELP_RULE Real lane_numbers() {
  static constexpr double kNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
  return load(kNumbers);
}

/// A vector of `entry(lane)`, by a tree of blends over broadcasts. The gather instructions are several times slower on
/// AMD's processors, and on those of Intel's that run them from microcode.
template <class Shape, int Count = hn::MaxLanes(Shape()), class Entry>
DENSELP_RULE hn::Vec<Shape> from_lanes(Shape shape, Entry entry, int first = 0) {
  if constexpr (Count == 1) {
    return hn::Set(shape, entry(first));
  } else {
#if HWY_TARGET != HWY_SCALAR
    const auto low = from_lanes<Shape, Count / 2>(shape, entry, first);
    const auto high = from_lanes<Shape, Count / 2>(shape, entry, first + Count / 2);
    const hn::Repartition<double, Shape> pairs;
    if constexpr (Count == 2) return hn::OddEven(high, low);
    if constexpr (Count == hn::MaxLanes(Shape())) return hn::ConcatUpperLower(shape, high, low);
    if constexpr (Count * sizeof(entry(0)) == 16)
      return hn::BitCast(shape, hn::OddEven(hn::BitCast(pairs, high), hn::BitCast(pairs, low)));
    return hn::OddEvenBlocks(high, low);
#endif
  }
}

/// The first `available` entries, with `fill` in the other lanes. It reads nothing beyond them.
DENSELP_RULE Real load_up_to(const double* from, int available, double fill = 0) {
  if (available >= kLanes) return load(from);
  if constexpr (HWY_MEM_OPS_MIGHT_FAULT) {
    double lanes[kLanes];
    for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = lane < available ? from[lane] : fill;
    return load(lanes);
  }
  const Mask present = lane_numbers() < static_cast<double>(available);
  return where(present, Real(hn::MaskedLoad(present.raw, Tag(), from)), fill);
}

DENSELP_RULE void store_up_to(Real value, double* to, int available) {
  if (available >= kLanes) return store(value, to);
  double lanes[kLanes];
  store(value, lanes);
  for (int lane = 0; lane < available; ++lane) to[lane] = lanes[lane];
}

/// The lanes of one vector as a team (see rules/team.hpp).
struct VectorTeam {
  using Real = DENSELP_TARGET::Real;

  static DENSELP_RULE int first() { return 0; }
  static DENSELP_RULE int step() { return kLanes; }
  static DENSELP_RULE int rank() { return 0; }
  static DENSELP_RULE int size() { return 1; }
  static DENSELP_RULE void sync() {}
  static DENSELP_RULE Real load(const double* from) { return DENSELP_TARGET::load(from); }
  static DENSELP_RULE void store(Real value, double* to) { DENSELP_TARGET::store(value, to); }
  static DENSELP_RULE Real index(int first) { return lane_numbers() + static_cast<double>(first); }
  static DENSELP_RULE double min(Real value) { return hn::GetLane(hn::MinOfLanes(Tag(), value.raw)); }
  static DENSELP_RULE double max(Real value) { return hn::GetLane(hn::MaxOfLanes(Tag(), value.raw)); }
  static DENSELP_RULE double sum(Real value) { return hn::GetLane(hn::SumOfLanes(Tag(), value.raw)); }
  static DENSELP_RULE rules::Choice best(Real score, Real index) {
    const Real top = hn::MaxOfLanes(Tag(), score.raw);
    const double lowest = min(where(score == top, index, rules::kUnlimited));
    if (!(hn::GetLane(top.raw) > 0 && lowest < rules::kUnlimited)) return {};
    return {hn::GetLane(top.raw), static_cast<int>(lowest)};
  }
};

DENSELP_RULE rules::CompensatedSum<double> join_lanes(const rules::CompensatedSum<Real>& lanes) {
  double sums[kLanes];
  store(lanes.sum, sums);
  rules::CompensatedSum<double> total;
  for (const double sum : sums) total.add(sum);
  return {total.sum, total.error + VectorTeam::sum(lanes.error), VectorTeam::sum(lanes.magnitude)};
}

}  // namespace denselp::cpu::DENSELP_TARGET
