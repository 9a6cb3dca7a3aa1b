// Loads, stores and atomics. Every access is checked for its bounds and its alignment.
#pragma once
#include "arithmetic.h"

[[noreturn, gnu::noinline]] inline void refuseAccess(const Instruction& instruction, u64 offset, u64 bytes, u64 size) {
  std::string where = instruction.opcode + " at byte " + std::to_string(offset);
  throw KernelFault(offset % bytes != 0 ? where + " is misaligned" : where + " is outside a buffer of " + std::to_string(size));
}

inline u8* checked(const Instruction& instruction, std::span<u8> memory, u64 offset, u64 bytes) {
  if (offset >= memory.size() / bytes * bytes || offset % bytes != 0) [[unlikely]]
    refuseAccess(instruction, offset, bytes, memory.size());
  return memory.data() + offset;
}

enum class Space { Shared, Generic };

// Calls the action with each active lane and the host's address of its Count values.
template <class T, int Count, Space In, class Action>
void access(const Instruction& instruction, Warp& warp, int addressOperand, Action action) {
  const u64* addresses = instruction.operand<u64>(warp, addressOperand);
  const s64 offset = instruction.offset;
  const auto shared = warp.shared;
  const auto regions = warp.regions;
  for (LaneMask lanes = warp.active; lanes != 0; lanes &= lanes - 1) {
    int lane = std::countr_zero(lanes);
    u64 address = addresses[lane] + offset;
    std::span<u8> memory = shared;
    if constexpr (In == Space::Generic) {
      u64 region = Address::region(address);
      memory = region < regions.size() ? regions[region] : std::span<u8>();
      address = Address::offset(address);
    }
    action(lane, reinterpret_cast<T*>(checked(instruction, memory, address, Count * sizeof(T))));
  }
}

template <class T, int Count>
std::array<Cell<T>*, Count> vectorOperand(const Instruction& instruction, Warp& warp, int first) {
  std::array<Cell<T>*, Count> parts;
  for (int part = 0; part < Count; part++)
    parts[part] = instruction.operand<T>(warp, first + part);
  return parts;
}

template <class T, int Count, Space In>
void load(const Instruction& instruction, Warp& warp) {
  access<T, Count, In>(instruction, warp, Count, [targets = vectorOperand<T, Count>(instruction, warp, 0)](int lane, T* values) {
    for (int part = 0; part < Count; part++)
      targets[part][lane] = values[part];
  });
}

template <class T, int Count, Space In>
void store(const Instruction& instruction, Warp& warp) {
  access<T, Count, In>(instruction, warp, 0, [sources = vectorOperand<T, Count>(instruction, warp, 1)](int lane, T* values) {
    for (int part = 0; part < Count; part++)
      values[part] = T(sources[part][lane]);
  });
}

// A parameter's address is a constant, so all the lanes read the same value.
template <class T>
void loadParameter(const Instruction& instruction, Warp& warp) {
  u64 offset = instruction.operand<u64>(warp, 1)[0] + instruction.offset;
  if (offset + sizeof(T) > warp.parameters.size())
    refuseAccess(instruction, offset, sizeof(T), warp.parameters.size());
  T value;
  std::memcpy(&value, warp.parameters.data() + offset, sizeof(T));
  forEachLane(warp.active, [=, target = instruction.operand<T>(warp, 0)](int lane) { target[lane] = value; });
}

// Lanes take turns, which is all that an atomic needs. `atom` has a first operand for the old value, and `red` has none.
template <class T, Space In, bool KeepsOld, class Function>
void atomic(const Instruction& instruction, Warp& warp) {
  const T* values = instruction.operand<T>(warp, KeepsOld + 1);
  access<T, 1, In>(instruction, warp, KeepsOld, [&](int lane, T* cell) {
    T old = std::exchange(*cell, Function{}(*cell, values[lane]));
    if (KeepsOld)
      instruction.operand<T>(warp, 0)[lane] = old;
  });
}

template <class T, Space In>
void compareAndSwap(const Instruction& instruction, Warp& warp) {
  auto [expected, wanted] = vectorOperand<T, 2>(instruction, warp, 2);
  access<T, 1, In>(instruction, warp, 1, [&](int lane, T* cell) {
    T old = *cell;
    if (old == expected[lane])
      *cell = wanted[lane];
    instruction.operand<T>(warp, 0)[lane] = old;
  });
}

// Defines an opcode such as ld.v2.f64 for each state space. An address, whose place among the operands is given, has 64 bits.
[[gnu::noinline]] inline void defineAccess(
    Operations& all, const std::string& stem, const std::string& suffix, Handler shared, Handler generic, int width, int values,
    int addressOperand) {
  std::vector<int> widths(values + 1, width);
  widths[addressOperand] = sizeof(u64);
  all.define(stem + ".shared" + suffix, {shared, widths});
  all.define(stem + ".global" + suffix, {generic, widths});
  all.define(stem + suffix, {generic, widths});
}

template <class T, int Count>
void defineTransfer(Operations& all, const std::string& suffix) {
  using enum Space;
  defineAccess(all, "ld", suffix, load<T, Count, Shared>, load<T, Count, Generic>, sizeof(Cell<T>), Count, Count);
  defineAccess(all, "st", suffix, store<T, Count, Shared>, store<T, Count, Generic>, sizeof(Cell<T>), Count, 0);
  all.define("ld.global.nc" + suffix, *all.find("ld" + suffix));
}

template <class T>
void defineTransfers(Operations& all, std::initializer_list<const char*> types) {
  for (std::string type : types) {
    all.define("ld.param." + type, {loadParameter<T>, {sizeof(Cell<T>), sizeof(u64)}});
    defineTransfer<T, 1>(all, "." + type);
    if constexpr (sizeof(T) >= 4)
      defineTransfer<T, 2>(all, ".v2." + type);
    if constexpr (sizeof(T) == 4)
      defineTransfer<T, 4>(all, ".v4." + type);
  }
}

template <class T, class Function>
void defineAtomic(Operations& all, const std::string& name, const std::string& type, Function) {
  using enum Space;
  defineAccess(all, "atom" + name, type, atomic<T, Shared, true, Function>, atomic<T, Generic, true, Function>, sizeof(T), 2, 1);
  defineAccess(all, "red" + name, type, atomic<T, Shared, false, Function>, atomic<T, Generic, false, Function>, sizeof(T), 1, 0);
}

template <class T>
void defineNumberAtomics(Operations& all, const std::string& type) {
  defineAtomic<T>(all, ".add", type, [](T old, T value) { return T(old + value); });
  if constexpr (std::is_integral_v<T>) {
    defineAtomic<T>(all, ".min", type, [](T old, T value) { return old < value ? old : value; });
    defineAtomic<T>(all, ".max", type, [](T old, T value) { return old > value ? old : value; });
  }
}

template <class T>
void defineBitAtomics(Operations& all, const std::string& type) {
  defineAtomic<T>(all, ".exch", type, [](T, T value) { return value; });
  defineAtomic<T>(all, ".and", type, [](T old, T value) { return old & value; });
  defineAtomic<T>(all, ".or", type, [](T old, T value) { return old | value; });
  defineAtomic<T>(all, ".xor", type, [](T old, T value) { return old ^ value; });
  defineAccess(all, "atom.cas", type, compareAndSwap<T, Space::Shared>, compareAndSwap<T, Space::Generic>, sizeof(T), 3, 1);
}

inline void defineAccesses(Operations& all) {
  defineTransfers<u8>(all, {"b8", "u8"});
  defineTransfers<u16>(all, {"b16", "u16"});
  defineTransfers<u32>(all, {"b32", "u32", "s32", "f32"});
  defineTransfers<u64>(all, {"b64", "u64", "s64", "f64"});
  defineNumberAtomics<u32>(all, ".u32");
  defineNumberAtomics<s32>(all, ".s32");
  defineNumberAtomics<u64>(all, ".u64");
  defineNumberAtomics<s64>(all, ".s64");
  defineNumberAtomics<float>(all, ".f32");
  defineNumberAtomics<double>(all, ".f64");
  defineBitAtomics<u32>(all, ".b32");
  defineBitAtomics<u64>(all, ".b64");
}
