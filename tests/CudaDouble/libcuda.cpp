// A stand-in for NVIDIA's libcuda: the entry points that ILGPU and SkGpu call, and two for tests. See README.md.
#include "driver/driver.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

// The body of an entry point. It runs under the driver's lock, and a Failure becomes the status.
#define CALL(...) return driver.call(__func__, [&] { __VA_ARGS__; })

static Driver& driver = Driver::instance();

static Card card() { return Card::named(driver.settings.text("CARD")); }

// For tests

EXPORT int cudaDoubleSet(const char* name, const char* value) { CALL(driver.settings.set(name, value)); }

// The caller frees the text.
EXPORT int cudaDoubleReport(char** json) { CALL(*json = strdup(driver.report().c_str())); }

// Devices

EXPORT int cuInit(int) { CALL(card()); }

EXPORT int cuGetErrorString(int status, const char** text) { CALL(*text = describe(status)); }

EXPORT int cuDriverGetVersion(int* version) { CALL(*version = 13000); }

EXPORT int cuDeviceGetCount(int* count) { CALL(*count = driver.settings.number("CARDS", 1)); }

EXPORT int cuDeviceGet(int* device, int ordinal) { CALL(*device = ordinal); }

EXPORT int cuDeviceGetName(char* name, int length, int) { CALL(std::snprintf(name, length, "%s", card().name)); }

EXPORT int cuDeviceTotalMem_v2(u64* bytes, int) { CALL(*bytes = u64(card().gigabytes) << 30); }

EXPORT int cuDeviceGetAttribute(int* value, int attribute, int device) { CALL(*value = card().attribute(attribute, device)); }

// Contexts

EXPORT int cuCtxCreate_v2(Context** context, int, int) {
  CALL(
    *context = &driver.contexts.emplace_back(driver.settings, driver.ledger);
    Driver::stack.push_back(*context));
}

EXPORT int cuCtxDestroy_v2(Context* context) {
  CALL(
    driver.known(context).destroy();
    if (!Driver::stack.empty() && Driver::stack.back() == context)
      Driver::stack.pop_back());
}

EXPORT int cuCtxGetCurrent(Context** context) { CALL(*context = Driver::stack.empty() ? nullptr : Driver::stack.back()); }

// Replaces the top of the stack. Null pops it.
EXPORT int cuCtxSetCurrent(Context* context) {
  CALL(
    Context* next = context == nullptr ? nullptr : driver.bindable(context);
    if (!Driver::stack.empty())
      Driver::stack.pop_back();
    if (next != nullptr)
      Driver::stack.push_back(next));
}

EXPORT int cuCtxPushCurrent_v2(Context* context) { CALL(Driver::stack.push_back(driver.bindable(context))); }

EXPORT int cuCtxPopCurrent_v2(Context** context) {
  CALL(
    require(!Driver::stack.empty(), InvalidContext, "no context is current");
    *context = Driver::stack.back();
    Driver::stack.pop_back());
}

EXPORT int cuCtxSynchronize() { CALL(driver.current().finishAll()); }

EXPORT int cuCtxGetCacheConfig(int* configuration) { CALL(driver.current(); *configuration = 0); }

EXPORT int cuCtxGetSharedMemConfig(int* configuration) { CALL(driver.current(); *configuration = 0); }

// Memory

EXPORT int cuMemGetInfo_v2(u64* free, u64* total) {
  CALL(
    *free = driver.current().freeBytes();
    *total = driver.current().totalBytes());
}

EXPORT int cuMemAlloc_v2(u64* address, u64 bytes) {
  CALL(
    Context& context = driver.current();
    require(bytes > 0, InvalidValue, "no bytes are asked for");
    if (bytes > context.freeBytes())
      throw Failure{OutOfMemory};
    *address = context.memory.allocate(bytes, !context.mayIdle()));
}

EXPORT int cuMemFree_v2(u64 address) {
  CALL(
    driver.current().finishAll();
    if (address != 0)
      driver.current().memory.free(address));
}

EXPORT int cuMemHostRegister_v2(u64 start, u64 bytes, int) { CALL(driver.current().locks.lock(start, bytes)); }

EXPORT int cuMemHostUnregister(u64 start) { CALL(driver.current().unlock(start)); }

// Streams

EXPORT int cuStreamCreate(Stream** stream, int) { CALL(*stream = &driver.current().streams.emplace_back()); }

EXPORT int cuStreamSynchronize(Stream* stream) { CALL(driver.current().finish(driver.current().stream(stream))); }

EXPORT int cuStreamDestroy_v2(Stream* stream) {
  CALL(
    Context& context = driver.current();
    context.finish(context.stream(stream));
    context.streams.erase(Context::find(context.streams, stream)));
}

EXPORT int cuMemcpyAsync(u64 target, u64 source, u64 bytes, Stream* stream) {
  CALL(driver.current().copy(target, source, bytes, driver.current().stream(stream)));
}

EXPORT int cuMemsetD8Async(u64 target, u8 value, u64 bytes, Stream* stream) {
  CALL(
    std::span<u8> filled = driver.current().memory.at(target, bytes);
    driver.current().stream(stream).queue.push_back({[=] { std::ranges::fill(filled, value); }}));
}

// Kernels. A module holds one, and both have the same handle.

static void writeLog(const char* log, std::span<const int> options, void** values) {
  constexpr int ErrorLog = 5, ErrorLogSize = 6;
  size_t buffer = std::ranges::find(options, ErrorLog) - options.begin();
  size_t size = std::ranges::find(options, ErrorLogSize) - options.begin();
  if (buffer < options.size() && size < options.size())
    std::snprintf(static_cast<char*>(values[buffer]), reinterpret_cast<size_t>(values[size]), "%s", log);
}

EXPORT int cuModuleLoadDataEx(Kernel** module, const char* ptx, u32 optionCount, const int* options, void** values) {
  CALL(
    try {
      *module = &driver.current().modules.emplace_back(driver.compile(ptx));
    } catch (const PtxRefusal& refusal) {
      writeLog(refusal.what(), {options, optionCount}, values);
      throw Failure{InvalidPtx};
    });
}

EXPORT int cuModuleUnload(Kernel* module) {
  CALL(
    Context& context = driver.current();
    if (module == nullptr)
      throw Failure{InvalidHandle};
    context.finishAll();
    context.modules.erase(Context::find(context.modules, module)));
}

EXPORT int cuModuleGetFunction(Kernel** function, Kernel* module, const char* name) {
  CALL(
    require(Context::find(driver.current().modules, module)->name == name, NotFound, "the module has no such kernel");
    *function = module);
}

// ILGPU passes the parameters as one block: the list is BUFFER_POINTER, the block, BUFFER_SIZE, its size, END.
static std::vector<u8> parameterBlock(void** extra) {
  bool isOneBlock = extra != nullptr && u64(extra[0]) == 1 && u64(extra[2]) == 2 && extra[4] == nullptr;
  require(isOneBlock, InvalidValue, "the parameters are not one block");
  const u8* block = static_cast<u8*>(extra[1]);
  return {block, block + *static_cast<u64*>(extra[3])};
}

static void checkLaunch(const Kernel& kernel, const LaunchRequest& request, u32 dynamicSharedBytes) {
  const Shape &grid = request.grid, &group = request.group;
  bool gridFits = grid.x <= 0x7fffffff && grid.y <= 65535 && grid.z <= 65535;
  require(grid.size() > 0 && gridFits, InvalidValue, "the grid is out of range");
  require(group.size() > 0 && group.size() <= kernel.mostThreads && group.z <= 64, InvalidValue, "the group is out of range");
  require(request.parameters.size() == kernel.parameterBytes, InvalidValue, "the parameters are not of the kernel's size");
  require(dynamicSharedBytes == 0, InvalidValue, "the double has no dynamic shared memory");
}

EXPORT int cuLaunchKernel(
    Kernel* function, u32 gridX, u32 gridY, u32 gridZ, u32 groupX, u32 groupY, u32 groupZ, u32 sharedBytes, Stream* stream,
    void**, void** extra) {
  CALL(
    Context& context = driver.current();
    Kernel& kernel = *Context::find(context.modules, function);
    LaunchRequest request{{gridX, gridY, gridZ}, {groupX, groupY, groupZ}, parameterBlock(extra)};
    checkLaunch(kernel, request, sharedBytes);
    context.launch(kernel, request, context.stream(stream)));
}
