// Where the lanes that a branch has parted come together again: at its immediate post-dominator.
// The method is that of Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm", on the reversed graph.
#pragma once
#include "machine.h"

class JoinFinder {
 public:
  explicit JoinFinder(std::vector<Instruction>& code) : code(code), end(code.size()) {}

  void markJoins() {
    for (u32 at = 0; at < end; at++) {
      for (u32 successor : successors(at))
        predecessors[successor].push_back(at);
    }
    number(end);
    joins[end] = end;
    while (refine()) {}
    for (u32 at = 0; at < end; at++)
      code[at].join = joins[at] == Unknown ? end : joins[at];
  }

 private:
  static constexpr u32 Unknown = ~0u;

  std::vector<Instruction>& code;
  const u32 end;
  std::vector<std::vector<u32>> predecessors = std::vector<std::vector<u32>>(end + 1);
  std::vector<u32> ranks = std::vector<u32>(end + 1, Unknown), joins = ranks, postorder;

  std::vector<u32> successors(u32 at) const {
    if (code[at].flow != Flow::Branch)
      return {at + 1};
    if (code[at].guard == Instruction::Unguarded)
      return {code[at].target};
    return {at + 1, code[at].target};
  }

  void number(u32 at) {
    ranks[at] = 0;
    for (u32 predecessor : predecessors[at]) {
      if (ranks[predecessor] == Unknown)
        number(predecessor);
    }
    ranks[at] = postorder.size();
    postorder.push_back(at);
  }

  u32 meet(u32 one, u32 other) const {
    while (one != other) {
      u32& earlier = ranks[one] < ranks[other] ? one : other;
      earlier = joins[earlier];
    }
    return one;
  }

  // One pass, from the end backwards. Tells whether anything changed.
  bool refine() {
    bool changed = false;
    for (auto at = postorder.rbegin() + 1; at != postorder.rend(); ++at) {
      u32 join = Unknown;
      for (u32 successor : successors(*at)) {
        if (joins[successor] != Unknown)
          join = join == Unknown ? successor : meet(join, successor);
      }
      changed |= joins[*at] != join;
      joins[*at] = join;
    }
    return changed;
  }
};
