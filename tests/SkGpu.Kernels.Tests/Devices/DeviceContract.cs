using System.Collections.Concurrent;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Host;
using static SkGpu.Kernels.Tests.Cases;

namespace SkGpu.Kernels.Tests.Devices;

/// <summary>The contract of every backend, and what only a device can get wrong: chunks, launches and residency.</summary>
[Trait("Category", "Devices")]
public abstract partial class DeviceContract : BackendContract
{
    // Compiling the kernels is most of these tests' time, so each device is opened once.
    private static readonly ConcurrentDictionary<string, DeviceSession> Sessions = [];

    private static readonly HostBackend Host = new(2);

    private readonly DeviceSession session;

    private protected DeviceContract(DeviceEntry entry)
    {
        session = Sessions.GetOrAdd(entry.Name, _ => new DeviceSession(entry));
        session.Limits = DeviceLimits.Of(entry.MemoryBytes, entry.Multiprocessors);
    }

    internal override IBackend Backend => new DeviceBackend(session, Host);

    /// <summary>
    /// With the contract's trends and points, these straddle the padding, the steps, both tiles and each size of team.
    /// </summary>
    protected override int[] Sizes =>
        [1, 2, 7, 8, 9, 14, 15, 16, 17, 24, 25, 31, 32, 33, 56, 57, 58, 62, 63, 64, 65, 127, 128, 129, 256, 257];

    private int Tile => session.Kernels.Shape.Rows;

    [SkippableFact]
    public void Every_kind_of_work_survives_being_cut_into_the_smallest_pieces()
    {
        session.Limits = session.Limits with
        {
            OperationsPerLaunch = 1,
            OperationsPerGroup = 1,
            TransferLength = 3 * Tile * (Tile + 3),
            ScratchLength = 1,
        };
        var workload = new Workload(Host, Family.Matern32, 2 * Tile + 3, 2, isWarped: true);
        Assert.All(
            Enum.GetValues<WorkKind>(), kind =>
                AssertMatchesHost(workload, kind, kind is < WorkKind.Likelihood or >= WorkKind.Grid ? 4 * Tile + 1 : 3));
    }

    [SkippableTheory, InlineData(15), InlineData(16), InlineData(17), InlineData(33), InlineData(256)]
    public void Any_number_of_inputs_matches_the_host(int inputs)
    {
        var workload = new Workload(Host, Family.Exponential, Tile / 2 + 3, inputs, isWarped: inputs % 2 == 1);
        Assert.All(Enum.GetValues<WorkKind>(), kind => AssertMatchesHost(workload, kind, 2));
    }

    [SkippableTheory, InlineData(-3), InlineData(-2), InlineData(-1)]
    public void The_trend_rows_may_fall_on_either_side_of_a_block_edge(int shift) =>
        AssertMatchesHost(new Workload(Host, Family.Gaussian, 2 * Tile + shift, 2), WorkKind.Mse, 5);

    [SkippableFact]
    public void Large_likelihoods_and_gradients_match_the_host()
    {
        // On a GPU's tiles, each thread of the gradient then has more than one block.
        var workload = new Workload(Host, Family.Gaussian, 12 * Tile - 13, 1, isWarped: true);
        AssertMatchesHost(workload, WorkKind.Likelihood, 2);
        AssertMatchesHost(workload, WorkKind.Gradient, 1);
    }

    /// <summary>With a condition number near 10¹², each is good to about four digits.</summary>
    [SkippableFact]
    public void A_gradient_with_jitter_matches_the_host()
    {
        LikelihoodProblem problem = Problem(Family.Gaussian, Tile + 6, 1, 2) with { IsRestricted = true };
        GradientTask expected = new(problem), actual = new(problem);
        foreach (GradientTask task in (GradientTask[])[expected, actual])
            ((double[])[1, 1e-15, 0, 3, 0]).CopyTo(task.Parameters, 0);
        Host.Differentiate([expected], default);
        Backend.Differentiate([actual], default);
        Assert.Equal(1e-10, actual.Terms.Jitter);
        AssertClose(problem.LogLikelihood(expected.Terms, 1), problem.LogLikelihood(actual.Terms, 1), 1e-4);
        Assert.All(expected.Gradient.Zip(actual.Gradient), pair => AssertClose(pair.First, pair.Second, 1e-3));
    }

    [SkippableFact]
    public void A_failed_gradient_does_not_spoil_its_batches()
    {
        LikelihoodProblem problem = Problem(Family.Gaussian, 21, 1);
        GradientTask[] tasks = [.. Enumerable.Range(0, 7).Select(_ => new GradientTask(problem))];
        foreach (GradientTask task in tasks)
            Cases.Parameters(problem, 1).CopyTo(task.Parameters, 0);
        tasks[2].Parameters[Kernels.Parameters.NoiseScale] = -50;
        Backend.Differentiate(tasks, default);

        Assert.True(tasks[2].Terms.Failed);
        Assert.All(tasks[2].Gradient, slope => Assert.Equal(0, slope));
        Assert.NotEqual(0, tasks[0].Gradient[Kernels.Parameters.Scale(0)]);
        Assert.All(tasks.Except([tasks[2]]), task => Assert.Equal(tasks[0].Gradient, task.Gradient));
    }

    [SkippableFact]
    public void A_known_trend_adds_nothing_to_the_mse()
    {
        LikelihoodProblem problem = Problem(Family.Gaussian, Tile, 2, 3);
        double[] parameters = Cases.Parameters(problem, 1), points = Uniform(new(1), 2 * 5), mean = new double[5],
            expected = new double[5], actual = new double[5];
        PredictionModel estimated = Model(problem, parameters), plain = Model(Problem(Family.Gaussian, Tile, 2, 0), parameters);
        var known = new PredictionModel(() => plain.Whitening)
        {
            Function = estimated.Function,
            Encoder = estimated.Encoder,
            Design = estimated.Design,
            Weights = estimated.Weights,
            Offset = 0,
            Variance = estimated.Variance,
        };
        Host.Predict(plain, points, mean, expected, false, default);
        Backend.Predict(known, points, mean, actual, false, default);
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) < 1e-12);
    }

    [SkippableFact]
    public void Threads_may_share_the_device()
    {
        Workload[] workloads = [new(Host, Family.Gaussian, 9, 1), new(Host, Family.Gaussian, 20, 3)];
        Parallel.For(0, 12, job => AssertMatchesHost(workloads[job % 2], (WorkKind)(job / 2), 3));
    }

    [SkippableFact]
    public void No_work_is_no_error()
    {
        var workload = new Workload(Host, Family.Gaussian, 9, 1);
        Assert.All(Enum.GetValues<WorkKind>(), kind => Assert.Empty(workload.Prepare(kind, 0, default)(Backend)));
    }

    [SkippableFact]
    public void The_self_test_passes_and_runs_every_kernel()
    {
        var test = new SelfTest(Backend, Host, session.Kernels.Shape);
        foreach (Family family in Enum.GetValues<Family>())
        {
            foreach (WorkKind kind in Enum.GetValues<WorkKind>())
                Assert.InRange(test.Check(family, kind, default), 0, SelfTest.Bound(kind));
        }
        Assert.Equal(session.Kernels.All.Count(), session.LoadedKernels);
    }

    private void AssertMatchesHost(Workload workload, WorkKind kind, int items) =>
        Assert.InRange(workload.Error(kind, items, Backend, Host, default), 0, SelfTest.Bound(kind));
}

public sealed class CpuAcceleratorTests() : DeviceContract(DeviceCatalogue.CpuAccelerator)
{
    protected override int[] Sizes => [1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 25];
}

/// <summary>A real OpenCL driver, with the tile shapes that a GPU gets.</summary>
public sealed class PoclTests() : DeviceContract(Find())
{
    [SkippableFact]
    public void A_kernel_that_the_driver_refuses_is_reported_with_its_log()
    {
        var session = new DeviceSession(Find()) { MendSource = (_, _) => "#error no such luck\n" };
        using var backend = new DeviceBackend(session, new(1));
        var refusal = Assert.Throws<DeviceException>(() => backend.Assemble(new(Family.Gaussian, 0, 1), [0], [0], new double[1]));
        Assert.Matches("(?s)^opencl:.*could not compile.*no such luck", refusal.Message);
    }

    private static DeviceEntry Find()
    {
        DeviceEntry entry = DeviceCatalogue.OpenCl.FirstOrDefault(found => Needs.IsPocl(found.Driver));
        Needs.Pocl(entry is not null);
        return entry;
    }
}
