using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Devices;
using SkGpu.Kernels.Dispatch;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Tests.Dispatch;

/// <summary>The contract holds when every call is cut into the smallest pieces, for three devices.</summary>
public sealed class SharedBackendTests : BackendContract
{
    private static readonly HostBackend Host = new(1);

    private readonly Workload workload = new(Host, Family.Gaussian, 9, 2);

    internal override IBackend Backend => Share(new MockDevice(), new MockDevice(), new MockDevice());

    protected override int[] Sizes => [1, 2, 9, 33];

    [Fact]
    public void A_free_device_takes_over_the_pieces_of_a_busy_one_and_the_order_is_kept()
    {
        const int Points = 200;
        using var busyStarted = new ManualResetEventSlim();
        using var left = new CountdownEvent(Points);
        var busy = new MockDevice
        {
            OnCall = points =>
            {
                left.Signal(points);
                busyStarted.Set();
                Assert.True(left.Wait(TimeSpan.FromMinutes(2)));
            },
        };
        var free = new MockDevice
        {
            OnCall = points =>
            {
                Assert.True(busyStarted.Wait(TimeSpan.FromMinutes(2)));
                left.Signal(points);
            },
        };
        Assert.Equal(0, workload.Error(WorkKind.Mse, Points, Share(busy, free), Host, default));
        Assert.InRange(Assert.Single(busy.Calls), 1, Points / 4);
        Assert.Equal(Points, busy.Calls.Concat(free.Calls).Sum());
    }

    [Fact]
    public void A_named_device_that_is_lost_is_an_error()
    {
        SharedBackend shared = Share(new MockDevice("mock:0") { SoundCalls = 1 }, new MockDevice("mock:1") { SoundCalls = 1 });
        Assert.Equal("mock:0,mock:1", shared.Name);
        Assert.Contains(
            "was lost", Assert.Throws<DeviceException>(() => workload.Prepare(WorkKind.Mean, 99, default)(shared)).Message);
    }

    private static SharedBackend Share(params IBackend[] devices) => new(devices) { OperationsPerPiece = 1 };
}
