using SkGpu.Kernels;
using SkGpu.Kernels.Host;

namespace SkGpu;

/// <summary>Where the heavy arithmetic runs. Thread-safe.</summary>
public sealed class ComputeDevice : IDisposable
{
    private ComputeDevice(HostBackend host, Precision precision) => (Host, Backend, Precision) = (host, host, precision);

    /// <summary>The device that does the work, as <see cref="Open"/> would name it.</summary>
    public string Name => Backend.Name;

    /// <summary>What has gone wrong on this device and been worked around, such as a hand-over to the host.</summary>
    public IReadOnlyList<string> Warnings { get; } = [];

    /// <summary>What a call with no device uses: the host, on all cores.</summary>
    internal static ComputeDevice Default { get; } = Open("cpu");

    /// <summary>The host's part of the work: the optimiser, and the fitted model's factorisation.</summary>
    internal HostBackend Host { get; }

    internal IBackend Backend { get; }

    internal Precision Precision { get; }

    /// <summary>Opens a device by name.</summary>
    public static ComputeDevice Open(string name = "auto", DeviceOptions? options = null)
    {
        options ??= new();
        if (options.Threads < 1)
            throw new BadInputException($"The number of threads is {options.Threads}; it must be at least 1.");
        if (name is not ("auto" or "cpu"))
            throw new BadInputException($"'{name}' is not a device. Use auto or cpu.");
        return new(new HostBackend(options.Threads ?? Environment.ProcessorCount), options.Precision);
    }

    /// <summary>Frees the device's memory.</summary>
    public void Dispose() => Backend.Dispose();

    internal void Predict(PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, CancellationToken cancellation) =>
        Backend.Predict(model, points, mean, mse, Precision == Precision.Mixed, cancellation);
}
