// What a kernel runs on: warps of 32 lanes, their registers, and the memory that they can reach.
#pragma once
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

using u8 = uint8_t;
using u16 = uint16_t;
using u32 = uint32_t;
using u64 = uint64_t;
using s8 = int8_t;
using s16 = int16_t;
using s32 = int32_t;
using s64 = int64_t;

constexpr int WarpSize = 32;

// One bit for each lane of a warp.
using LaneMask = u32;
constexpr LaneMask AllLanes = ~0u;

// Memory that nothing has written holds this byte, which makes NaN as a float and -1 as an index.
constexpr u8 Poison = 0xff;

// Something that a kernel must not do. It ends the launch, and the context is lost.
struct KernelFault : std::runtime_error {
  using runtime_error::runtime_error;
};

// Predicates and narrow integers are held in 32 bits.
template <class T>
using Cell = std::conditional_t<sizeof(T) < 4, u32, T>;

// One register of all the lanes of a warp, side by side, so that the compiler makes a vector loop of each instruction.
struct alignas(64) Register {
  u8 bytes[WarpSize * sizeof(u64)];

  template <class T>
  Cell<T>* as() { return reinterpret_cast<Cell<T>*>(bytes); }

  template <class T>
  void fill(T value) {
    for (int lane = 0; lane < WarpSize; lane++)
      as<T>()[lane] = value;
  }
};

template <class Action>
inline void forEachLane(LaneMask lanes, Action action) {
  if (lanes == AllLanes) {
#pragma GCC ivdep
#pragma GCC unroll 4
    for (int lane = 0; lane < WarpSize; lane++)
      action(lane);
    return;
  }
  for (; lanes != 0; lanes &= lanes - 1)
    action(std::countr_zero(lanes));
}

// A device address names a region and an offset in it. The host cannot follow one, and no access can stray into a neighbour.
struct Address {
  static constexpr u64 Tag = 1ull << 62;
  static constexpr int OffsetBits = 40;

  // Region 0 is the running group's shared memory, as a generic address sees it.
  static constexpr u64 SharedWindow = Tag;

  static bool isOnDevice(u64 address) { return (address & Tag) != 0; }
  static u64 ofRegion(u64 region) { return Tag | region << OffsetBits; }
  static u64 region(u64 address) { return (address ^ Tag) >> OffsetBits; }
  static u64 offset(u64 address) { return address & ((1ull << OffsetBits) - 1); }
};

struct Warp {
  // Lanes that a branch has parted from the others. They run from `next` until they meet them again at `join`.
  struct Path {
    u32 next, join;
    LaneMask lanes;
  };

  std::vector<Register> registers;
  std::vector<Path> paths;

  // The lanes that hold a thread, and those that take part in the present instruction.
  LaneMask present = 0, active = 0;

  std::span<const u8> parameters;
  std::span<u8> shared;
  std::span<const std::span<u8>> regions;
};

struct Instruction;
using Handler = void (*)(const Instruction&, Warp&);

enum class Flow { Next, Branch, Barrier };

struct Instruction {
  static constexpr int Unguarded = -1;

  Handler run = nullptr;
  Flow flow = Flow::Next;

  // Registers, in the order of the text. Constants have registers too.
  std::array<u32, 6> operands{};

  // What is added to the address.
  s64 offset = 0;

  // The predicate that selects the lanes.
  int guard = Unguarded;
  bool guardIsNegated = false;

  // Where a branch goes, and the first instruction that all its paths reach.
  u32 target = 0, join = 0;

  // How often a warp has issued it, and the sum of the active lanes.
  u64 issued = 0, lanes = 0;

  std::string opcode;

  template <class T>
  Cell<T>* operand(Warp& warp, int index) const { return warp.registers[operands[index]].as<T>(); }
};

// An opcode's meaning, and the bytes of a cell of each of its operands.
struct Operation {
  Handler run = nullptr;
  std::vector<int> widths;
  Flow flow = Flow::Next;
};

struct Shape {
  u32 x = 1, y = 1, z = 1;

  u64 size() const { return u64(x) * y * z; }
  std::array<u32, 3> extents() const { return {x, y, z}; }
  std::array<u32, 3> place(u64 index) const { return {u32(index % x), u32(index / x % y), u32(index / x / y)}; }
};

// The first registers of every kernel. All but the lane's number have three axes.
enum Special : u32 { ThreadIndex = 0, GroupShape = 3, GroupIndex = 6, GridShape = 9, LaneIndex = 12, SpecialCount };

struct Kernel {
  struct Constant {
    u32 home;
    int width;
    u64 bits;
  };

  std::string name;
  std::vector<Instruction> code;
  std::vector<Constant> constants;
  u32 registerCount = SpecialCount, parameterBytes = 0, sharedBytes = 0, mostThreads = 1024;
};
