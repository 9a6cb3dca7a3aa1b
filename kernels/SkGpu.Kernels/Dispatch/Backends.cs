using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Dispatch;

/// <summary>Puts backends together. Only the methods that take a <see cref="DeviceEntry"/> load ILGPU.</summary>
internal static class Backends
{
    // The share of its peak rate that a processor attains: 64 to 86% on the host, as measured, and by counts about 80% on a card.
    private const double Attained = 0.75;

    public static AutoBackend Auto(HostBackend host, WarningList warnings) => new(
        new PrecisionGuard(host, host, warnings),
        Attained * HostRate.Peak(host.Threads, host.Kernels.Bits),
        () => Offer(BestOrFailure(), host, warnings),
        warnings);

    /// <summary>Opens a device. One with a driver of its own is checked as it goes.</summary>
    public static IBackend Open(DeviceEntry entry, HostBackend host, WarningList warnings)
    {
        var session = new DeviceSession(entry);
        IBackend backend = new DeviceBackend(session, host);
        return new PrecisionGuard(
            entry.HasDriver ? Admit(backend, entry.Title, session.Kernels.Shape, host) : backend, host, warnings);
    }

    /// <summary>Lets a backend do each kind of work once it has passed the quick self-test of that kind.</summary>
    public static IBackend Admit(IBackend backend, string title, TileShape shape, HostBackend host) =>
        new CheckedBackend(backend, new SelfTest(backend, host, shape), title);

    /// <summary>The fastest GPU that can run the kernels, or else one that cannot, or else null. CUDA is preferred.</summary>
    public static DeviceEntry? Best(IEnumerable<DeviceEntry> cuda, Func<IEnumerable<DeviceEntry>> openCl) =>
        (cuda.Any(entry => entry.Obstacle is null) ? cuda : cuda.Concat(openCl()))
            .Where(entry => entry.IsGpu).OrderBy(entry => entry.Obstacle is not null)
                .ThenByDescending(entry => entry.Rates.Double).FirstOrDefault();

    public static DeviceEntry? Best() => Best(DeviceCatalogue.Cuda, () => DeviceCatalogue.OpenCl);

    /// <summary>The same, but where a driver that does not start leaves no GPU, its error is thrown.</summary>
    public static DeviceEntry? BestOrFailure() =>
        Best() ?? (DeviceCatalogue.CudaFailure is { } failure ? throw new DeviceException(failure) : null);

    public static GpuOffer? Offer(DeviceEntry? entry, HostBackend host, WarningList warnings)
    {
        entry?.RequireUsable();
        return entry is null ? null
            : new(Attained * entry.Rates.Double, Attained * entry.Rates.Single, () => Open(entry, host, warnings));
    }
}
