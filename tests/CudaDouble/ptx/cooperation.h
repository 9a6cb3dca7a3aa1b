// The instructions by which threads work together: shuffles, barriers and fences.
#pragma once
#include "arithmetic.h"

inline void requireMembers(const Instruction& instruction, Warp& warp, int maskOperand) {
  LaneMask members = instruction.operand<u32>(warp, maskOperand)[std::countr_zero(warp.active)];
  if ((members & warp.present) != warp.active)
    throw KernelFault(instruction.opcode + " is reached by only some of the lanes that it names");
}

enum class Shuffle { Up, Down, Butterfly, Index };

// The lane that a shuffle reads. `control` has the last lane of a segment in its low byte, and the segment's mask in the next.
inline int sourceLane(Shuffle kind, int lane, int argument, u32 control) {
  int segment = control >> 8 & 31, first = lane & segment, limit = first | (control & 31 & ~segment);
  if (kind == Shuffle::Up)
    return lane - argument >= limit ? lane - argument : lane;
  int source = kind == Shuffle::Down ? lane + argument
      : kind == Shuffle::Butterfly   ? lane ^ argument
                                     : first | (argument & ~segment);
  return source <= limit ? source : lane;
}

template <Shuffle Kind>
void shuffle(const Instruction& instruction, Warp& warp) {
  requireMembers(instruction, warp, 4);
  Register values = warp.registers[instruction.operands[1]];
  const u32 *arguments = instruction.operand<u32>(warp, 2), *controls = instruction.operand<u32>(warp, 3);
  u32* results = instruction.operand<u32>(warp, 0);
  forEachLane(warp.active, [&](int lane) {
    int source = sourceLane(Kind, lane, arguments[lane] & 31, controls[lane]);
    results[lane] = warp.active >> source & 1 ? values.as<u32>()[source] : ~0u;
  });
}

// Once all of a group has reached a barrier that reduces a predicate, gives each thread the result.
inline void reduceAtBarrier(const Instruction& barrier, std::span<Warp> warps) {
  u32 threads = 0, votes = 0;
  for (Warp& warp : warps) {
    threads += std::popcount(warp.present);
    for (int lane = 0; lane < std::popcount(warp.present); lane++)
      votes += barrier.operand<bool>(warp, 2)[lane];
  }
  u32 result = barrier.opcode == "bar.red.and.pred" ? votes == threads : barrier.opcode == "bar.red.or.pred" ? votes > 0 : votes;
  for (Warp& warp : warps)
    warp.registers[barrier.operands[0]].fill(result);
}

inline void defineCooperation(Operations& all) {
  for (std::string type : {".b32", ".f32"}) {
    std::vector<int> widths(5, sizeof(u32));
    all.define("shfl.sync.up" + type, {shuffle<Shuffle::Up>, widths});
    all.define("shfl.sync.down" + type, {shuffle<Shuffle::Down>, widths});
    all.define("shfl.sync.bfly" + type, {shuffle<Shuffle::Butterfly>, widths});
    all.define("shfl.sync.idx" + type, {shuffle<Shuffle::Index>, widths});
  }
  all.define("bar.warp.sync", {[](const Instruction& instruction, Warp& warp) { requireMembers(instruction, warp, 0); }, {4}});
  all.define("bar.sync", {nullptr, {4}, Flow::Barrier});
  for (const char* opcode : {"bar.red.and.pred", "bar.red.or.pred", "bar.red.popc.u32"})
    all.define(opcode, {nullptr, {4, 4, 4}, Flow::Barrier});

  // One warp runs at a time, so memory is always in order.
  for (const char* opcode : {"membar.cta", "membar.gl", "membar.sys"})
    all.define(opcode, {[](const Instruction&, Warp&) {}});
}
