using System.Runtime.InteropServices;
using ILGPU.Runtime.Cuda;

namespace SkGpu.Kernels.Devices;

/// <summary>The calls to NVIDIA's driver that ILGPU lacks, or whose errors it drops.</summary>
internal static unsafe class CudaDriver
{
    // ILGPU has loaded the library by now, if there is one, and its own name finds that copy.
    private static readonly nint Library =
        NativeLibrary.TryLoad(OperatingSystem.IsWindows() ? "nvcuda.dll" : "libcuda.so.1", out nint library) ? library : 0;

    /// <summary>Why the driver lists no card. Null where there is no driver, or it works and has none.</summary>
    public static string? StartFailure()
    {
        if (Library == 0)
            return null;
        int count;
        CudaError status = ((delegate* unmanaged<int, CudaError>)Export("cuInit"))(0);
        if (status == CudaError.CUDA_SUCCESS)
            status = ((delegate* unmanaged<int*, CudaError>)Export("cuDeviceGetCount"))(&count);
        if (status is CudaError.CUDA_SUCCESS or CudaError.CUDA_ERROR_NO_DEVICE)
            return null;
        nint text = 0;
        ((delegate* unmanaged<CudaError, nint*, CudaError>)Export("cuGetErrorString"))(status, &text);
        return $"NVIDIA's driver could not start: it reported '{Marshal.PtrToStringUTF8(text)}' (CUDA error {(int)status}).";
    }

    /// <summary>Empties this thread's stack of contexts, and returns them with the lowest on top.</summary>
    public static Stack<nint> PopContexts()
    {
        var getCurrent = (delegate* unmanaged<nint*, CudaError>)Export("cuCtxGetCurrent");
        var pop = (delegate* unmanaged<nint*, CudaError>)Export("cuCtxPopCurrent_v2");
        Stack<nint> contexts = [];
        nint context;
        while (getCurrent(&context) == CudaError.CUDA_SUCCESS && context != 0 && pop(&context) == CudaError.CUDA_SUCCESS)
            contexts.Push(context);
        return contexts;
    }

    /// <summary>Undoes <see cref="PopContexts"/>. A context that is refused is lost, as its owner will find.</summary>
    public static void PushContexts(Stack<nint> contexts)
    {
        foreach (nint context in contexts)
            ((delegate* unmanaged<nint, CudaError>)Export("cuCtxPushCurrent_v2"))(context);
    }

    private static nint Export(string name) => NativeLibrary.GetExport(Library, name);
}
