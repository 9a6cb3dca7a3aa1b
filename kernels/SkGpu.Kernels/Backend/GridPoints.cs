using System.Runtime.CompilerServices;

namespace SkGpu.Kernels;

/// <summary>Every combination of some values of each input, numbered with the last axis varying fastest.</summary>
/// <param name="axes">The values along each axis.</param>
/// <param name="inputs">For each axis, its place among a point's coordinates.</param>
internal sealed class GridPoints(double[][] axes, int[] inputs)
{
    public double[][] Axes => axes;

    public int[] Inputs => inputs;

    public long Count { get; } = axes.Aggregate(1L, (count, axis) => count * axis.Length);

    /// <summary>Writes consecutive points, one after another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(long first, Span<double> points)
    {
        for (int at = 0; at < points.Length; at += axes.Length)
        {
            long rest = first++;
            for (int axis = axes.Length - 1; axis >= 0; axis--)
            {
                (rest, long index) = Math.DivRem(rest, axes[axis].Length);
                points[at + inputs[axis]] = axes[axis][index];
            }
        }
    }
}
