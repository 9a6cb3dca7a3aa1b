using ILGPU;
using ILGPU.Algorithms.ScanReduceOperations;

namespace SkGpu.Kernels.Devices;

internal struct ReduceArguments
{
    public Reduction Reduction;

    public ArrayView<double> Means;

    /// <summary>Receives the terms of each segment of the rows.</summary>
    public ArrayView<double> Terms;

    public int Rows, RowsPerSegment;
}

/// <summary>The terms of a <see cref="Reduction"/>, in a fixed order.</summary>
internal static class ReduceKernel
{
    /// <summary>One group for each term of each segment.</summary>
    public static void SumRows<TTiles>(int firstGroup, ReduceArguments job)
        where TTiles : struct, ITiles
    {
        ArrayView<double> shared = SharedMemory.Allocate<double>(TTiles.Shape.Threads);
        Reduction reduction = job.Reduction;
        var team = new Team(firstGroup, TTiles.Shape.Threads);
        int term = team.Item % reduction.Terms, start = team.Item / reduction.Terms * job.RowsPerSegment;
        int end = Math.Min(start + job.RowsPerSegment, job.Rows), second = Math.Min(1, reduction.Width - 1);

        double sum = 0;
        for (int row = start + team.Member; row < end; row += team.Size)
        {
            ArrayView<double> means = job.Means.SubView(row * reduction.Width);
            sum += reduction.Part(term, means[0], means[second], means[reduction.Place(term)]);
        }
        sum = GroupSums.Total(shared, sum, team);
        if (team.Member == 0)
            job.Terms[team.Item] = sum;
    }

    /// <summary>One group a segment: its least value, and then the least index among those who hold that.</summary>
    public static void FindLeast<TTiles>(int firstGroup, ReduceArguments job)
        where TTiles : struct, ITiles
    {
        ArrayView<double> shared = SharedMemory.Allocate<double>(TTiles.Shape.Threads);
        var team = new Team(firstGroup, TTiles.Shape.Threads);
        int start = team.Item * job.RowsPerSegment, end = Math.Min(start + job.RowsPerSegment, job.Rows), index = end;

        double own = double.PositiveInfinity;
        for (int row = start + team.Member; row < end; row += team.Size)
        {
            double value = job.Reduction.Part(0, job.Means[row], 0, 0);
            index = value < own ? row : index;
            own = Math.Min(own, value);
        }
        double least = GroupSums.Reduce<MinDouble>(shared, own, team);
        double first = GroupSums.Reduce<MinDouble>(shared, own == least ? index : end, team);
        if (team.Member == 0)
        {
            job.Terms[2 * team.Item] = least;
            job.Terms[2 * team.Item + 1] = first;
        }
    }
}
