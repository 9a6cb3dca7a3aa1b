using System.Runtime.InteropServices;
using ILGPU.Runtime;
using ILGPU.Runtime.OpenCL;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Host memory that a device reads and writes directly, so that a copy runs beside the kernels of another stream.
/// </summary>
internal sealed unsafe class PageLockedBuffer : IDisposable
{
    private const int Page = 4096;

    private readonly IDisposable pageLock;
    private readonly void* owned;

    public PageLockedBuffer(AcceleratorStream stream, int length)
    {
        Length = length;
        nint bytes = ((nint)length * sizeof(double) + Page - 1) / Page * Page;
        if (stream is CLStream queue)
        {
            var mapped = new OpenClAdapter.MappedMemory(queue, bytes);
            pageLock = mapped;
            Start = (double*)mapped.Address;
            return;
        }

        // Whole pages, since CUDA refuses to lock a page twice.
        Start = (double*)(owned = NativeMemory.AlignedAlloc((nuint)bytes, Page));
        try
        {
            pageLock = stream.Accelerator.CreatePageLockFromPinned<double>((nint)owned, bytes / sizeof(double));
        }
        catch
        {
            NativeMemory.AlignedFree(owned);
            throw;
        }
    }

    public double* Start { get; }

    public int Length { get; }

    public void Dispose()
    {
        pageLock.Dispose();
        NativeMemory.AlignedFree(owned);
    }
}
