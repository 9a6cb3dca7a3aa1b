using SkGpu.Data;
using SkGpu.Kernels;

namespace SkGpu.Surfaces;

/// <summary>Counts the points of a grid that lie outside the range of the data, without visiting them.</summary>
internal sealed class GridExtrapolation
{
    private readonly long count;

    // For each axis and each place on it, and one past the last: how many earlier values are inside.
    private readonly int[][] insideBefore;

    public GridExtrapolation(GridPoints grid, InputBox box)
    {
        count = grid.Count;
        insideBefore = Array.ConvertAll(grid.Axes, axis => new int[axis.Length + 1]);
        for (int axis = 0; axis < insideBefore.Length; axis++)
        {
            for (int place = 0; place < grid.Axes[axis].Length; place++)
            {
                bool isOutside = PointChecks.IsOutside(grid.Axes[axis][place], box, grid.Inputs[axis]);
                insideBefore[axis][place + 1] = insideBefore[axis][place] + (isOutside ? 0 : 1);
            }
        }
    }

    public long Among(long first, long points) => points - (InsideBefore(first + points) - InsideBefore(first));

    /// <summary>
    /// From the fastest axis to the slowest: whole blocks of the faster ones, and then the part of the point's own.
    /// </summary>
    private long InsideBefore(long point)
    {
        long inside = 0, insideOfBlock = 1, rest = point;
        for (int axis = insideBefore.Length - 1; axis >= 0; axis--)
        {
            int[] before = insideBefore[axis];
            (rest, long place) = Math.DivRem(rest, before.Length - 1);
            bool isInside = before[place + 1] > before[place];
            inside = before[place] * insideOfBlock + (isInside ? inside : 0);
            insideOfBlock *= before[^1];
        }
        return point == count ? insideOfBlock : inside;
    }
}
