using System.Runtime.InteropServices;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Host memory that a device reads and writes directly, so that a copy runs beside the kernels of another stream. Where the
/// driver will not lock it, it is ordinary memory: copies are then slower, and as right.
/// </summary>
internal sealed unsafe class PageLockedBuffer : IDisposable
{
    private const int Page = 4096;

    private readonly OpenClAdapter.MappedMemory? mapped;
    private readonly CudaAccelerator? lockedBy;
    private bool disposed;

    public PageLockedBuffer(AcceleratorStream stream, int length)
    {
        Length = length;

        // Whole pages, since CUDA refuses to lock a page twice.
        nint bytes = ((nint)length * sizeof(double) + Page - 1) / Page * Page;
        mapped = stream is CLStream queue ? TryMap(queue, bytes) : null;
        Start = mapped is null ? (double*)NativeMemory.AlignedAlloc((nuint)bytes, Page) : (double*)mapped.Address;
        if (stream.Accelerator is CudaAccelerator card && TryLock((nint)Start, bytes))
            lockedBy = card;
    }

    public double* Start { get; }

    public int Length { get; }

    /// <summary>For CUDA, the context must be current or destroyed.</summary>
    public void Dispose()
    {
        if (disposed)
            return;
        disposed = true;
        if (lockedBy is { IsDisposed: false })
            CudaAPI.CurrentAPI.MemHostUnregister((nint)Start);
        if (mapped is null)
            NativeMemory.AlignedFree(Start);
        mapped?.Dispose();
    }

    private static bool TryLock(nint start, nint bytes) => CudaError.CUDA_SUCCESS
        == CudaAPI.CurrentAPI.MemHostRegister(start, bytes, MemHostRegisterFlags.CU_MEMHOSTREGISTER_PORTABLE);

    private static OpenClAdapter.MappedMemory? TryMap(CLStream queue, nint bytes)
    {
        try
        {
            return new(queue, bytes);
        }
        catch (CLException)
        {
            return null;
        }
    }
}
