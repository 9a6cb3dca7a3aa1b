// The state of the whole driver, and what every call has in common: one lock, the ledger, and failures that a test asks for.
#pragma once
#include <mutex>
#include "../ptx/reader.h"
#include "context.h"

class Driver {
 public:
  Settings settings;
  Ledger ledger;

  // Destroyed ones stay, so that a stale handle is known for one.
  std::list<Context> contexts;

  // Each thread has a stack of contexts, whose top is current.
  static inline thread_local std::vector<Context*> stack;

  // It is never destroyed, since other threads may call while the process ends.
  static Driver& instance() {
    static Driver* const driver = new Driver;
    return *driver;
  }

  int call(const char* function, const std::function<void()>& body) {
    std::lock_guard lock(gate);
    try {
      ledger.counts[function]++;
      sabotage(function);
      body();
      return Success;
    } catch (const Failure& failure) {
      if (!failure.violation.empty())
        ledger.violate(function + (": " + failure.violation));
      return failure.status;
    } catch (const std::exception& error) {
      ledger.violate(function + (": " + std::string(error.what())));
      return UnknownError;
    }
  }

  Context& current() {
    // A caller whose binding was refused is not to blame for cleaning up.
    if (stack.empty())
      throw Failure{InvalidContext, settings.number("LOSS_FAILS_BINDING") != 0 ? "" : "no context is current"};
    Context& context = known(stack.back());
    context.requireAlive();
    return context;
  }

  Context& known(Context* handle) {
    Context& context = *Context::find(contexts, handle);
    require(!context.isDestroyed, InvalidContext, "the context has been destroyed");
    return context;
  }

  // The documentation lets a driver report a context's loss even on binding it.
  Context* bindable(Context* handle) {
    Context& context = known(handle);
    if (settings.number("LOSS_FAILS_BINDING") != 0)
      context.requireAlive();
    return &context;
  }

  Kernel compile(std::string ptx) {
    const std::string &from = settings.text("REPLACE"), &to = settings.text("WITH");
    for (size_t at = 0; !from.empty() && (at = ptx.find(from, at)) != std::string::npos; at += to.size())
      ptx.replace(at, from.size(), to);
    Kernel kernel = PtxReader::read(ptx);
    if (kernel.sharedBytes > 48 << 10 || kernel.parameterBytes > 4 << 10)
      throw PtxRefusal(kernel.name + " has more than 48 KB of shared memory, or 4 KB of parameters");
    return kernel;
  }

  std::string report() {
    ledger.counts["contexts"] = ledger.counts["buffers"] = ledger.counts["locks"] = 0;
    for (const Context& context : contexts) {
      ledger.counts["contexts"] += !context.isDestroyed;
      ledger.counts["buffers"] += context.memory.bufferCount;
      ledger.counts["locks"] += context.locks.count();
    }
    return ledger.json();
  }

 private:
  std::mutex gate;

  Driver() { std::atexit([] { instance().call("exit", [] { instance().writeReport(); }); }); }

  void writeReport() {
    const std::string& path = settings.text("REPORT");
    if (FILE* file = path.empty() ? nullptr : std::fopen(path.c_str(), "w")) {
      std::fputs(report().c_str(), file);
      std::fclose(file);
    }
  }

  // FAIL is `function:status`. LOSE is `function:n`, and counts down to the call that loses the current context.
  void sabotage(const char* function) {
    if (settings.text("EXIT") == function)
      std::_Exit(77);
    Words fail = split(settings.text("FAIL"), ":"), lose = split(settings.text("LOSE"), ":");
    if (!fail.empty() && fail[0] == function)
      throw Failure{std::stoi(fail.at(1))};
    if (!lose.empty() && lose[0] == function) {
      int left = std::stoi(lose.at(1)) - 1;
      settings.set("LOSE", left > 0 ? lose[0] + ":" + std::to_string(left) : "");
      if (left == 0)
        current().loss = LaunchTimeout;
    }
  }
};
