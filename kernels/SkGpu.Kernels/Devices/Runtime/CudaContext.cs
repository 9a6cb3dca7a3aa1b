using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Util;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Owns a CUDA accelerator, and mends how ILGPU 1.5.3 treats its context. ILGPU believes that the context which it bound last is
/// still current, leaves it so, stops disposing at the first error, and binds it in finalizers, where a failure ends the process.
/// Like <see cref="OpenClAdapter"/>, this reaches members that are not public.
/// </summary>
internal sealed class CudaContext : IDisposable
{
    public CudaContext(CudaDevice device, Context context)
    {
        using var visit = new Visit();
        Accelerator = device.CreateCudaAccelerator(context);
    }

    // This one finalizer stands for those of all the accelerator's objects.
    ~CudaContext() => Destroy();

    public CudaAccelerator Accelerator { get; }

    /// <summary>
    /// Waits for the context's work. Returns the error with which every call now fails, as after a timeout or an illegal access,
    /// or null if the context is sound.
    /// </summary>
    public CudaException? FindLoss()
    {
        using var visit = new Visit();
        CudaError status = CudaAPI.CurrentAPI.SetCurrentContext(Accelerator.NativePtr);
        if (status == CudaError.CUDA_SUCCESS)
            status = CudaAPI.CurrentAPI.SynchronizeContext();
        return status == CudaError.CUDA_SUCCESS ? null : new(status);
    }

    /// <summary>Runs an action with this context current, and leaves the thread's contexts as they were.</summary>
    public void Use(Action action)
    {
        using var visit = new Visit();
        try
        {
            Accelerator.Bind();
            action();
        }
        finally
        {
            // These include the objects whose constructors have thrown.
            ForEachObject(GC.SuppressFinalize);
        }
    }

    /// <summary>Within <see cref="Use"/>.</summary>
    public Kernel Load(PTXCompiledKernel kernel)
    {
        try
        {
            return Accelerator.LoadKernel(kernel);
        }
        catch (CudaException error) when (CudaAPI.CurrentAPI.SynchronizeContext() == CudaError.CUDA_SUCCESS)
        {
            // ILGPU drops the compiler's log, so load once more to get it. It comes in a buffer of fixed length.
            CudaAPI.CurrentAPI.LoadModule(out _, kernel.PTXAssembly, out string? log);
            throw new NotSupportedException(
                $"its driver could not compile {kernel.Name} ({error.Message}). {log?.Split('\0')[0].Trim()}", error);
        }
    }

    /// <summary>Frees all that the context holds, even if it is lost.</summary>
    public void Dispose()
    {
        Destroy();
        GC.SuppressFinalize(this);
    }

    [UnsafeAccessor(UnsafeAccessorKind.StaticMethod, Name = "set_Current")]
    private static extern void SetBound(Accelerator? type, Accelerator? accelerator);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "syncRoot")]
    private static extern ref object LockOf(Accelerator accelerator);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "childObjects")]
    private static extern ref List<WeakReference<AcceleratorObject>> ObjectsOf(Accelerator accelerator);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "MarkDisposed_Unsafe")]
    private static extern bool MarkDisposed(DisposeBase disposable);

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "DisposeDriver")]
    private static extern void DisposeOf(DisposeBase disposable, bool throwsOnError);

    private void ForEachObject(Action<AcceleratorObject> action)
    {
        lock (LockOf(Accelerator))
        {
            foreach (WeakReference<AcceleratorObject> reference in ObjectsOf(Accelerator))
            {
                if (reference.TryGetTarget(out AcceleratorObject? target))
                    action(target);
            }
        }
    }

    private void Destroy()
    {
        // It is null if the constructor has thrown.
        if (Accelerator is not { IsDisposed: false })
            return;

        // Destroying a context frees what it holds and needs no binding, so ILGPU is told that both are done.
        using var visit = new Visit();
        ForEachObject(target => MarkDisposed(target));
        SetBound(null, Accelerator);
        try
        {
            DisposeOf(Accelerator, throwsOnError: false);
        }
        catch (CudaException)
        {
            // Only the last step, which unbinds, can still throw.
            MarkDisposed(Accelerator);
        }
    }

    /// <summary>Sets aside whatever the thread has bound, in the driver and in ILGPU, and puts it back at the end.</summary>
    private readonly struct Visit : IDisposable
    {
        private readonly Accelerator? bound = ILGPU.Runtime.Accelerator.Current;
        private readonly Stack<nint> contexts = CudaDriver.PopContexts();

        public Visit() => SetBound(null, null);

        public void Dispose()
        {
            CudaDriver.PopContexts();
            CudaDriver.PushContexts(contexts);
            SetBound(null, bound);
        }
    }
}
