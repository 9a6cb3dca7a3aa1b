// A context and its streams. Queued work runs as late as the driver's rules allow, so that a missing wait gives a wrong answer.
#pragma once
#include <algorithm>
#include <functional>
#include <list>
#include <set>
#include <string_view>
#include "../ptx/launch.h"
#include "ledger.h"
#include "memory.h"
#include "settings.h"

struct Work {
  std::function<void()> run;

  // Of a launch.
  u64 groups = 0;

  // The host's side of a copy.
  std::span<u8> hostSource, hostTarget;
};

struct Stream {
  std::vector<Work> queue;
};

class Context {
 public:
  Context(Settings& settings, Ledger& ledger) : settings(settings), ledger(ledger), card(Card::named(settings.text("CARD"))) {}

  DeviceMemory memory;
  PageLocks locks;
  std::list<Kernel> modules;

  // The first is the default stream.
  std::list<Stream> streams{1};

  bool isDestroyed = false;

  // Once a context is lost, every call on it fails with this.
  int loss = Success;

  u64 totalBytes() const { return u64(card.gigabytes) << 30; }

  u64 freeBytes() const {
    u64 room = u64(settings.number("FREE_KB", totalBytes() >> 10)) << 10;
    return room - std::min(room, memory.usedBytes);
  }

  bool mayIdle() const { return settings.number("IDLE") > 0; }

  Stream& stream(Stream* handle) { return handle == nullptr ? streams.front() : *find(streams, handle); }

  template <class T>
  static typename std::list<T>::iterator find(std::list<T>& owned, const T* handle) {
    auto found = std::ranges::find_if(owned, [=](const T& item) { return &item == handle; });
    require(found != owned.end(), InvalidHandle, "the handle is not one of the current context's");
    return found;
  }

  void requireAlive() const {
    if (loss != Success)
      throw Failure{loss};
  }

  void finish(Stream& stream) {
    std::vector<Work> queue = std::exchange(stream.queue, {});
    bool idles = mayIdle() && std::ranges::any_of(queue, [&](Work& work) { return work.groups >= u64(settings.number("IDLE")); });
    for (Work& work : queue) {
      requireAlive();
      if (idles)
        invent(work.hostTarget);
      else
        work.run();
    }
    requireAlive();
  }

  void finishAll() {
    for (Stream& stream : streams)
      finish(stream);
  }

  void launch(Kernel& kernel, const LaunchRequest& request, Stream& stream) {
    auto run = [this, &kernel, request] {
      try {
        Launch(kernel, request, memory.regions, settings.number("BACKWARDS") != 0).run();
      } catch (const KernelFault& fault) {
        ledger.violate(kernel.name + ": " + fault.what());
        loss = LaunchFailed;
      }
      u64 groups = request.grid.size(), instructions = ledger.record(kernel, groups, groups >= u64(card.multiprocessors));
      if (settings.number("TRACE") != 0) {
        std::fprintf(
            stderr, "%s: %lu groups of %lu, %lu instructions\n", kernel.name.c_str(), groups, request.group.size(), instructions);
      }
    };
    stream.queue.push_back({run, request.grid.size()});
  }

  void copy(u64 to, u64 from, u64 bytes, Stream& stream) {
    std::span<u8> target = memory.at(to, bytes), source = memory.at(from, bytes);
    Work work{[=] { std::memmove(target.data(), source.data(), bytes); }};
    if (!Address::isOnDevice(from))
      upload(target, source, stream);
    else if (!Address::isOnDevice(to))
      download(target, work, stream);
    else
      stream.queue.push_back(work);
  }

  void unlock(u64 start) {
    u64 bytes = locks.unlock(start);
    auto isInside = [=](std::span<u8> host) { return u64(host.data()) - start < bytes; };
    auto usesIt = [=](Work& work) { return isInside(work.hostSource) || isInside(work.hostTarget); };
    for (Stream& stream : streams)
      require(std::erase_if(stream.queue, usesIt) == 0, InvalidValue, "memory is unlocked while a copy is in flight");
  }

  void destroy() {
    isDestroyed = true;
    memory.clear();
    locks = {};
    modules.clear();
    streams.clear();
  }

 private:
  Settings& settings;
  Ledger& ledger;
  const Card card;
  std::set<std::pair<u8*, size_t>> invented;

  static size_t checksum(std::span<u8> bytes) {
    return std::hash<std::string_view>{}({reinterpret_cast<char*>(bytes.data()), bytes.size()});
  }

  bool isPageable(std::span<u8> host) {
    bool pageable = !locks.covers(u64(host.data()), host.size());
    ledger.counts["pageable copies"] += pageable;
    return pageable;
  }

  // The driver takes pageable memory before it returns. Locked memory it reads when the copy's turn comes.
  void upload(std::span<u8> target, std::span<u8> source, Stream& stream) {
    ledger.counts["bytes up"] += source.size();
    if (isPageable(source)) {
      std::vector<u8> staged(source.begin(), source.end());
      stream.queue.push_back({[=] { std::ranges::copy(staged, target.begin()); }});
      return;
    }
    bool isChecked = !mayIdle();
    size_t before = isChecked ? checksum(source) : 0;
    auto run = [=, this] {
      if (isChecked && checksum(source) != before)
        ledger.violate("the host changed a buffer while its upload was in flight");
      std::ranges::copy(source, target.begin());
    };
    stream.queue.push_back({.run = run, .hostSource = source});
  }

  // A copy into pageable memory is done when the call returns.
  void download(std::span<u8> target, Work work, Stream& stream) {
    ledger.counts["bytes down"] += target.size();
    work.hostTarget = target;
    stream.queue.push_back(work);
    if (isPageable(target))
      finish(stream);
  }

  // An idle card's results: doubles between a quarter and three quarters, written once for each place.
  void invent(std::span<u8> results) {
    if (!invented.insert({results.data(), results.size()}).second)
      return;
    auto* values = reinterpret_cast<double*>(results.data());
    for (size_t index = 0; index < results.size() / sizeof(double); index++)
      values[index] = 0.25 + u32(index * 2654435761u) * 0x1p-33;
  }
};
