using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Dispatch;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Tests.Dispatch;

public sealed class AutoBackendTests
{
    // To a host this slow, any job is worth a GPU.
    private const double Crawl = 1, Fast = 1e13;

    private static readonly HostBackend Host = new(1);

    private readonly Workload workload = new(Host, Family.Matern32, 20, 2);
    private readonly WarningList warnings = new();

    public static TheoryData<string> Kinds => [.. Enum.GetNames<WorkKind>()];

    [Theory, MemberData(nameof(Kinds))]
    public void A_small_job_does_not_even_look_for_a_gpu(string kind)
    {
        using var auto = new AutoBackend(Host, 1e11, () => throw new InvalidOperationException("It looked."), warnings);
        AssertRight(auto, Enum.Parse<WorkKind>(kind));
        Assert.Equal("cpu", auto.Name);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void A_large_job_goes_to_the_gpu(string kind)
    {
        var gpu = new MockDevice();
        using (AutoBackend auto = Auto(() => gpu))
        {
            AssertRight(auto, Enum.Parse<WorkKind>(kind));
            Assert.Equal("mock:0", auto.Name);
        }

        // The mock takes a mixture member by member, and there are two reductions.
        Assert.Equal(kind switch { nameof(WorkKind.Links) => 3, nameof(WorkKind.Reduction) => 2, _ => 1 }, gpu.Calls.Count);
        Assert.True(gpu.IsDisposed);
        Assert.Empty(warnings.Items);
    }

    [Fact]
    public void Small_batches_add_up_until_the_gpu_is_worth_opening()
    {
        // A batch is 5 points × 20 correlations × 50 operations, which takes this host about a third of a second.
        var gpu = new MockDevice();
        using var auto = new AutoBackend(Host, 15_000, () => new(Fast, Fast, () => gpu), warnings);
        string[] names = [.. Enumerable.Range(0, 20).Select(_ =>
        {
            AssertRight(auto, WorkKind.Mean);
            return auto.Name;
        })];
        Assert.InRange(Array.IndexOf(names, "mock:0"), 10, 14);
        Assert.Equal(names.Count(name => name == "mock:0"), gpu.Calls.Count);
    }

    /// <summary>As above, a batch takes a third of a second, and the GPU is opened for three seconds' saving.</summary>
    [Theory, InlineData(8, 1, 1, false), InlineData(12, 1, 1, true), InlineData(4, 3, 1, true), InlineData(6, 1, 2, true)]
    public void An_announced_job_counts_whole_from_its_first_step(int steps, int innerSteps, int calls, bool repays)
    {
        using var auto = new AutoBackend(Host, 15_000, () => new(Fast, Fast, () => new MockDevice()), warnings);
        using (auto.Expect(steps))
        using (auto.Expect(innerSteps))
        {
            for (int call = 0; call < calls; call++)
                AssertRight(auto, WorkKind.Mean);
        }
        Assert.Equal(repays ? "mock:0" : "cpu", auto.Name);
    }

    [Fact]
    public async Task An_announcement_holds_only_for_its_own_job_and_step()
    {
        using var auto = new AutoBackend(Host, 15_000, () => throw new InvalidOperationException("It looked."), warnings);
        var announced = new TaskCompletionSource();
        Task otherJob = announced.Task.ContinueWith(_ => AssertRight(auto, WorkKind.Mean), TaskScheduler.Default);
        using (auto.Expect(1000))
        {
            announced.SetResult();
            await otherJob;
        }
        AssertRight(auto, WorkKind.Mean);
    }

    [Fact]
    public void No_size_of_job_takes_a_card_that_is_slower_than_the_host()
    {
        using var auto = new AutoBackend(Host, 15_000, () => new(10_000, 10_000, () => new MockDevice()), warnings);
        using (auto.Expect(1e9))
            AssertRight(auto, WorkKind.Likelihood);
        Assert.Equal("cpu", auto.Name);
    }

    [Fact]
    public void A_card_that_is_slow_in_doubles_gets_only_mixed_precision()
    {
        var gpu = new MockDevice();
        var large = new Workload(Host, Family.Gaussian, 300, 1);
        using var auto = new AutoBackend(Host, Crawl, () => new(Crawl / 2, Fast, () => gpu), warnings);
        large.Prepare(WorkKind.Mse, 1, default)(auto);
        Assert.Empty(gpu.Calls);
        large.Prepare(WorkKind.MixedMse, 1, default)(auto);
        Assert.Single(gpu.Calls);
    }

    [Fact]
    public void A_card_that_is_slow_in_doubles_gets_the_mean_in_single_precision()
    {
        using var auto = new AutoBackend(Host, Crawl, () => new(Crawl / 2, Fast, () => new MockDevice()), warnings);
        AssertRight(auto, WorkKind.Mean);
        Assert.Equal("cpu", auto.Name);
        AssertRight(auto, WorkKind.SingleMean);
        Assert.Equal("mock:0", auto.Name);
    }

    [Fact]
    public void A_preparation_counts_once_and_leaves_the_announcement_standing()
    {
        using var auto = new AutoBackend(Host, 15_000, () => new(Fast, Fast, () => new MockDevice()), warnings);
        using IDisposable job = auto.Expect(1000);
        using (auto.Once())
            AssertRight(auto, WorkKind.Mean);
        Assert.Equal("cpu", auto.Name);
        AssertRight(auto, WorkKind.Mean);
        Assert.Equal("mock:0", auto.Name);
    }

    [Fact]
    public void With_no_gpu_the_host_works_without_a_warning()
    {
        using var auto = new AutoBackend(Host, Crawl, () => null, warnings);
        AssertRight(auto, WorkKind.Mse);
        Assert.True(auto.UsesHostOnly);
        Assert.Empty(warnings.Items);
    }

    [Theory, MemberData(nameof(Kinds))]
    public void A_gpu_lost_in_the_middle_of_a_job_loses_no_row(string kind)
    {
        var gpu = new MockDevice { SoundCalls = 2 };
        using AutoBackend auto = Auto(() => gpu);
        for (int batch = 0; batch < 4; batch++)
            AssertRight(auto, Enum.Parse<WorkKind>(kind));
        Assert.Equal(3, gpu.Calls.Count);
        AssertHandedOver(auto, "mock:0 was lost");
    }

    [Fact]
    public void Threads_that_lose_the_gpu_together_get_one_warning()
    {
        using AutoBackend auto = Auto(() => new MockDevice { SoundCalls = 3 });
        Parallel.For(0, 24, _ => AssertRight(auto, WorkKind.Mse));
        AssertHandedOver(auto, "was lost");
    }

    [Theory, InlineData(1e-8), InlineData(double.NaN)]
    public void A_gpu_that_fails_its_self_test_gets_no_work(double fault)
    {
        using AutoBackend auto = Auto(() => Backends.Admit(new MockDevice { MseFault = fault }, "mock:0", GpuTiles.Shape, Host));
        AssertRight(auto, WorkKind.Mse);
        AssertHandedOver(auto, "failed its self-test");
    }

    [Fact, Trait("Category", "Devices")]
    public void A_gpu_without_doubles_gets_no_work()
    {
        DeviceEntry entry = Gpu("opencl:0", Fast) with { Obstacle = "it has no double precision" };
        using var auto = new AutoBackend(Host, Crawl, () => Backends.Offer(entry, Host, warnings), warnings);
        AssertRight(auto, WorkKind.Mse);
        AssertHandedOver(auto, "no double precision");
        Assert.Contains(
            "no double precision", Assert.Throws<DeviceException>(() => Backends.Open(entry, Host, warnings)).Message);
    }

    [Fact, Trait("Category", "Devices")]
    public void A_device_that_runs_out_of_memory_hands_over()
    {
        DeviceLimits limits = DeviceLimits.Of(1 << 20, 1) with { MemoryBytes = 2000 };
        using AutoBackend auto = Auto(() => new DeviceBackend(new(DeviceCatalogue.CpuAccelerator, limits), Host));
        AssertRight(auto, WorkKind.Mse);
        AssertHandedOver(auto, "of its memory");
    }

    [Fact, Trait("Category", "Devices")]
    public void The_fastest_usable_gpu_is_chosen_and_cuda_before_opencl()
    {
        DeviceEntry slow = Gpu("cuda:0", 1), fast = Gpu("cuda:1", 2), other = Gpu("opencl:0", 3);
        DeviceEntry unusable = Gpu("cuda:2", 9) with { Obstacle = "it is too new" }, processor = other with { IsGpu = false };
        Assert.Same(fast, Backends.Best([slow, fast, unusable], () => [other]));
        Assert.Same(other, Backends.Best([unusable], () => [other]));
        Assert.Same(unusable, Backends.Best([unusable], () => [processor]));
        Assert.Null(Backends.Best([], () => [processor]));
    }

    private static DeviceEntry Gpu(string name, double rate) =>
        DeviceCatalogue.CpuAccelerator with { Name = name, IsGpu = true, Rates = (rate, rate) };

    private AutoBackend Auto(Func<IBackend> open) => new(Host, Crawl, () => new(Fast, Fast, open), warnings);

    private void AssertRight(IBackend auto, WorkKind kind) =>
        Assert.Equal(workload.Prepare(kind, 5, default)(Host), workload.Prepare(kind, 5, default)(auto));

    private void AssertHandedOver(AutoBackend auto, string cause)
    {
        Assert.Matches($"{cause}.* The host does the work instead", Assert.Single(warnings.Items));
        Assert.Equal("cpu", auto.Name);
    }
}
