using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Dispatch;
using SkGpu.Kernels.Host;

namespace SkGpu;

/// <summary>One kind of work for one correlation family, held against the host's doubles.</summary>
/// <param name="Correlation">The family, as the command line names it.</param>
/// <param name="Work">A kind of work, such as assembly, mean, mse, mixed-mse, single-mse or likelihood.</param>
/// <param name="Error">The largest difference, relative to the larger of 1 and the host's value. NaN where there was no
/// answer.</param>
/// <param name="Bound">The largest error that passes.</param>
internal sealed record SelfTestCheck(string Correlation, string Work, double Error, double Bound)
{
    /// <summary>Whether the error is within the bound.</summary>
    public bool Passed => Error <= Bound;
}

/// <summary>The speed of one kind of work, for the Gaussian family with four inputs. Transfers are included.</summary>
/// <param name="Work">As in <see cref="SelfTestCheck.Work"/>.</param>
/// <param name="DesignPoints">The size of the model.</param>
/// <param name="Unit">What is counted: rows of the matrix, points, likelihoods or gradients.</param>
/// <param name="PerSecond">On the device.</param>
/// <param name="HostPerSecond">On the host, for comparison. Where the device is the host itself, with its narrowest
/// vectors.</param>
internal sealed record SelfTestTiming(string Work, int DesignPoints, string Unit, double PerSecond, double HostPerSecond);

/// <summary>Every kernel, run on one device against the host.</summary>
internal sealed class DeviceSelfTest
{
    private readonly List<SelfTestCheck> checks = [];
    private readonly List<SelfTestTiming> timings = [];
    private readonly List<string> failures = [];

    private DeviceSelfTest(DeviceInfo device) => Device = device;

    /// <summary>The device that was tested.</summary>
    public DeviceInfo Device { get; }

    /// <summary>Each kind of work for each family.</summary>
    public IReadOnlyList<SelfTestCheck> Checks => checks;

    /// <summary>Empty unless every check passed.</summary>
    public IReadOnlyList<SelfTestTiming> Timings => timings;

    /// <summary>What the driver reported where a kernel did not compile or run.</summary>
    public IReadOnlyList<string> Failures => failures;

    /// <summary>Whether every kernel ran, and gave the host's answers.</summary>
    public bool Passed => failures.Count == 0 && checks.TrueForAll(check => check.Passed);

    /// <summary>
    /// Tests each of the devices named. A kernel that fails is reported in the result, and the others still run.
    /// </summary>
    /// <param name="name">As for <see cref="ComputeDevice.Open"/>. Here auto is the GPU that it would choose, or else the
    /// host.</param>
    /// <param name="options">The host's threads. Both precisions are always tested.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the test.</param>
    /// <exception cref="BadInputException">The name is not that of a device.</exception>
    /// <exception cref="DeviceException">A device is absent, or cannot be opened.</exception>
    public static IReadOnlyList<DeviceSelfTest> Run(
        string name, DeviceOptions options, IProgress<WorkProgress> progress, CancellationToken cancellation)
    {
        HostBackend host = ComputeDevice.OpenHost(options);
        DeviceEntry?[] entries = Array.ConvertAll(DeviceName.ParseList(name), device => device.Kind switch
        {
            DeviceName.Host => null,
            DeviceName.Auto => GpuHint.MayExist() ? Backends.BestOrFailure() : null,
            _ => device.Find(),
        });
        void Report(double done) => progress.Report(new("Testing", done / entries.Length));
        return [.. entries.Select((entry, index) => OpenAndTest(entry, host, share => Report(index + share), cancellation))];
    }

    /// <summary>Runs the test on a backend that is open already.</summary>
    private static DeviceSelfTest Test(DeviceInfo device, SelfTest test, Action<double> report, CancellationToken cancellation)
    {
        var result = new DeviceSelfTest(device);
        Family[] families = Enum.GetValues<Family>();
        WorkKind[] kinds = Enum.GetValues<WorkKind>();
        void Report() => report((result.checks.Count + result.timings.Count) / ((families.Length + 1.0) * kinds.Length));

        foreach (Family family in families)
        {
            foreach (WorkKind kind in kinds)
            {
                double error = double.NaN;
                result.Attempt(() => error = test.Check(family, kind, cancellation));
                result.checks.Add(new(Hyphenate(family), Hyphenate(kind), error, SelfTest.Bound(kind)));
                Report();
            }
        }
        foreach (WorkKind kind in kinds.TakeWhile(_ => result.Passed))
        {
            result.Attempt(() =>
            {
                (double onDevice, double onHost) = test.Time(kind, cancellation);
                result.timings.Add(new(Hyphenate(kind), test.TimedCount(kind), Unit(kind), onDevice, onHost));
            });
            Report();
        }
        return result;
    }

    private static DeviceSelfTest OpenAndTest(
        DeviceEntry? entry, HostBackend host, Action<double> report, CancellationToken cancellation)
    {
        // The host is held against its narrowest vectors, whose loops are compiled separately.
        if (entry is null)
        {
            var narrow = new HostBackend(host.Threads, HostKernels.OfWidth(128));
            return Test(new(host), new(host, narrow, GpuTiles.Shape), report, cancellation);
        }
        var session = new DeviceSession(entry);
        using IBackend backend = new DeviceBackend(session, host);
        return Test(new(entry), new(backend, host, session.Kernels.Shape), report, cancellation);
    }

    private static string Hyphenate(Enum name) => System.Text.Json.JsonNamingPolicy.KebabCaseLower.ConvertName(name.ToString());

    private static string Unit(WorkKind kind) => kind switch
    {
        WorkKind.Assembly => "rows",
        WorkKind.Likelihood => "likelihoods",
        WorkKind.Gradient => "gradients",
        WorkKind.Neighbourhoods => "neighbourhoods",
        _ => "points",
    };

    private void Attempt(Action step)
    {
        try
        {
            step();
        }
        catch (DeviceException failure)
        {
            if (!failures.Contains(failure.Message))
                failures.Add(failure.Message);
        }
    }
}
