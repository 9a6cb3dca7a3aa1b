using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// All that ILGPU 1.5.3's OpenCL support needs mended. It reaches two members that are not public, which is why the version is
/// pinned.
/// Every OpenCL device gets the same mended source, so the text that the tests run is the text that a GPU runs.
/// </summary>
internal static partial class OpenClAdapter
{
    /// <summary>
    /// ILGPU refuses a device without the generic address space. <see cref="Mend"/> does away with the need for it.
    /// </summary>
    public static Accelerator Open(CLDevice device, Context context)
    {
        Property<CLCapabilityContext>(nameof(CLCapabilityContext.GenericAddressSpace)).SetValue(device.Capabilities, true);
        return device.CreateCLAccelerator(context);
    }

    public static string Mend(string source, int threads)
    {
        // ILGPU's barrier fences global memory alone, which leaves every exchange through shared memory a race.
        source = Barrier().Replace(source, "barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)");

        // With every call inlined, only views of global memory are still generic. Any other would now fail to compile.
        source = Generic().Replace(source, "global");
        source = source.Replace(
            "kernel void ", $"kernel __attribute__((reqd_work_group_size({threads}, 1, 1))) void ", StringComparison.Ordinal);

        // ILGPU's numbers depend on what the process compiled before, so the driver's cache would seldom know a kernel.
        Dictionary<string, string> names = [];
        source = NumberedName().Replace(source, name =>
            names.GetValueOrDefault(name.Value) ?? (names[name.Value] = $"{name.Groups[1].Value}{names.Count}"));

        // ILGPU writes one operation a statement, and by default a compiler fuses a multiply and an add only within one.
        return "#pragma clang fp contract(fast)\n" + source;
    }

    public static Kernel Load(CLAccelerator accelerator, CLCompiledKernel kernel, string source)
    {
        var entryPoint = (SeparateViewEntryPoint?)Property<CompiledKernel>("EntryPoint").GetValue(kernel)
            ?? throw new MissingMemberException();
        try
        {
            return accelerator.LoadKernel(
                new CLCompiledKernel(accelerator.Context, entryPoint, kernel.Info, source, kernel.CVersion));
        }
        catch (CLException error)
        {
            // ILGPU drops the compiler's log, so build once more to get it.
            CLKernel.LoadKernel(accelerator, kernel.Name, source, kernel.CVersion, out _, out _, out string? log);
            throw new NotSupportedException($"its driver could not compile {kernel.Name} ({error.Error}). {log?.Trim()}", error);
        }
    }

    /// <summary>A driver may hold queued work back until it is waited for, and then nothing would overlap.</summary>
    public static void Flush(CLStream stream) =>
        CLException.ThrowIfFailed(CLAPI.CurrentAPI.FlushCommandQueue(stream.CommandQueue));

    private static PropertyInfo Property<T>(string name) =>
        typeof(T).GetProperty(name, BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            ?? throw new MissingMemberException(typeof(T).Name, name);

    [GeneratedRegex(@"\bwork_group_barrier\s*\([^)]*\)")]
    private static partial Regex Barrier();

    [GeneratedRegex(@"\b(__)?generic\b")]
    private static partial Regex Generic();

    [GeneratedRegex(@"\b(L_|type_)\d+")]
    private static partial Regex NumberedName();

    [LibraryImport("OpenCL")]
    private static partial nint clEnqueueMapBuffer(
        nint queue, nint buffer, int blocking, ulong flags, nint offset, nint size, int waits, nint waitList, nint done,
        out CLError error);

    [LibraryImport("OpenCL")]
    private static partial CLError clEnqueueUnmapMemObject(
        nint queue, nint buffer, nint address, int waits, nint waitList, nint done);

    /// <summary>Host memory that the driver allocates and maps: OpenCL's way to lock pages, which ILGPU lacks.</summary>
    public sealed class MappedMemory : IDisposable
    {
        private const ulong ReadAndWrite = 3;

        private readonly nint queue, buffer;

        public MappedMemory(CLStream stream, nint bytes)
        {
            queue = stream.CommandQueue;
            CLException.ThrowIfFailed(CLAPI.CurrentAPI.CreateBuffer(
                stream.Accelerator.NativePtr, CLBufferFlags.CL_MEM_READ_WRITE | CLBufferFlags.CL_MEM_ALLOC_HOST_PTR, bytes, 0,
                out buffer));
            Address = clEnqueueMapBuffer(queue, buffer, blocking: 1, ReadAndWrite, 0, bytes, 0, 0, 0, out CLError error);
            if (error != CLError.CL_SUCCESS)
                CLAPI.CurrentAPI.ReleaseBuffer(buffer);
            CLException.ThrowIfFailed(error);
        }

        public nint Address { get; }

        public void Dispose()
        {
            clEnqueueUnmapMemObject(queue, buffer, Address, 0, 0, 0);
            CLAPI.CurrentAPI.FinishCommandQueue(queue);
            CLAPI.CurrentAPI.ReleaseBuffer(buffer);
        }
    }
}
