using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Dispatch;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>What a card is asked to do for a job, counted on the double.</summary>
public sealed class FeedTests : DoubleTest
{
    [SkippableTheory]
    [InlineData(nameof(WorkKind.Mean), 3), InlineData(nameof(WorkKind.Mse), 4), InlineData(nameof(WorkKind.Neighbourhoods), 1)]
    public void A_job_and_its_self_test_compile_only_the_kernels_that_it_needs(string kind, int kernels)
    {
        DeviceSession session = Open();
        IBackend backend = Backends.Admit(new DeviceBackend(session, Host), Card.Title, session.Kernels.Shape, Host);
        Assert.Equal(0, session.LoadedKernels);
        new Workload(Host, Family.Matern52, 9, 2).Prepare(Enum.Parse<WorkKind>(kind), 1, default)(backend);
        Assert.Equal(kernels, session.LoadedKernels);
    }

    [SkippableFact]
    public void A_batch_of_gradients_takes_the_launches_of_one_and_no_matrix_travels()
    {
        const int Count = 70, Batch = 9;
        var backend = new DeviceBackend(Open(), Host);
        var workload = new Workload(Host, Family.Gaussian, Count, 2);
        workload.Prepare(WorkKind.Gradient, Batch, default)(backend);

        // Three steps of three launches, between two to assemble and two to end.
        Assert.Equal(13, Counted("cuLaunchKernel"));
        Assert.InRange(Counted("bytes up") + Counted("bytes down"), 1, Count * Count * sizeof(double) / 2);
    }

    [SkippableTheory, InlineData(nameof(WorkKind.Grid), "bytes up"), InlineData(nameof(WorkKind.Reduction), "bytes down")]
    public void Less_than_a_byte_a_point_goes_up_for_a_grid_or_comes_down_from_a_reduction(string kind, string direction)
    {
        const int Points = 20_000;
        var backend = new DeviceBackend(Open(), Host);
        var work = new Workload(Host, Family.Gaussian, 3, 2).Prepare(Enum.Parse<WorkKind>(kind), Points, default);
        work(backend);
        long before = Counted(direction);
        work(backend);
        Assert.InRange(Counted(direction) - before, 1, Points / 10);
    }

    /// <summary>The card has no room for all the models, so a call evicts that of one which may be in flight.</summary>
    [SkippableFact]
    public async Task Calls_that_overlap_free_nothing_in_flight()
    {
        using var session = new DeviceSession(Card, DeviceLimits.Of(Card.MemoryBytes, 1) with { MemoryBytes = 400_000 });
        var backend = new DeviceBackend(session, Host);
        double Work(int count)
        {
            var workload = new Workload(Host, Family.Gaussian, count, 1);
            return Enumerable.Range(0, 6).Select(_ => workload.Error(WorkKind.Mse, 3, backend, Host, default))
                .Aggregate(Math.Max);
        }
        double[] errors = await Task.WhenAll(Enumerable.Range(120, 3).Select(count =>
            Task.Factory.StartNew(() => Work(count), default, TaskCreationOptions.LongRunning, TaskScheduler.Default)));
        Assert.All(errors, error => Assert.InRange(error, 0, 1e-10));
        Assert.Empty(Violations);
    }
}
