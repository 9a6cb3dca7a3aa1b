using SkGpu.Kernels.Structured;
using static SkGpu.Kernels.Structured.KnotAxis;

namespace SkGpu.Surfaces;

/// <summary>
/// Two views of how far a table's polynomials err in each cell. Neither needs more than the exact values at hand.
/// </summary>
internal static class InterpolationErrors
{
    /// <summary>The errors at the cells' centres. They show a kink too, but those of two axes can cancel.</summary>
    public static PairField AtCentres(KnotAxis[] axes, PairField nodes, PairField centres)
    {
        PairField interpolated = nodes;
        foreach (int axis in Smooth(axes))
        {
            KnotAxis own = axes[axis];
            interpolated = interpolated.Sums(axis, Each(own.Cells, cell => (own.FirstKnot(cell), own.Weights(own.Centre(cell)))));
        }
        return interpolated.With(centres, (value, exact) => Math.Abs(value - exact));
    }

    /// <summary>What one more knot of an axis would add in each cell: the next term of Newton's form.</summary>
    public static PairField NextTerm(KnotAxis[] axes, PairField nodes, int axis)
    {
        // In units of the average cell, so that no unit of the input overflows a sixth power.
        KnotAxis own = axes[axis];
        double unit = (own.Knots[^1] - own.Knots[0]) / own.Cells;
        double Product(double at, int first, int count) =>
            own.Knots.AsSpan(first, count).ToArray().Where(knot => knot != at)
                .Aggregate(1.0, (all, knot) => all * (at - knot) / unit);

        int windows = own.Knots.Length - Order;
        PairField differences = nodes.Sums(axis, Each(windows, first =>
            (first, Array.ConvertAll(own.Knots[first..(first + Order + 1)], knot => 1 / Product(knot, first, Order + 1)))));
        PairField terms = differences.Largest(axis, Each(own.Cells, cell =>
        {
            int first = Math.Clamp(own.FirstKnot(cell) - 1, 0, windows - 2);
            return (first, first + 1, Math.Abs(Product(own.Centre(cell), own.FirstKnot(cell), Order)));
        }));
        foreach (int other in Smooth(axes).Except([axis]))
            terms = terms.Largest(other, Each(axes[other].Cells, cell => (cell, cell + 1, 1.0)));
        return terms;
    }

    /// <summary>The largest of each cell's own and its neighbours', since an error can pass through zero at one centre.</summary>
    public static PairField Widened(KnotAxis[] axes, PairField errors) => Smooth(axes).Aggregate(errors, (field, axis) =>
        field.Largest(axis,
            Each(axes[axis].Cells, cell => (Math.Max(cell - 1, 0), Math.Min(cell + 1, axes[axis].Cells - 1), 1.0))));

    public static IEnumerable<int> Smooth(KnotAxis[] axes) =>
        Enumerable.Range(0, axes.Length).Where(axis => !axes[axis].IsDiscrete);

    private static T[] Each<T>(int count, Func<int, T> make) => [.. Enumerable.Range(0, count).Select(make)];
}
