using System.Runtime.CompilerServices;

namespace SkGpu.Kernels;

/// <summary>Every combination of some values of each input, numbered with the last axis varying fastest.</summary>
/// <param name="axes">The values along each axis.</param>
/// <param name="inputs">For each axis, its place among a point's coordinates.</param>
internal sealed class GridPoints(double[][] axes, int[] inputs) : PointLayout
{
    public double[][] Axes => axes;

    public int[] Inputs => inputs;

    public long Count { get; } = axes.Aggregate(1L, (count, axis) => count * axis.Length);

    /// <summary>Writes a point's place on each axis.</summary>
    public void Locate(long point, Span<int> places)
    {
        for (int axis = axes.Length - 1; axis >= 0; axis--)
        {
            (point, long place) = Math.DivRem(point, axes[axis].Length);
            places[axis] = (int)place;
        }
    }

    public override void Expand(ReadOnlySpan<double> values, long first, Span<double> points) => Fill(first, points);

    /// <summary>Writes consecutive points, one after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(long first, Span<double> points)
    {
        Span<int> places = stackalloc int[axes.Length];
        Locate(first, places);
        for (int at = 0; at < points.Length; at += axes.Length)
        {
            for (int axis = 0; axis < axes.Length; axis++)
                points[at + inputs[axis]] = axes[axis][places[axis]];
            for (int axis = axes.Length - 1; axis >= 0 && ++places[axis] == axes[axis].Length; axis--)
                places[axis] = 0;
        }
    }
}
