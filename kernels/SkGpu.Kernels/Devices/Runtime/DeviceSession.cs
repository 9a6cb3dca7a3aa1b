using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace SkGpu.Kernels.Devices;

/// <summary>An open device: its compiled kernels, its memory and its two streams. It runs one job at a time.</summary>
internal sealed class DeviceSession : IDisposable
{
    private readonly Lock gate = new();
    private readonly Context context;
    private readonly Accelerator accelerator;
    private readonly CudaContext? cuda;
    private readonly Channel[] channels = new Channel[2];
    private readonly ChunkQueue queue;
    private readonly Dictionary<DeviceKernel, Lazy<Delegate>> launchers = [];
    private DeviceException? loss;
    private bool disposed;

    public DeviceSession(DeviceEntry entry, DeviceLimits? limits = null)
    {
        Entry = entry;
        entry.RequireUsable();
        Kernels = entry.Device is CPUDevice ? KernelSet.Of<SmallTiles>() : KernelSet.Of<GpuTiles>();
        context = CreateContext();
        try
        {
            cuda = entry.Device is CudaDevice card ? new(card, context) : null;
            accelerator = cuda?.Accelerator ?? entry.Device switch
            {
                CLDevice device => OpenClAdapter.Open(device, context),
                CPUDevice device => device.CreateCPUAccelerator(context, CPUAcceleratorMode.Auto, ThreadPriority.Normal),
                _ => entry.Device.CreateAccelerator(context),
            };
            long freeBytes = entry.MemoryBytes;
            Bound(() =>
            {
                for (int index = 0; index < channels.Length; index++)
                    channels[index] = new(this, accelerator.CreateStream());
                freeBytes = cuda?.Accelerator.GetFreeMemory() ?? freeBytes;
            });
            Limits = limits ?? DeviceLimits.Of(entry.MemoryBytes, entry.Multiprocessors, freeBytes);
        }
        catch (Exception error) when (IsFault(error))
        {
            Quietly(() => (cuda ?? (IDisposable?)accelerator)?.Dispose());
            context.Dispose();
            throw Explain(error);
        }
        queue = new(channels);
        Memory = new DeviceMemory(accelerator, Limits.MemoryBytes, queue.Drain);
    }

    public DeviceEntry Entry { get; }

    /// <summary>A change applies from the next job on. The bound on memory stays as it was at the start.</summary>
    public DeviceLimits Limits { get; set; }

    public KernelSet Kernels { get; }

    public DeviceMemory Memory { get; }

    public int LoadedKernels => launchers.Values.Count(launcher => launcher.IsValueCreated);

    /// <summary>That of the running job.</summary>
    public CancellationToken Cancellation { get; private set; }

    /// <summary>Turns ILGPU's OpenCL source into what the driver gets, given the threads of a group.</summary>
    public Func<string, int, string> MendSource { get; init; } = OpenClAdapter.Mend;

    /// <summary>
    /// The kernels rely on every call being inlined, and leave ILGPU.Algorithms' slow mathematics switched off.
    /// </summary>
    public static Context CreateContext() => Context.Create(builder => builder
        .Inlining(InliningMode.Aggressive).Optimize(OptimizationLevel.O1).DebugSymbols(DebugSymbolsMode.Disabled));

    /// <summary>
    /// Runs a job with the device to itself. Whatever goes wrong on the device comes out as a <see cref="DeviceException"/>.
    /// </summary>
    public void Run(Action job, CancellationToken cancellation)
    {
        lock (gate)
        {
            ObjectDisposedException.ThrowIf(disposed, this);
            cancellation.ThrowIfCancellationRequested();
            if (loss is not null)
                throw new DeviceException(loss.Message, loss);
            try
            {
                Cancellation = cancellation;
                Bound(() =>
                {
                    Memory.BeginJob();
                    job();
                });
            }
            catch (Exception error) when (IsFault(error))
            {
                // The error that was caught may only follow from the loss.
                if (cuda?.FindLoss() is not { } cause)
                    throw Explain(error);
                Close();
                throw loss = Explain(cause);
            }
        }
    }

    /// <summary>Within a job, streams chunks through the channels, and waits for them all.</summary>
    public void Stream(int chunks, Action<int, Channel> start, ChunkReader? read = null)
    {
        var job = new ChunkJob(chunks, start, read);
        queue.Start(job, Cancellation);
        while (!job.HasLanded)
            queue.LandOldest();
        job.ThrowIfFailed();
    }

    /// <summary>
    /// Runs a job that is one stream of chunks, and gives up the device as soon as the last has started. Another thread's call
    /// then follows without a gap, and reads this one's last results on its way.
    /// </summary>
    public void Relay(Func<ChunkJob> prepare, CancellationToken cancellation)
    {
        ChunkJob job = StartAll(prepare, cancellation);
        void LandOne()
        {
            if (!job.HasLanded)
                queue.LandOldest();
        }
        try
        {
            while (!queue.AwaitHandOver(job))
                Run(LandOne, CancellationToken.None);
        }
        catch (Exception error)
        {
            // The caller's memory must not be written once it has returned.
            lock (gate)
                job.Fail(error);
            throw;
        }
        if (job.HasFailed)
            Run(job.ThrowIfFailed, CancellationToken.None);
    }

    /// <summary>Within a job, compiles and loads a kernel the first time that it is asked for. A refusal is kept too.</summary>
    public Action<AcceleratorStream, KernelConfig, int, TArguments> Launcher<TArguments>(DeviceKernel<TArguments> kernel)
        where TArguments : struct
    {
        if (!launchers.TryGetValue(kernel, out Lazy<Delegate>? launcher))
        {
            launchers[kernel] = launcher =
                new(() => Load(kernel).CreateLauncherDelegate<Action<AcceleratorStream, KernelConfig, int, TArguments>>());
        }
        return (Action<AcceleratorStream, KernelConfig, int, TArguments>)launcher.Value;
    }

    /// <summary>
    /// A lost device fails even to free its memory, which is no reason to fail a job that the host has finished.
    /// </summary>
    public void Dispose()
    {
        lock (gate)
        {
            if (!disposed && loss is null)
                Close();
            disposed = true;
        }
    }

    private static bool IsFault(Exception error) => error
        is AcceleratorException or InternalCompilerException or NotSupportedException or InsufficientMemoryException
        or DllNotFoundException or EntryPointNotFoundException;

    private static void Quietly(Action action)
    {
        try
        {
            action();
        }
        catch (AcceleratorException)
        {
            // The first failure is the one to report.
        }
    }

    /// <summary>Every call to the driver runs within this.</summary>
    private void Bound(Action action)
    {
        if (cuda is not null)
        {
            cuda.Use(action);
            return;
        }
        using ScopedAcceleratorBinding binding = accelerator.BindScoped();
        action();
    }

    private ChunkJob StartAll(Func<ChunkJob> prepare, CancellationToken cancellation)
    {
        ChunkJob? job = null;
        queue.Arrive();
        try
        {
            Run(() => queue.Start(job = prepare(), cancellation), cancellation);
            return job!;
        }
        finally
        {
            queue.Leave();
        }
    }

    private void Close()
    {
        void FreeChannels() => Array.ForEach(channels, channel => Quietly(channel.Dispose));

        // A lost context unlocks its pages only by being destroyed.
        if (cuda?.FindLoss() is not null)
        {
            cuda.Dispose();
            FreeChannels();
        }
        else
        {
            Quietly(() => Bound(queue.Drain));
            Quietly(() => Bound(FreeChannels));
            Quietly((cuda ?? (IDisposable)accelerator).Dispose);
        }
        context.Dispose();
    }

    private Kernel Load(DeviceKernel kernel) => accelerator.CompileKernel(kernel.EntryPoint, kernel.Specialization) switch
    {
        CLCompiledKernel text => OpenClAdapter.Load((CLAccelerator)accelerator, text, MendSource(text.Source, kernel.Threads)),
        PTXCompiledKernel ptx => cuda!.Load(ptx),
        CompiledKernel other => accelerator.LoadKernel(other),
    };

    private DeviceException Explain(Exception error)
    {
        string cause = error switch
        {
            CLException failure => $"its driver reported {failure.Error}",
            CudaException failure => $"its driver reported '{failure.Message}'",
            InternalCompilerException => $"ILGPU could not compile a kernel ({error.GetBaseException().Message})",
            _ => error.Message,
        };
        return new($"{Entry.Title} failed: {cause.TrimEnd('.', ' ')}.", error);
    }
}
