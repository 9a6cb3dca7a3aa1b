using System.Runtime.CompilerServices;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Sparse;

/// <summary>
/// Orders points by geometric nested dissection (George, "Nested dissection of a regular finite element mesh"). Points that are
/// 1 or more apart in any coordinate are unrelated, so a slab of that thickness separates the two sides. Each side comes before
/// its slab, and the factor then has no element between the sides.
/// </summary>
internal sealed class Dissection
{
    /// <summary>Stands for a point in a slot that only fills a panel up.</summary>
    public const int Padding = -1;

    // The zeros of a smaller part save less than its narrow products and its padding cost.
    private const int LargestUndivided = 96, SmallestSide = 16;

    // A side holds at least this share of a part, which bounds the depth.
    private const int SideFraction = 16;

    private readonly double[] coordinates, keys;
    private readonly int inputs;
    private readonly int[] order;

    /// <param name="coordinates">Point after point, in units of the support.</param>
    /// <param name="inputs">The coordinates of one point.</param>
    public Dissection(double[] coordinates, int inputs)
    {
        (this.coordinates, this.inputs) = (coordinates, inputs);
        order = [.. Enumerable.Range(0, coordinates.Length / inputs)];
        keys = new double[order.Length];
        Divide(order);
    }

    /// <summary>The points in their order. Each eight are a panel, and lie close together.</summary>
    public List<int> Slots { get; } = [];

    /// <summary>The number of panels in each slab and undivided part, in order.</summary>
    public List<int> Parts { get; } = [];

    private void Divide(Span<int> points)
    {
        Cut best = default;
        for (int input = 0; input < inputs && points.Length > LargestUndivided; input++)
        {
            if (Extent(points, input) >= 1 && BestCut(Sort(points, input), input) is var cut && cut.Merit > best.Merit)
                best = cut;
        }
        if (best.Merit > 0)
        {
            Sort(points, best.Input);
            Divide(points[..best.From]);
            Divide(points[best.To..]);
            points = points[best.From..best.To];
        }
        if (points.IsEmpty)
            return;
        Cluster(points);
        Slots.AddRange(points);
        Slots.AddRange(Enumerable.Repeat(Padding, WholePanels(points.Length) - points.Length));
        Parts.Add(WholePanels(points.Length) / PanelRows);
    }

    /// <summary>The slab that parts the most pairs for each of its own points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Cut BestCut(ReadOnlySpan<double> sorted, int input)
    {
        int count = sorted.Length, fewest = Math.Max(SmallestSide, count / SideFraction);
        Cut best = default;
        for (int from = fewest, to = fewest; to <= count - fewest; from++)
        {
            while (to < count && sorted[to] - sorted[from - 1] < 1)
                to++;
            double merit = (double)from * (count - to) / (to - from + PanelRows);
            if (to <= count - fewest && merit > best.Merit)
                best = new(input, from, to, merit);
            to = Math.Max(to, from + 1);
        }
        return best;
    }

    /// <summary>Halves the points along their widest coordinate, down to panels.</summary>
    private void Cluster(Span<int> points)
    {
        if (points.Length <= PanelRows)
            return;
        (int widest, double most) = (0, 0);
        for (int input = 0; input < inputs; input++)
        {
            if (Extent(points, input) is var extent && extent > most)
                (widest, most) = (input, extent);
        }
        Sort(points, widest);
        int half = WholePanels(points.Length / 2);
        Cluster(points[..half]);
        Cluster(points[half..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Extent(ReadOnlySpan<int> points, int input)
    {
        double least = double.MaxValue, greatest = double.MinValue;
        foreach (int point in points)
        {
            least = double.MinNative(least, coordinates[point * inputs + input]);
            greatest = double.MaxNative(greatest, coordinates[point * inputs + input]);
        }
        return greatest - least;
    }

    /// <summary>Sorts the points by one coordinate, and returns its values until the next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<double> Sort(Span<int> points, int input)
    {
        Span<double> values = keys.AsSpan(0, points.Length);
        for (int at = 0; at < points.Length; at++)
            values[at] = coordinates[points[at] * inputs + input];
        values.Sort(points);
        return values;
    }

    /// <summary>A slab: the points from one place up to another, when they are sorted along an input.</summary>
    private readonly record struct Cut(int Input, int From, int To, double Merit);
}
