using System.Runtime.CompilerServices;

namespace SkGpu.Kernels;

/// <summary>Many problems of one <see cref="NeighbourhoodLayout"/>, whose neighbours come from one set of points.</summary>
/// <param name="Function">The correlation.</param>
/// <param name="Layout">Of records and results.</param>
/// <param name="Points">The records that neighbours refer to.</param>
/// <param name="Targets">One record for each problem.</param>
/// <param name="Neighbours">For each problem, its neighbours' places among the points, or <see cref="Absent"/>.</param>
/// <param name="Results">Receives each problem's results.</param>
internal sealed record NeighbourhoodBatch(CorrelationFunction Function, NeighbourhoodLayout Layout, double[] Points,
    ReadOnlyMemory<double> Targets, ReadOnlyMemory<int> Neighbours, Memory<double> Results)
{
    public const int Absent = -1;

    /// <summary>The part of each point's noise that does not move with the noise scale.</summary>
    public double Jitter { get; init; }

    public int Count => Targets.Length / Layout.RecordLength;

    /// <summary>The arithmetic of one problem.</summary>
    public double Operations =>
        Cost.Triangle(Function, Layout.Order) * (Layout.HasGradients ? 2 : 1) + Math.Pow(Layout.Order, 3) / 3;

    public NeighbourhoodBatch Slice(int first, int count) => this with
    {
        Targets = Targets.Slice(first * Layout.RecordLength, count * Layout.RecordLength),
        Neighbours = Neighbours.Slice(first * Layout.Neighbours, count * Layout.Neighbours),
        Results = Results.Slice(first * Layout.ResultLength, count * Layout.ResultLength),
    };

    /// <summary>
    /// Interleaves the members of so many problems, one in each lane. Lanes past the end repeat the last problem.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gather(int first, int lanes, Span<double> cells)
    {
        NeighbourhoodLayout layout = Layout;
        int length = layout.RecordLength, step = layout.Order * lanes, last = Count - 1;
        ReadOnlySpan<double> targets = Targets.Span;
        ReadOnlySpan<int> neighbours = Neighbours.Span;

        // A noise of −1 leaves no pivot, and the member then gets no weight.
        Span<double> absent = stackalloc double[length];
        absent[layout.NoiseField] = -1;
        for (int lane = 0; lane < lanes; lane++)
        {
            int problem = Math.Min(first + lane, last);
            for (int member = 0; member < layout.Order; member++)
            {
                int rank = member - layout.FirstNeighbour;
                int point = (uint)rank < layout.Neighbours ? neighbours[problem * layout.Neighbours + rank] : Absent;
                ReadOnlySpan<double> record = rank == layout.Neighbours ? targets.Slice(problem * length, length)
                    : point == Absent ? absent : Points.AsSpan(point * length, length);
                for (int field = 0, at = member * lanes + lane; field < record.Length; field++, at += step)
                    cells[at] = record[field];
            }
        }
    }

    /// <summary>Takes the interleaved results of the problems that <see cref="Gather"/> laid out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scatter(int first, int lanes, ReadOnlySpan<double> cells)
    {
        int length = Layout.ResultLength;
        Span<double> results = Results.Span[(first * length)..];
        for (int lane = 0, end = Math.Min(lanes, Count - first); lane < end; lane++)
        {
            for (int result = 0; result < length; result++)
                results[lane * length + result] = cells[result * lanes + lane];
        }
    }
}
