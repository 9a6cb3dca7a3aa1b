// What a test can ask of the double. README.md lists the settings.
#pragma once
#include <cstdlib>
#include <map>
#include <stdexcept>
#include <string>

// The setting NAME is the environment's CUDA_DOUBLE_NAME, until the process gives it another value.
class Settings {
 public:
  void set(const std::string& name, const std::string& value) { values[name] = value; }

  const std::string& text(const std::string& name) {
    auto [entry, isNew] = values.try_emplace(name);
    if (const char* inherited = isNew ? std::getenv(("CUDA_DOUBLE_" + name).c_str()) : nullptr)
      entry->second = inherited;
    return entry->second;
  }

  long number(const std::string& name, long otherwise = 0) { return text(name).empty() ? otherwise : std::stol(text(name)); }

 private:
  std::map<std::string, std::string> values;
};

struct Card {
  const char* name;
  int major, minor, multiprocessors, megahertz, gigabytes, memoryMegahertz, busBits;

  static Card named(const std::string& key) {
    if (key.empty() || key == "4090")
      return {"CUDA double of an RTX 4090", 8, 9, 128, 2520, 24, 10501, 384};
    if (key == "5090")
      return {"CUDA double of an RTX 5090", 12, 0, 170, 2407, 32, 14001, 512};
    if (key == "a100")
      return {"CUDA double of an A100", 8, 0, 108, 1410, 40, 1215, 5120};
    if (key == "h100")
      return {"CUDA double of an H100", 9, 0, 132, 1980, 80, 2619, 5120};
    throw std::invalid_argument("CUDA_DOUBLE_CARD is " + key + ", and must be 4090, 5090, a100 or h100");
  }

  // By the numbers of CUdevice_attribute. The others are zero.
  int attribute(int number, int ordinal) const {
    switch (number) {
      case 1: case 2: case 3: return 1024;       // threads of a group, and along x and y
      case 4: return 64;                         // along z
      case 5: case 11: return 0x7fffffff;        // groups along x; pitch
      case 6: case 7: return 65535;              // groups along y and z
      case 8: return 48 << 10;                   // shared memory of a group
      case 9: case 12: case 82: return 1 << 16;  // constant memory; registers of a group and of a multiprocessor
      case 10: return 32;                        // lanes of a warp
      case 13: return 1000 * megahertz;
      case 16: return multiprocessors;
      case 19: case 91: return 1;                // maps host memory, at the host's own addresses
      case 33: return 1 + ordinal;               // PCI bus
      case 36: return 1000 * memoryMegahertz;
      case 37: return busBits;
      case 39: return 1536;                      // threads of a multiprocessor
      case 40: return 2;                         // copy engines
      case 75: return major;
      case 76: return minor;
      case 81: return 100 << 10;                 // shared memory of a multiprocessor
      default: return 0;
    }
  }
};
