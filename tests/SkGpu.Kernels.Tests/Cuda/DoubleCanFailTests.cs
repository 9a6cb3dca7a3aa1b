using ILGPU;
using SkGpu.Kernels.Devices;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>Broken kernels and a careless host, each of which the double must notice.</summary>
public sealed class DoubleCanFailTests : DoubleTest
{
    [SkippableTheory]
    [InlineData("bar.sync", "// bar.sync"), InlineData("setp.lt.s32", "setp.le.s32"), InlineData("st.shared", "// st.shared")]
    [InlineData("sub.f64", "add.f64")]
    public void A_mutated_kernel_fails_the_self_test(string original, string mutant)
    {
        Set("REPLACE", original);
        Set("WITH", mutant);
        DeviceSession session = Open();
        var test = new SelfTest(new DeviceBackend(session, Host), Host, session.Kernels.Shape);
        void Require(WorkKind kind) => test.Require(Correlations.Family.Gaussian, kind, Card.Title);
        string message = Assert.Throws<DeviceException>(() => Array.ForEach(Enum.GetValues<WorkKind>(), Require)).Message;
        Assert.Matches("failed its self-test|unspecified launch failure", message);
    }

    [SkippableFact]
    public void The_order_of_groups_and_warps_changes_no_bit()
    {
        var backend = new DeviceBackend(Open(), Host);
        var workload = new Workload(Host, Correlations.Family.Gaussian, 131, 2, isWarped: true);
        double[] Results() => [.. Enum.GetValues<WorkKind>().SelectMany(kind => workload.Prepare(kind, 3, default)(backend))];
        double[] forwards = Results();
        Set("BACKWARDS", "1");
        Assert.Equal(forwards, Results());
    }

    [SkippableFact]
    public void A_race_between_groups_shows_in_the_reverse_order()
    {
        DeviceSession session = Open();
        Assert.Equal(2, Launch(session, WriteGroup, groups: 3, threads: 1, length: 1)[0]);
        Set("BACKWARDS", "1");
        Assert.Equal(0, Launch(session, WriteGroup, groups: 3, threads: 1, length: 1)[0]);
    }

    [SkippableFact]
    public void A_write_past_the_end_is_named() =>
        AssertViolates(WriteThread, 33, "Kernel_WriteThread: st.f64 at byte 256 is outside a buffer of 256");

    [SkippableFact]
    public void A_barrier_that_some_lanes_miss_is_named() => AssertViolates(OddWait, 32, "only some threads of a warp");

    [SkippableFact]
    public void A_barrier_that_a_warp_misses_is_named() => AssertViolates(FirstWarpWaits, 64, "do not reach the same barrier");

    [SkippableFact]
    public void A_shuffle_that_some_lanes_miss_is_named() => AssertViolates(OddShuffle, 32, "only some of the lanes");

    [SkippableFact]
    public void Memory_that_nothing_wrote_is_nan()
    {
        double[] values = Launch(Open(), WriteThread, groups: 1, threads: 2, length: 3);
        Assert.Equal([0, 1, double.NaN], values);
    }

    [SkippableFact]
    public void A_buffer_changed_while_its_upload_is_in_flight_is_named()
    {
        DeviceSession session = Open();
        session.Run(() => session.Stream(1, (_, channel) =>
        {
            Span<double> staged = channel.Stage(1);
            staged[0] = 1;
            channel.Upload();
            staged[0] = 2;
        }), default);
        Assert.Contains("changed a buffer while its upload was in flight", Assert.Single(Violations));
    }

    [SkippableFact]
    public void A_stream_does_not_see_the_work_of_one_that_was_not_waited_for()
    {
        DeviceSession session = Open();
        double seen = 0;
        session.Run(() =>
        {
            ArrayView<double> shared = session.Memory.Allocate(1).View;
            session.Stream(2, (chunk, channel) =>
            {
                channel.Stage(1)[0] = 7;
                if (chunk == 0)
                {
                    channel.Upload(shared);
                    return;
                }
                channel.Download(shared);
                seen = channel.Wait()[0];
            });
        }, default);
        Assert.Equal(double.NaN, seen);
    }

    private static void WriteGroup(int _, ArrayView<double> values) => values[0] = Grid.IdxX;

    private static void WriteThread(int _, ArrayView<double> values) => values[Group.IdxX] = Group.IdxX;

    private static void OddWait(int _, ArrayView<double> values)
    {
        if (Group.IdxX % 2 == 1)
            Group.Barrier();
        values[0] = 1;
    }

    private static void FirstWarpWaits(int _, ArrayView<double> values)
    {
        if (Group.IdxX < 32)
            Group.Barrier();
        values[0] = 1;
    }

    private static void OddShuffle(int _, ArrayView<double> values)
    {
        if (Group.IdxX % 2 == 1)
            values[0] = Warp.ShuffleXor(Group.IdxX, 1);
    }

    private void AssertViolates(Action<int, ArrayView<double>> kernel, int threads, string rule)
    {
        var failure = Assert.Throws<DeviceException>(() => Launch(Open(), kernel, groups: 1, threads, length: 32));
        Assert.Contains("unspecified launch failure", failure.Message);
        Assert.Contains(rule, Assert.Single(Violations));
    }
}
