using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Tests.Devices;

/// <summary>Launches, streams and memory, which are the same code for every device.</summary>
[Trait("Category", "Devices")]
public sealed class SessionTests : IDisposable
{
    private const int Bound = 1 << 16;

    private static readonly HostBackend Host = new(1);

    private readonly DeviceSession session = new(
        DeviceCatalogue.CpuAccelerator, DeviceLimits.Of(1 << 16, 1) with { MemoryBytes = Bound, OperationsPerLaunch = 1e6 });

    [Fact]
    public void A_long_job_is_cut_into_launches_within_the_limit()
    {
        double[] launchSizes = [];
        var kernel = new DeviceKernel<ArrayView<double>>(WriteLaunchSize, 1);
        Run(() => session.Stream(1, (_, channel) =>
        {
            ArrayView<double> sizes = channel.Scratch(8);
            channel.Launch(kernel, groups: 8, operationsPerGroup: 3e5, sizes);
            channel.Download(sizes);
        }, (_, sizes) => launchSizes = sizes.ToArray()));
        Assert.Equal([3, 3, 3, 3, 3, 3, 2, 2], launchSizes);
    }

    [Fact]
    public void A_chunk_starts_on_the_other_stream_before_the_last_is_read()
    {
        List<string> order = [];
        List<Channel> channels = [];
        Run(() => session.Stream(3, (chunk, channel) =>
        {
            order.Add($"start {chunk}");
            channels.Add(channel);
            channel.Stage(1)[0] = 10 + chunk;
            channel.Download(channel.Upload());
        }, (_, results) => order.Add($"read {results[0]}")));
        Assert.Equal(["start 0", "start 1", "read 10", "start 2", "read 11", "read 12"], order);
        Assert.NotSame(channels[0], channels[1]);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void Another_threads_call_follows_without_a_gap_and_each_keeps_its_own_failure(bool doesFirstFail)
    {
        List<string> order = [];
        Thread second = null;
        ChunkJob Job(string name) => new(2, (chunk, channel) =>
        {
            order.Add($"start {name}{chunk}");
            channel.Stage(1)[0] = chunk;
            channel.Download(channel.Upload());
            if ((name, chunk) != ("a", 1))
                return;
            second.Start();
            SpinWait.SpinUntil(() => second.ThreadState == ThreadState.WaitSleepJoin);
        }, (_, results) =>
        {
            order.Add($"read {name}{results[0]}");
            if (doesFirstFail && (name, results[0]) == ("a", 1))
                throw new ArithmeticException();
        });
        second = new(() => session.Relay(() => Job("b"), default));
        Exception failure = Record.Exception(() => session.Relay(() => Job("a"), default));
        second.Join();
        Assert.Equal(["start a0", "start a1", "read a0", "start b0", "read a1", "start b1", "read b0", "read b1"], order);
        Assert.Equal(doesFirstFail ? typeof(ArithmeticException) : null, failure?.GetType());
    }

    [Fact]
    public void What_is_kept_is_uploaded_once_and_the_least_recently_used_gives_way()
    {
        List<string> uploads = [];
        foreach (string owner in (string[])["a", "b", "a", "c", "a", "b"])
            Run(() => session.Memory.Keep(owner, "part", Bound / sizeof(double) / 2, _ => uploads.Add(owner)));
        Assert.Equal(["a", "b", "c", "b"], uploads);
        Assert.Equal(Bound, session.Memory.UsedBytes);
    }

    [Fact]
    public void A_model_stays_resident()
    {
        LikelihoodProblem problem = Cases.Problem(Family.Gaussian, 9, 1);
        PredictionModel model = Cases.Model(problem, Cases.Parameters(problem, 1));
        double[] first = new double[1], second = new double[1];
        var backend = new DeviceBackend(session, Host);
        backend.Predict(model, [0.5], first, [], false, default);
        Array.Clear(model.Weights);
        backend.Predict(model, [0.5], second, [], false, default);
        Assert.NotEqual(0, first[0]);
        Assert.Equal(first, second);
    }

    [Fact]
    public void More_points_than_the_memory_holds_stream_through_it()
    {
        const int Inputs = 16, Points = Bound / sizeof(double) / Inputs + 1;
        var workload = new Workload(Host, Family.Gaussian, 3, Inputs);
        Assert.InRange(workload.Error(WorkKind.Mean, Points, new DeviceBackend(session, Host), Host, default), 0, 1e-10);
    }

    [Fact]
    public void A_model_that_cannot_fit_is_refused_and_the_device_works_on()
    {
        var backend = new DeviceBackend(session, Host);
        double Error(int count) => new Workload(Host, Family.Gaussian, count, 1).Error(WorkKind.Mse, 1, backend, Host, default);
        Assert.Matches("^ilgpu-cpu .* needs .* MB of its memory", Assert.Throws<DeviceException>(() => Error(200)).Message);
        Assert.InRange(Error(9), 0, 1e-10);
    }

    [Fact]
    public void A_buffer_that_32_bits_cannot_index_as_floats_is_refused() =>
        Assert.Contains("can index", Assert.Throws<DeviceException>(() => Run(() => session.Memory.Allocate(1L << 30))).Message);

    [Fact]
    public void A_job_cancelled_between_chunks_stops_there()
    {
        using var source = new CancellationTokenSource();
        int started = 0;
        Assert.Throws<OperationCanceledException>(() => session.Run(() => session.Stream(9, (_, _) =>
        {
            if (++started == 2)
                source.Cancel();
        }), source.Token));
        Assert.Equal(2, started);
    }

    public void Dispose() => session.Dispose();

    private static void WriteLaunchSize(int firstGroup, ArrayView<double> sizes) => sizes[firstGroup + Grid.IdxX] = Grid.DimX;

    private void Run(Action job) => session.Run(job, default);
}
