using SkGpu.Kernels;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Dispatch;
using SkGpu.Kernels.Host;

namespace SkGpu;

/// <summary>Where the heavy arithmetic runs. Thread-safe.</summary>
public sealed class ComputeDevice : IDisposable
{
    private readonly WarningList warnings = new();
    private ComputeDevice? hostOnly;

    internal ComputeDevice(DeviceName[] names, DeviceOptions? options, Func<bool> gpuMayExist)
    {
        (Host, Precision) = (OpenHost(options), options?.Precision ?? Precision.Full);
        Backend = names switch
        {
            [{ Kind: DeviceName.Auto }] when gpuMayExist() => Backends.Auto(Host, warnings),
            [{ Kind: DeviceName.Auto or DeviceName.Host }] => new PrecisionGuard(Host, Host, warnings),
            _ => OpenNamed(names),
        };
    }

    /// <summary>
    /// The device that does the work, as <see cref="Open"/> would name it. Under auto it is cpu until a GPU takes work.
    /// </summary>
    public string Name => Backend.Name;

    /// <summary>What has gone wrong on this device and been worked around, such as a hand-over to the host.</summary>
    public IReadOnlyList<string> Warnings => warnings.Items;

    /// <summary>What a call with no device uses: the host, on all cores.</summary>
    internal static ComputeDevice Default { get; } = Open(DeviceName.Host);

    /// <summary>The host's part of the work: the optimiser, and the fitted model's factorisation.</summary>
    internal HostBackend Host { get; }

    internal IBackend Backend { get; }

    /// <summary>The host with this device's threads, in full precision.</summary>
    internal ComputeDevice HostOnly => hostOnly ??= Open(DeviceName.Host, new() { Threads = Host.Threads });

    internal Precision Precision { get; }

    /// <summary>Whether all work is sure to run on the host: cpu, or auto where there is no GPU or it has failed.</summary>
    internal bool UsesHostOnly => Backend is AutoBackend auto ? auto.UsesHostOnly : Name == Host.Name;

    /// <summary>Whether work that the host does faster than any GPU may stay there: no other device was named.</summary>
    internal bool MayUseHost => UsesHostOnly || Backend is AutoBackend;

    /// <summary>Opens a device by name.</summary>
    /// <param name="name">
    /// auto (the host, until a GPU would repay its start-up), cpu, cuda[:N], opencl[:N] or ilgpu-cpu;
    /// or several with commas, such as cuda:0,cuda:1, to share each job.
    /// </param>
    /// <param name="options">The host's threads, and the precision.</param>
    /// <exception cref="BadInputException">The name is not that of a device.</exception>
    /// <exception cref="DeviceException">
    /// A named device is absent, or has no double precision. One that fails a quick self-test throws at its first use.
    /// </exception>
    public static ComputeDevice Open(string name = "auto", DeviceOptions? options = null) =>
        new(DeviceName.ParseList(name), options, GpuHint.MayExist);

    /// <summary>
    /// The host, every device that a CUDA or OpenCL driver reports, and ILGPU's CPU accelerator. It opens none.
    /// </summary>
    public static IReadOnlyList<DeviceInfo> List() =>
    [
        new(Default.Host),
        .. DeviceCatalogue.Cuda.Concat(DeviceCatalogue.OpenCl).Append(DeviceCatalogue.CpuAccelerator)
            .Select(entry => new DeviceInfo(entry)),
    ];

    /// <summary>Frees the device's memory.</summary>
    public void Dispose() => Backend.Dispose();

    /// <summary>The name of the GPU that auto would give large jobs to, or null.</summary>
    internal static string? AutoGpu() => GpuHint.MayExist() && Backends.Best() is { Obstacle: null } entry ? entry.Name : null;

    /// <summary>The errors of drivers that are installed and do not start.</summary>
    internal static string[] DriverFailures() => DeviceCatalogue.CudaFailure is { } failure ? [failure] : [];

    internal static HostBackend OpenHost(DeviceOptions? options) => options?.Threads < 1
        ? throw new BadInputException($"The number of threads is {options.Threads}; it must be at least 1.")
        : new(options?.Threads ?? Environment.ProcessorCount);

    /// <summary>
    /// Tells auto that the work from here until the result is disposed of is the first of so many steps like it.
    /// </summary>
    internal IDisposable? Expect(double times) => (Backend as AutoBackend)?.Expect(times);

    /// <inheritdoc cref="AutoBackend.Once"/>
    internal IDisposable? Once() => (Backend as AutoBackend)?.Once();

    internal void Predict(PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse,
        CancellationToken cancellation) =>
        Backend.Predict(model, points, mean, mse, Precision == Precision.Mixed, cancellation);

    private IBackend OpenNamed(DeviceName[] names)
    {
        // Find them all before opening any, which takes seconds.
        DeviceEntry?[] entries = Array.ConvertAll(names, name => name.Kind == DeviceName.Host ? null : name.Find());
        List<IBackend> opened = [];
        try
        {
            foreach (DeviceEntry? entry in entries)
                opened.Add(entry is null ? new PrecisionGuard(Host, Host, warnings) : Backends.Open(entry, Host, warnings));
            return opened.Count == 1 ? opened[0] : new SharedBackend(opened);
        }
        catch
        {
            opened.ForEach(backend => backend.Dispose());
            throw;
        }
    }
}
