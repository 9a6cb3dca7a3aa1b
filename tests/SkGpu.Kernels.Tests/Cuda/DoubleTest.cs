using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Tests.Cuda;

[CollectionDefinition(nameof(DoubleTest), DisableParallelization = true)]
public sealed class AloneOnTheDouble;

/// <summary>A test that has the double to itself, so that it can change the settings and read the ledger.</summary>
[Collection(nameof(DoubleTest)), Trait("Category", "Devices")]
public abstract class DoubleTest : IDisposable
{
    private readonly List<string> changed = [];
    private readonly List<DeviceSession> sessions = [];

    private protected DoubleTest()
    {
        Card = TestDriver.Double;
        Before = TestDriver.Ledger;
    }

    private protected static HostBackend Host { get; } = new(1);

    private protected DeviceEntry Card { get; }

    private protected Ledger Before { get; }

    /// <summary>The rules that this test has broken.</summary>
    private protected string[] Violations => TestDriver.Violations[Before.Violations.Length..];

    public void Dispose()
    {
        changed.ForEach(name => TestDriver.Set(name, ""));
        sessions.ForEach(session => session.Dispose());
        GC.SuppressFinalize(this);
    }

    /// <summary>How far one kind of work is from the host's answers, on a model of more than one tile.</summary>
    private protected static double Error(DeviceSession session, WorkKind kind) =>
        new Workload(Host, Family.Gaussian, 69, 2).Error(kind, 3, new DeviceBackend(session, Host), Host, default);

    /// <summary>Runs a kernel on a buffer of its own, and returns the buffer.</summary>
    private protected static double[] Launch(
        DeviceSession session, Action<int, ArrayView<double>> kernel, int groups, int threads, int length)
    {
        double[] results = [];
        session.Run(() => session.Stream(1, (_, channel) =>
        {
            ArrayView<double> values = session.Memory.Allocate(length).View;
            channel.Launch(new DeviceKernel<ArrayView<double>>(kernel, threads), groups, operationsPerGroup: 1, values);
            channel.Download(values);
        }, (_, values) => results = values.ToArray()), default);
        return results;
    }

    private protected DeviceSession Open()
    {
        sessions.Add(new(Card));
        return sessions[^1];
    }

    /// <summary>Holds until the test ends.</summary>
    private protected void Set(string name, string value)
    {
        changed.Add(name);
        TestDriver.Set(name, value);
    }

    /// <summary>How much a count of the ledger has risen in this test.</summary>
    private protected long Counted(string count) => TestDriver.Ledger[count] - Before[count];
}
