// What the double has seen: broken rules, calls, what is still held, and each kernel's launches and instructions.
#pragma once
#include <cstdio>
#include <map>
#include <utility>
#include "../ptx/machine.h"

struct KernelCounts {
  u64 launches = 0, groups = 0;

  // Instructions are counted as warps issue them. `wide` are those of launches with a group for every multiprocessor.
  u64 instructions = 0, wide = 0;

  // For each opcode: how often warps issued it, and for how many threads in all.
  std::map<std::string, u64> issued, threads;
};

class Ledger {
 public:
  // Calls of each function, bytes copied, and the numbers of contexts, buffers and page locks that are held now.
  std::map<std::string, s64> counts;

  void violate(const std::string& rule) {
    violations.push_back(rule);
    std::fprintf(stderr, "CUDA double: %s\n", rule.c_str());
  }

  // Takes the counts of a launch out of the kernel's instructions, and returns their sum.
  u64 record(Kernel& kernel, u64 groups, bool isWide) {
    KernelCounts& total = kernels[kernel.name];
    u64 before = total.instructions;
    total.launches++;
    total.groups += groups;
    for (Instruction& instruction : kernel.code) {
      if (instruction.issued == 0)
        continue;
      total.instructions += instruction.issued;
      total.wide += isWide ? instruction.issued : 0;
      total.issued[instruction.opcode] += std::exchange(instruction.issued, 0);
      total.threads[instruction.opcode] += std::exchange(instruction.lanes, 0);
    }
    return total.instructions - before;
  }

  std::string json() const {
    std::string rules;
    for (const std::string& rule : violations)
      rules += (rules.empty() ? "\"" : ", \"") + rule + '"';
    return "{\"violations\": [" + rules + "],\n\"counts\": " + json(counts) + ",\n\"kernels\": " + json(kernels) + "}\n";
  }

 private:
  std::vector<std::string> violations;
  std::map<std::string, KernelCounts> kernels;

  static std::string json(s64 count) { return std::to_string(count); }

  static std::string json(const KernelCounts& of) {
    return "{\"launches\": " + json(of.launches) + ", \"groups\": " + json(of.groups) + ", \"instructions\": "
        + json(of.instructions) + ", \"wide\": " + json(of.wide) + ",\n\"issued\": " + json(of.issued) + ",\n\"threads\": "
        + json(of.threads) + "}";
  }

  template <class Value>
  static std::string json(const std::map<std::string, Value>& fields) {
    std::string text;
    for (const auto& [name, value] : fields)
      text += (text.empty() ? "\"" : ", \"") + name + "\": " + json(value);
    return "{" + text + "}";
  }
};
