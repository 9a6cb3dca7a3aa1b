using SkGpu.Kernels.Structured;

namespace SkGpu.Surfaces;

/// <summary>
/// The cells of a table that are too wide to be checked. The surface is made of bumps at the design points' coordinates, each
/// about two reaches across. One that lies in a much wider cell can hide between the cell's ends and its centre, however well
/// those agree.
/// </summary>
internal sealed class BlindCells
{
    // In a cell of so many reaches, every bump shows at least half its height at an end or at the centre.
    private const double Widest = 4;

    // For each smooth axis and each of its cells: how many times too wide it is, or 0.
    private readonly double[][] excesses;

    public BlindCells(ExactSurface exact, KnotAxis[] axes, int[] inputs) =>
        excesses = [.. InterpolationErrors.Smooth(axes).Select(axis => Excesses(exact, axes[axis], inputs[axis]))];

    public bool Holds(int cell)
    {
        for (int axis = excesses.Length - 1; axis >= 0; cell /= excesses[axis--].Length)
        {
            if (excesses[axis][cell % excesses[axis].Length] > 0)
                return true;
        }
        return false;
    }

    /// <summary>Raises each axis's share of the limit to one that asks for a cell that is narrow enough.</summary>
    public void Blame(int cell, Span<double> shares)
    {
        for (int axis = excesses.Length - 1; axis >= 0; cell /= excesses[axis--].Length)
        {
            if (excesses[axis][cell % excesses[axis].Length] is > 0 and var excess)
                shares[axis] = Math.Max(shares[axis], Math.Pow(1.2 * excess, KnotAxis.Order));
        }
    }

    private static double[] Excesses(ExactSurface exact, KnotAxis axis, int input)
    {
        var excesses = new double[axis.Cells];
        IEnumerable<int> occupied = Enumerable.Range(0, exact.Count)
            .Select(point => axis.Locate(exact.DesignPoints[point * exact.Inputs + input])).Where(cell => cell >= 0).Distinct();
        foreach (int cell in occupied)
        {
            double excess = exact.Reaches(input, axis.Knots[cell], axis.Knots[cell + 1]) / Widest;
            excesses[cell] = excess > 1 ? excess : 0;
        }
        return excesses;
    }
}
