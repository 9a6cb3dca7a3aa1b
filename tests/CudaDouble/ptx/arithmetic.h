// The instructions that work on each lane's own registers. To add one, define its opcode with a function of one lane's values.
#pragma once
#include <cmath>
#include <limits>
#include <map>
#include <utility>
#include "machine.h"

class Operations {
 public:
  void define(const std::string& opcode, Operation operation) { table[opcode] = std::move(operation); }

  // The types of the operands are those of the function's result and arguments.
  template <class Function>
  void define(const std::string& stem, const std::string& type, Function) {
    defineLanewise<Function>(stem, type, &Function::operator());
  }

  const Operation* find(const std::string& opcode) const {
    auto found = table.find(opcode);
    return found == table.end() ? nullptr : &found->second;
  }

 private:
  std::map<std::string, Operation> table;

  template <class Function, class Result, class... Arguments>
  static void lanewise(const Instruction& instruction, Warp& warp) {
    auto apply = [&](Cell<Result>* result, const Cell<Arguments>*... arguments) {
      forEachLane(warp.active, [=](int lane) { result[lane] = Function{}(Arguments(arguments[lane])...); });
    };
    [&]<size_t... Index>(std::index_sequence<Index...>) {
      apply(instruction.operand<Result>(warp, 0), instruction.operand<Arguments>(warp, Index + 1)...);
    }(std::index_sequence_for<Arguments...>{});
  }

  template <class Function, class Result, class... Arguments>
  void defineLanewise(const std::string& stem, const std::string& type, Result (Function::*)(Arguments...) const) {
    static constexpr int widths[] = {sizeof(Cell<Result>), sizeof(Cell<Arguments>)...};
    defineTyped(stem, type, lanewise<Function, Result, Arguments...>, widths);
  }

  [[gnu::noinline]] void defineTyped(const std::string& stem, const std::string& type, Handler run, std::span<const int> widths) {
    define(stem + "." + type, {run, {widths.begin(), widths.end()}});
  }
};

template <class T>
constexpr u32 Bits = 8 * sizeof(T);

// What needs only the size of a value.
template <class T>
void defineMoves(Operations& all, std::initializer_list<const char*> types) {
  for (std::string type : types) {
    all.define("mov", type, [](T a) { return a; });
    all.define("selp", type, [](T a, T b, bool first) { return first ? a : b; });
  }
}

// What signed and unsigned integers share. T is unsigned, so that it wraps.
template <class T>
void defineBitwise(Operations& all, std::initializer_list<const char*> types) {
  using Promoted = Cell<T>;
  defineMoves<T>(all, types);
  for (std::string type : types) {
    all.define("add", type, [](T a, T b) { return T(a + b); });
    all.define("sub", type, [](T a, T b) { return T(a - b); });
    all.define("neg", type, [](T a) { return T(-a); });
    all.define("mul.lo", type, [](T a, T b) { return T(Promoted(a) * b); });
    all.define("mad.lo", type, [](T a, T b, T c) { return T(Promoted(a) * b + c); });
    all.define("and", type, [](T a, T b) { return T(a & b); });
    all.define("or", type, [](T a, T b) { return T(a | b); });
    all.define("xor", type, [](T a, T b) { return T(a ^ b); });
    all.define("not", type, [](T a) { return T(~a); });
    all.define("shl", type, [](T a, u32 count) { return count < Bits<T> ? T(a << count) : T(0); });
    all.define("popc", type, [](T a) { return u32(std::popcount(a)); });
    all.define("clz", type, [](T a) { return u32(std::countl_zero(a)); });
    all.define("setp.eq", type, [](T a, T b) { return a == b; });
    all.define("setp.ne", type, [](T a, T b) { return a != b; });
    all.define("setp.lo", type, [](T a, T b) { return a < b; });
    all.define("setp.ls", type, [](T a, T b) { return a <= b; });
    all.define("setp.hi", type, [](T a, T b) { return a > b; });
    all.define("setp.hs", type, [](T a, T b) { return a >= b; });
  }
}

template <class T>
void defineOrder(Operations& all, const std::string& type) {
  all.define("setp.lt", type, [](T a, T b) { return a < b; });
  all.define("setp.le", type, [](T a, T b) { return a <= b; });
  all.define("setp.gt", type, [](T a, T b) { return a > b; });
  all.define("setp.ge", type, [](T a, T b) { return a >= b; });
}

// A card gives some value for these divisions and carries on, where the host would trap.
template <class T>
bool isUndefinedDivision(T a, T b) { return b == 0 || (std::is_signed_v<T> && a == std::numeric_limits<T>::min() && b == T(-1)); }

// What depends on the sign.
template <class T>
void defineInteger(Operations& all, const std::string& type) {
  defineOrder<T>(all, type);
  all.define("min", type, [](T a, T b) { return a < b ? a : b; });
  all.define("max", type, [](T a, T b) { return a > b ? a : b; });
  all.define("div", type, [](T a, T b) { return isUndefinedDivision(a, b) ? T(-1) : T(a / b); });
  all.define("rem", type, [](T a, T b) { return isUndefinedDivision(a, b) ? T(-1) : T(a % b); });

  // A count beyond the width shifts every bit out.
  all.define("shr", type, [](T a, u32 count) { return count < Bits<T> ? T(a >> count) : T(a >> (Bits<T> - 1) >> 1); });
  if constexpr (std::is_signed_v<T>)
    all.define("abs", type, [](T a) { return a < 0 ? T(-std::make_unsigned_t<T>(a)) : a; });
}

template <class T>
void defineFloat(Operations& all, const std::string& type) {
  defineOrder<T>(all, type);
  for (std::string rounded : {type, "rn." + type}) {
    all.define("add", rounded, [](T a, T b) { return a + b; });
    all.define("sub", rounded, [](T a, T b) { return a - b; });
    all.define("mul", rounded, [](T a, T b) { return a * b; });
  }
  all.define("fma.rn", type, [](T a, T b, T c) { return std::fma(a, b, c); });
  all.define("div.rn", type, [](T a, T b) { return a / b; });
  all.define("rcp.rn", type, [](T a) { return 1 / a; });
  all.define("sqrt.rn", type, [](T a) { return std::sqrt(a); });
  all.define("neg", type, [](T a) { return -a; });
  all.define("abs", type, [](T a) { return std::abs(a); });
  all.define("copysign", type, [](T sign, T size) { return std::copysign(size, sign); });

  // Of a number and NaN, these take the number.
  all.define("min", type, [](T a, T b) { return a < b || b != b ? a : b; });
  all.define("max", type, [](T a, T b) { return a > b || b != b ? a : b; });

  // The comparisons that end in u hold for NaN, and the others fail.
  all.define("setp.eq", type, [](T a, T b) { return a == b; });
  all.define("setp.ne", type, [](T a, T b) { return a < b || a > b; });
  all.define("setp.equ", type, [](T a, T b) { return !(a < b || a > b); });
  all.define("setp.neu", type, [](T a, T b) { return a != b; });
  all.define("setp.ltu", type, [](T a, T b) { return !(a >= b); });
  all.define("setp.leu", type, [](T a, T b) { return !(a > b); });
  all.define("setp.gtu", type, [](T a, T b) { return !(a <= b); });
  all.define("setp.geu", type, [](T a, T b) { return !(a < b); });
  all.define("testp.finite", type, [](T a) { return std::isfinite(a); });
  all.define("testp.infinite", type, [](T a) { return std::isinf(a); });
  all.define("testp.notanumber", type, [](T a) { return std::isnan(a); });

  all.define("cvt.rmi." + type, type, [](T a) { return std::floor(a); });
  all.define("cvt.rpi." + type, type, [](T a) { return std::ceil(a); });
  all.define("cvt.rzi." + type, type, [](T a) { return std::trunc(a); });
  all.define("cvt.rni." + type, type, [](T a) { return std::nearbyint(a); });
}

// The special function unit is good to about an ulp, so its answers lose their last bit here.
inline float coarse(float exact) { return std::bit_cast<float>(std::bit_cast<u32>(exact) & ~1u); }

inline float flushed(float value) { return std::fpclassify(value) == FP_SUBNORMAL ? std::copysign(0.0f, value) : value; }

template <class Function>
void defineApproximation(Operations& all, const std::string& stem, Function) {
  all.define(stem, "approx.f32", [](float a) { return coarse(Function{}(a)); });
  all.define(stem, "approx.ftz.f32", [](float a) { return flushed(coarse(Function{}(flushed(a)))); });
}

// Out of range, the conversion saturates. NaN has no portable result, so it gets one that no index survives.
template <class Integer, class Float>
Integer truncated(Float value) {
  using Limits = std::numeric_limits<Integer>;
  if (value >= Float(Limits::max()))
    return Limits::max();
  return value > Float(Limits::min()) ? Integer(value) : Limits::min();
}

template <class T>
void defineConversionsOf(Operations& all, const std::string& type) {
  all.define("cvt.s8", type, [](T a) { return s8(a); });
  all.define("cvt.u8", type, [](T a) { return u8(a); });
  all.define("cvt.s16", type, [](T a) { return s16(a); });
  all.define("cvt.u16", type, [](T a) { return u16(a); });
  for (const char* stem : {"cvt.s32", "cvt.u32"})
    all.define(stem, type, [](T a) { return u32(a); });
  for (const char* stem : {"cvt.s64", "cvt.u64"})
    all.define(stem, type, [](T a) { return u64(a); });
  if constexpr (sizeof(T) >= 4) {
    all.define("cvt.rn.f32", type, [](T a) { return float(a); });
    all.define("cvt.rn.f64", type, [](T a) { return double(a); });
    all.define("cvt.rzi." + type, "f32", [](float a) { return truncated<T>(a); });
    all.define("cvt.rzi." + type, "f64", [](double a) { return truncated<T>(a); });
  }
}

template <class Signed>
void defineIntegers(Operations& all) {
  using Unsigned = std::make_unsigned_t<Signed>;
  std::string bits = std::to_string(Bits<Signed>), plain = "b" + bits, withSign = "s" + bits, withoutSign = "u" + bits;
  defineConversionsOf<Signed>(all, withSign);
  defineConversionsOf<Unsigned>(all, withoutSign);
  if constexpr (sizeof(Signed) > 1) {
    defineBitwise<Unsigned>(all, {plain.c_str(), withSign.c_str(), withoutSign.c_str()});
    defineInteger<Signed>(all, withSign);
    defineInteger<Unsigned>(all, withoutSign);
    all.define("shr." + plain, *all.find("shr." + withoutSign));
  }
}

inline void defineArithmetic(Operations& all) {
  defineIntegers<s8>(all);
  defineIntegers<s16>(all);
  defineIntegers<s32>(all);
  defineIntegers<s64>(all);
  all.define("mul.wide", "u32", [](u32 a, u32 b) { return u64(a) * b; });
  all.define("mul.wide", "s32", [](s32 a, s32 b) { return s64(a) * b; });
  all.define("mul.hi", "u32", [](u32 a, u32 b) { return u32(u64(a) * b >> 32); });
  all.define("mul.hi", "s32", [](s32 a, s32 b) { return s32(s64(a) * b >> 32); });

  defineMoves<u32>(all, {"f32", "pred"});
  defineMoves<u64>(all, {"f64"});
  defineFloat<float>(all, "f32");
  defineFloat<double>(all, "f64");
  all.define("cvt.f64", "f32", [](float a) { return double(a); });
  all.define("cvt.rn.f32", "f64", [](double a) { return float(a); });
  defineApproximation(all, "ex2", [](float a) { return std::exp2(a); });
  defineApproximation(all, "lg2", [](float a) { return std::log2(a); });
  defineApproximation(all, "rcp", [](float a) { return 1 / a; });
  defineApproximation(all, "sqrt", [](float a) { return std::sqrt(a); });
  defineApproximation(all, "rsqrt", [](float a) { return 1 / std::sqrt(a); });
  all.define("rsqrt.approx", "f64", [](double a) { return 1 / std::sqrt(a); });

  all.define("and", "pred", [](bool a, bool b) { return a && b; });
  all.define("or", "pred", [](bool a, bool b) { return a || b; });
  all.define("xor", "pred", [](bool a, bool b) { return a != b; });
  all.define("not", "pred", [](bool a) { return !a; });
  all.define("setp.ge.or", "s32", [](s32 a, s32 b, bool other) { return a >= b || other; });

  all.define("cvta.shared", "u64", [](u64 offset) { return offset + Address::SharedWindow; });
  all.define("cvta.to.shared", "u64", [](u64 address) { return address - Address::SharedWindow; });
  for (const char* opcode : {"cvta.global.u64", "cvta.to.global.u64"})
    all.define(opcode, *all.find("mov.u64"));
}
