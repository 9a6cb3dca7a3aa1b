// Turns the PTX of one kernel, as ILGPU writes it, into instructions. What it does not know, it refuses by name.
#pragma once
#include "access.h"
#include "cooperation.h"
#include "joins.h"

struct PtxRefusal : std::runtime_error {
  using runtime_error::runtime_error;
};

using Words = std::vector<std::string>;

inline Words split(const std::string& text, const char* separators) {
  Words words;
  for (size_t start = 0, end = 0; (start = text.find_first_not_of(separators, end)) != std::string::npos;) {
    end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
  }
  return words;
}

inline const Operations& operations() {
  static const Operations* const all = [] {
    auto* table = new Operations;
    defineArithmetic(*table);
    defineAccesses(*table);
    defineCooperation(*table);
    return table;
  }();
  return *all;
}

class PtxReader {
 public:
  static Kernel read(const std::string& ptx) {
    PtxReader reader;
    for (const std::string& line : split(ptx, "\r\n")) {
      for (const std::string& statement : split(line.substr(0, line.find("//")), ";")) {
        try {
          reader.readStatement(split(statement, " \t,(){}[]"));
        } catch (const std::exception& error) {
          std::string text = statement.substr(statement.find_first_not_of(" \t"));
          throw PtxRefusal("The CUDA double cannot run '" + text + "' in " + reader.kernel.name + ": " + error.what());
        }
      }
    }
    return reader.finish();
  }

 private:
  static constexpr const char* End = "<end>";

  Kernel kernel;

  // The bytes of the registers with each prefix, such as %rd.
  std::map<std::string, int> declaredWidths;

  // The offsets of parameters and of shared arrays, and the places of labels.
  std::map<std::string, u32> symbols, labels;

  std::map<std::string, u32> homes = specialRegisters();
  std::map<u32, std::string> branchLabels;
  Words caseLabels;

  static std::map<std::string, u32> specialRegisters() {
    std::map<std::string, u32> names = {{"%laneid", LaneIndex}};
    for (u32 axis = 0; axis < 3; axis++) {
      std::string suffix = {'.', "xyz"[axis]};
      names["%tid" + suffix] = ThreadIndex + axis;
      names["%ntid" + suffix] = GroupShape + axis;
      names["%ctaid" + suffix] = GroupIndex + axis;
      names["%nctaid" + suffix] = GridShape + axis;
    }
    return names;
  }

  void readStatement(const Words& words) {
    if (words.empty())
      return;
    if (words[0].ends_with(':')) {
      labels[words[0].substr(0, words[0].size() - 1)] = kernel.code.size();
      readStatement({words.begin() + 1, words.end()});
    } else if (words[0].starts_with('.')) {
      readDirective(words);
    } else {
      readInstruction(words);
    }
  }

  void readDirective(const Words& words) {
    const std::string& name = words[0];
    if (name == ".visible")
      kernel.name = words.at(2);
    else if (name == ".maxntid")
      kernel.mostThreads = std::stoi(words.at(1));
    else if (name == ".param")
      declare(words, kernel.parameterBytes);
    else if (name == ".shared")
      declare(words, kernel.sharedBytes);
    else if (name == ".reg")
      declaredWidths[words.at(2).substr(0, words[2].find('<'))] = words[1].ends_with("64") ? 8 : 4;
    else if (name == ".branchtargets")
      caseLabels.assign(words.begin() + 1, words.end());
    else if (name != ".version" && name != ".target" && name != ".address_size" && name != ".minnctapersm")
      throw PtxRefusal("it lacks the directive " + name);
  }

  // Takes `.space [.align N] .type name [count]`, and places the variable after the `used` bytes of its space.
  void declare(const Words& words, u32& used) {
    bool isAligned = words.at(1) == ".align";
    size_t type = isAligned ? 3 : 1;
    u32 bytes = std::stoi(words.at(type).substr(2)) / 8, alignment = isAligned ? std::stoi(words[2]) : bytes;
    u32 count = type + 2 < words.size() ? std::stoi(words[type + 2]) : 1, start = (used + alignment - 1) / alignment * alignment;
    symbols[words.at(type + 1)] = start;
    used = start + bytes * count;
  }

  void readInstruction(Words words) {
    Instruction instruction;
    if (words[0].starts_with('@')) {
      instruction.guardIsNegated = words[0][1] == '!';
      instruction.guard = operand(words[0].substr(1 + instruction.guardIsNegated), sizeof(Cell<bool>));
      words.erase(words.begin());
    }
    instruction.opcode = words.at(0);
    std::string stem = words[0].substr(0, words[0].find('.'));
    if (stem == "bra" || stem == "ret") {
      instruction.flow = Flow::Branch;
      branchLabels[kernel.code.size()] = stem == "ret" ? End : words.at(1);
    } else if (stem == "brx") {
      return readSwitch(words.at(1));
    } else {
      bindOperation(instruction, words);
    }
    kernel.code.push_back(instruction);
  }

  // An indexed branch becomes a test and a branch for each case.
  void readSwitch(const std::string& index) {
    declaredWidths["%case"] = sizeof(Cell<bool>);
    for (size_t number = 0; number < caseLabels.size(); number++) {
      readInstruction({"setp.eq.s32", "%case", index, std::to_string(number)});
      readInstruction({"@%case", "bra", caseLabels[number]});
    }
  }

  void bindOperation(Instruction& instruction, const Words& words) {
    const Operation* operation = operations().find(instruction.opcode);
    if (operation == nullptr)
      throw PtxRefusal("it lacks the instruction " + instruction.opcode + ". Define it in tests/CudaDouble/ptx.");
    if (words.size() - 1 != operation->widths.size())
      throw PtxRefusal("it knows this instruction with " + std::to_string(operation->widths.size()) + " operands");
    instruction.run = operation->run;
    instruction.flow = operation->flow;
    for (size_t index = 0; index < operation->widths.size(); index++) {
      const std::string& word = words[index + 1];
      size_t plus = word.find('+');
      if (plus != std::string::npos)
        instruction.offset = std::stoll(word.substr(plus + 1));
      instruction.operands[index] = operand(word.substr(0, plus), operation->widths[index]);
    }
  }

  // The register that holds an operand of so many bytes.
  u32 operand(const std::string& word, int width) {
    bool isRegister = word.starts_with('%');
    if (isRegister && widthOf(word) != width)
      throw PtxRefusal(word + " is not a register of " + std::to_string(8 * width) + " bits");
    auto [entry, isNew] = homes.try_emplace(isRegister ? word : word + "/" + std::to_string(width), kernel.registerCount);
    kernel.registerCount += isNew;
    if (isNew && !isRegister)
      kernel.constants.push_back({entry->second, width, constant(word)});
    return entry->second;
  }

  int widthOf(const std::string& name) const {
    if (auto special = homes.find(name); special != homes.end() && special->second < SpecialCount)
      return sizeof(u32);
    auto declared = declaredWidths.find(name.substr(0, name.find_first_of("0123456789")));
    if (declared == declaredWidths.end())
      throw PtxRefusal("it lacks the register " + name);
    return declared->second;
  }

  u64 constant(const std::string& word) const {
    if (auto symbol = symbols.find(word); symbol != symbols.end())
      return symbol->second;
    if (word == "WARP_SZ")
      return WarpSize;
    bool isFloat = word.starts_with("0d") || word.starts_with("0f");
    char* rest = nullptr;
    u64 bits = isFloat ? std::strtoull(word.c_str() + 2, &rest, 16) : std::strtoull(word.c_str(), &rest, 0);
    if (*rest != '\0')
      throw PtxRefusal("it cannot read the operand " + word);
    return bits;
  }

  Kernel finish() {
    labels[End] = kernel.code.size();
    for (const auto& [at, label] : branchLabels) {
      if (!labels.contains(label))
        throw PtxRefusal(kernel.name + " has no label " + label);
      kernel.code[at].target = labels[label];
    }
    JoinFinder(kernel.code).markJoins();
    return std::move(kernel);
  }
};
