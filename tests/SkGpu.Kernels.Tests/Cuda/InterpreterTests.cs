using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using SkGpu.Kernels.Devices;

namespace SkGpu.Kernels.Tests.Cuda;

/// <summary>The double's instructions beyond those that the contract covers, and its counts.</summary>
public sealed class InterpreterTests : DoubleTest
{
    [SkippableFact]
    public void Shuffles_read_the_lanes_that_ptx_defines()
    {
        IEnumerable<double> expected =
            from thread in Enumerable.Range(0, 64)
            let first = thread / 32 * 32
            from source in (int[])
            [
                thread + 3 < first + 32 ? thread + 3 : thread, thread - 3 >= first ? thread - 3 : thread, thread ^ 5, first + 7,
                thread / 8 * 8 + 2,
            ]
            select (double)source;
        Assert.Equal(expected, Launch(Open(), Shuffles, groups: 1, threads: 64, length: 5 * 64));
    }

    [SkippableFact]
    public void Lanes_meet_again_after_loops_of_different_lengths() => Assert.Equal(
        Enumerable.Range(0, 32).Select(lane => (double)Enumerable.Range(0, lane ^ 1).Sum(Step)),
        Launch(Open(), UnevenLoops, groups: 1, threads: 32, length: 32));

    [SkippableFact]
    public void Atomics_and_voting_barriers_see_every_thread() =>
        Assert.Equal([70 * 69 / 2, 69, 24, 5, 7], Launch(Open(), AtomicsAndVotes, groups: 1, threads: 70, length: 5));

    [SkippableFact]
    public void Single_precision_is_rounded_and_its_exponential_is_near()
    {
        Set("REPLACE", "neg.f32");
        Set("WITH", "ex2.approx.ftz.f32");
        double[] results = Launch(Open(), Singles, groups: 1, threads: 4, length: 8);
        for (int thread = 0; thread < 4; thread++)
        {
            Assert.Equal(thread / 3f, results[thread]);
            Assert.Equal(Math.Pow(2, thread / 3f), results[4 + thread], 3e-7);
        }
    }

    [SkippableFact]
    public void Vectors_are_loaded_and_stored_whole()
    {
        Assert.Equal([1, 0, 3, 2], Launch(Open(), SwapPairs, groups: 1, threads: 2, length: 4));
        Assert.Contains(TestDriver.Ledger.Kernels["Kernel_SwapPairs"].Issued.Keys, opcode => opcode.Contains("ld.v2"));
    }

    [SkippableFact]
    public void Grids_and_groups_have_two_dimensions()
    {
        using Context context = DeviceSession.CreateContext();
        using Accelerator accelerator = Card.Device.CreateAccelerator(context);
        using var cells = accelerator.Allocate1D<int>(6 * 4 * 2 * 5);
        accelerator.LoadStreamKernel<ArrayView<int>>(NumberCells)(
            new KernelConfig(new Index2D(6, 2), new Index2D(4, 5)), cells.View);
        Assert.Equal(Enumerable.Range(0, 240).Select(cell => 100 * (cell / 24) + cell % 24), cells.GetAsArray1D());
    }

    [SkippableFact]
    public void Launches_and_instructions_are_counted()
    {
        DeviceSession session = Open();
        Launch(session, WriteOne, groups: 127, threads: 33, length: 1);
        Launch(session, WriteOne, groups: 128, threads: 33, length: 1);
        KernelCounts counts = TestDriver.Ledger.Kernels["Kernel_WriteOne"];
        Assert.Equal((2, 255), (counts.Launches, counts.Groups));
        Assert.Equal((2 * 255, 33 * 255), (counts.Issued["st.f64"], counts.Threads["st.f64"]));
        Assert.Equal(counts.Issued.Values.Sum(), counts.Instructions);
        Assert.Equal(counts.Instructions / 255 * 128, counts.Wide);
    }

    [SkippableFact]
    public void An_idle_card_skips_only_large_launches()
    {
        Set("IDLE", "8");
        DeviceSession session = Open();
        Assert.Equal([5], Launch(session, WriteFive, groups: 7, threads: 1, length: 1));
        Assert.InRange(Launch(session, WriteFive, groups: 8, threads: 1, length: 1)[0], 0.25, 0.75);
        Assert.Equal(1, TestDriver.Ledger.Kernels["Kernel_WriteFive"].Launches);
    }

    private static void WriteOne(int _, ArrayView<double> values) => values[0] = 1;

    private static void WriteFive(int _, ArrayView<double> values) => values[0] = 5;

    private static void Shuffles(int _, ArrayView<double> values)
    {
        int thread = Group.IdxX;
        values[5 * thread] = Warp.ShuffleDown((double)thread, 3);
        values[5 * thread + 1] = Warp.ShuffleUp(thread, 3);
        values[5 * thread + 2] = Warp.ShuffleXor((float)thread, 5);
        values[5 * thread + 3] = Warp.Shuffle(thread, 7);
        values[5 * thread + 4] = Warp.Shuffle(thread, 2, width: 8);
    }

    private static int Step(int index) => (index % 5) switch
    {
        0 => index * index,
        1 => -index,
        2 => index << 3,
        3 => index / 2,
        _ => 11,
    };

    private static void UnevenLoops(int _, ArrayView<double> values)
    {
        int sum = 0;
        for (int index = Group.IdxX - 1; index >= 0; index--)
            sum += Step(index);
        values[Group.IdxX] = Warp.ShuffleXor(sum, 1);
    }

    private static void AtomicsAndVotes(int _, ArrayView<double> values)
    {
        ref int largest = ref SharedMemory.Allocate<int>();
        int thread = Group.IdxX;
        values[0] = largest = 0;
        Group.Barrier();
        Atomic.Add(ref values[0], thread);
        Atomic.Max(ref largest, thread);
        values[2] = Group.BarrierPopCount(thread % 3 == 0);
        values[1] = largest;
        values[3] = Group.BarrierAnd(thread != 69) ? 7 : 5;
        values[4] = Group.BarrierOr(thread == 69) ? 7 : 5;
    }

    private static void Singles(int _, ArrayView<double> values)
    {
        float third = Group.IdxX / 3f;
        values[Group.IdxX] = third;
        values[4 + Group.IdxX] = -third;
    }

    private static void SwapPairs(int _, ArrayView<double> values)
    {
        values[2 * Group.IdxX] = 2 * Group.IdxX;
        values[2 * Group.IdxX + 1] = 2 * Group.IdxX + 1;
        Group.Barrier();
        ArrayView<Pair> pairs = values.AsAligned16().Cast<Pair>();
        Pair pair = pairs[Group.IdxX];
        pairs[Group.IdxX] = new(pair.Second, pair.First);
    }

    private static void NumberCells(ArrayView<int> cells) =>
        cells[Grid.GlobalIndex.Y * Grid.DimX * Group.DimX + Grid.GlobalIndex.X] = 100 * Grid.GlobalIndex.Y + Grid.GlobalIndex.X;

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Pair(double First, double Second);
}
