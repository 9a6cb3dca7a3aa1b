// A context's memory: its buffers on the card, and the host's pages that it has locked.
#pragma once
#include <cstdlib>
#include <map>
#include "../ptx/machine.h"
#include "status.h"

class DeviceMemory {
 public:
  DeviceMemory() = default;
  DeviceMemory(const DeviceMemory&) = delete;
  ~DeviceMemory() { clear(); }

  u64 usedBytes = 0, bufferCount = 0;

  // By the region in their addresses. The first is a launch's shared memory.
  std::vector<std::span<u8>> regions{1};

  u64 allocate(u64 bytes, bool poisoned) {
    // No address is given out twice in the process, so that a stale one, or another context's, reaches nothing.
    static u64 nextRegion = 1;
    auto* start = static_cast<u8*>(std::malloc(bytes));
    if (start == nullptr)
      throw Failure{OutOfMemory};
    if (poisoned)
      std::memset(start, Poison, bytes);
    regions.resize(nextRegion + 1);
    regions[nextRegion] = {start, bytes};
    usedBytes += bytes;
    bufferCount++;
    return Address::ofRegion(nextRegion++);
  }

  void free(u64 address) {
    require(Address::offset(address) == 0 && holds(address, 1), InvalidValue, "the address is not that of a buffer");
    std::span<u8>& buffer = regions[Address::region(address)];
    usedBytes -= buffer.size();
    bufferCount--;
    std::free(buffer.data());
    buffer = {};
  }

  void clear() {
    for (u64 region = 1; region < regions.size(); region++) {
      if (!regions[region].empty())
        free(Address::ofRegion(region));
    }
  }

  // Where the bytes at an address of the card, or of the host, really are.
  std::span<u8> at(u64 address, u64 bytes) const {
    if (!Address::isOnDevice(address))
      return {reinterpret_cast<u8*>(address), bytes};
    require(holds(address, bytes), InvalidValue, "the bytes are not within one buffer of this context");
    return regions[Address::region(address)].subspan(Address::offset(address), bytes);
  }

 private:
  bool holds(u64 address, u64 bytes) const {
    u64 region = Address::region(address);
    return region > 0 && region < regions.size() && Address::offset(address) + bytes <= regions[region].size();
  }
};

class PageLocks {
 public:
  void lock(u64 start, u64 bytes) {
    require(bytes > 0, InvalidValue, "no bytes are to be locked");
    for (auto [first, end] : ranges)
      require(start >= end || first >= start + bytes, AlreadyLocked, "a page is locked twice");
    ranges[start] = start + bytes;
  }

  // Returns the bytes that were locked.
  u64 unlock(u64 start) {
    require(ranges.contains(start), NotLocked, "the memory is not locked");
    return ranges.extract(start).mapped() - start;
  }

  bool covers(u64 start, u64 bytes) const {
    auto next = ranges.upper_bound(start);
    return next != ranges.begin() && start + bytes <= std::prev(next)->second;
  }

  size_t count() const { return ranges.size(); }

 private:
  std::map<u64, u64> ranges;
};
