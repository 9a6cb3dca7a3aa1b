using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SkGpu.Kernels.Host;

/// <summary>
/// Uninitialised doubles that start on a cache line and never move. Keep it reachable while its pointer is in use.
/// </summary>
internal sealed unsafe class PinnedBuffer : IDisposable
{
    private const int CacheLine = 64;

    // The pool rounds sizes up and holds on to them, which suits scratch memory but not the largest matrices.
    private const int LargestPooled = 1 << 24;

    private readonly double[] array;
    private GCHandle handle;

    /// <summary>A pooled buffer must be disposed. Any other is left to the garbage collector.</summary>
    public PinnedBuffer(long length, bool pooled = true)
    {
        int padded = checked((int)(length + CacheLine / sizeof(double)));
        if (pooled && padded <= LargestPooled)
            handle = GCHandle.Alloc(array = ArrayPool<double>.Shared.Rent(padded), GCHandleType.Pinned);
        else
            array = GC.AllocateUninitializedArray<double>(padded, pinned: true);
        Start = Align((double*)Unsafe.AsPointer(ref array[0]));
        Length = (int)length;
    }

    public double* Start { get; }

    public int Length { get; }

    public Span<double> Span => new(Start, Length);

    /// <summary>The first cache line at or after an address: at most eight doubles on.</summary>
    public static double* Align(double* address) => (double*)(((nuint)address + CacheLine - 1) / CacheLine * CacheLine);

    public void Dispose()
    {
        if (!handle.IsAllocated)
            return;
        handle.Free();
        ArrayPool<double>.Shared.Return(array);
    }
}
