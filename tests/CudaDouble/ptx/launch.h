// Runs a launch: group after group, and within a group each warp alone up to the next barrier.
// A warp thus runs as far ahead of the others as it may, so that a missing barrier gives a wrong answer.
#pragma once
#include "cooperation.h"

struct LaunchRequest {
  Shape grid, group;
  std::vector<u8> parameters;
};

class Launch {
 public:
  Launch(Kernel& kernel, const LaunchRequest& request, std::span<std::span<u8>> regions, bool backwards)
      : kernel(kernel), request(request), backwards(backwards), shared(kernel.sharedBytes),
        warps((request.group.size() + WarpSize - 1) / WarpSize) {
    regions[Address::region(Address::SharedWindow)] = shared;
    for (size_t index = 0; index < warps.size(); index++) {
      warps[index].parameters = request.parameters;
      warps[index].shared = shared;
      warps[index].regions = regions;
      prepare(warps[index], index * WarpSize);
    }
  }

  void run() {
    for (u64 turn = 0; turn < request.grid.size(); turn++)
      runGroup(inOrder(turn, request.grid.size()));
  }

 private:
  Kernel& kernel;
  const LaunchRequest& request;
  const bool backwards;
  std::vector<u8> shared;
  std::vector<Warp> warps;

  u64 inOrder(u64 turn, u64 count) const { return backwards ? count - 1 - turn : turn; }

  // Sets the registers that are the same in every group.
  void prepare(Warp& warp, u32 firstThread) const {
    Register poisoned;
    std::memset(poisoned.bytes, Poison, sizeof poisoned.bytes);
    warp.registers.assign(kernel.registerCount, poisoned);
    for (const Kernel::Constant& constant : kernel.constants) {
      if (constant.width == sizeof(u64))
        warp.registers[constant.home].fill(constant.bits);
      else
        warp.registers[constant.home].fill(u32(constant.bits));
    }
    for (u32 axis = 0; axis < 3; axis++) {
      warp.registers[GroupShape + axis].fill(request.group.extents()[axis]);
      warp.registers[GridShape + axis].fill(request.grid.extents()[axis]);
    }
    for (u32 lane = 0; lane < WarpSize && firstThread + lane < request.group.size(); lane++) {
      warp.present |= 1u << lane;
      warp.registers[LaneIndex].as<u32>()[lane] = lane;
      for (u32 axis = 0; axis < 3; axis++)
        warp.registers[ThreadIndex + axis].as<u32>()[lane] = request.group.place(firstThread + lane)[axis];
    }
  }

  void runGroup(u64 index) {
    shared.assign(shared.size(), Poison);
    for (Warp& warp : warps) {
      warp.paths = {{0, u32(kernel.code.size()), warp.present}};
      for (u32 axis = 0; axis < 3; axis++)
        warp.registers[GroupIndex + axis].fill(request.grid.place(index)[axis]);
    }
    while (true) {
      const Instruction* barrier = runToBarrier(warps[inOrder(0, warps.size())]);
      for (size_t turn = 1; turn < warps.size(); turn++) {
        if (runToBarrier(warps[inOrder(turn, warps.size())]) != barrier)
          throw KernelFault("the warps of a group do not reach the same barrier");
      }
      if (barrier == nullptr)
        return;
      if (barrier->opcode.starts_with("bar.red"))
        reduceAtBarrier(*barrier, warps);
    }
  }

  static LaneMask selected(const Instruction& instruction, Warp& warp) {
    const u32* predicate = warp.registers[instruction.guard].as<bool>();
    LaneMask lanes = 0;
    for (u32 lane = 0; lane < WarpSize; lane++)
      lanes |= (predicate[lane] & 1) << lane;
    return instruction.guardIsNegated ? ~lanes : lanes;
  }

  // Returns the barrier at which the warp waits, or null if it has ended.
  const Instruction* runToBarrier(Warp& warp) {
    while (!warp.paths.empty()) {
      Warp::Path path = warp.paths.back();
      warp.paths.pop_back();
      if (const Instruction* barrier = follow(path, warp))
        return barrier;
    }
    return nullptr;
  }

  // Runs a path to its join, or to a barrier. What is left to run goes back on the warp's stack of paths.
  const Instruction* follow(Warp::Path path, Warp& warp) {
    while (path.next != path.join) {
      Instruction& instruction = kernel.code[path.next++];
      warp.active = instruction.guard == Instruction::Unguarded ? path.lanes : path.lanes & selected(instruction, warp);
      instruction.issued++;
      instruction.lanes += std::popcount(path.lanes);
      if (warp.active == 0)
        continue;
      if (instruction.flow == Flow::Next) {
        instruction.run(instruction, warp);
      } else if (instruction.flow == Flow::Barrier) {
        if (warp.active != warp.present)
          throw KernelFault("only some threads of a warp reach a barrier");
        warp.paths.push_back(path);
        return &instruction;
      } else if (warp.active == path.lanes) {
        path.next = instruction.target;
      } else {
        warp.paths.push_back({instruction.join, path.join, path.lanes});
        warp.paths.push_back({instruction.target, instruction.join, warp.active});
        path = {path.next, instruction.join, path.lanes & ~warp.active};
      }
    }
    return nullptr;
  }
};
