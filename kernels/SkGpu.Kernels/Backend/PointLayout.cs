using System.Runtime.CompilerServices;

namespace SkGpu.Kernels;

/// <summary>How points are made from fewer numbers than they have, so that a device can make them itself.</summary>
internal abstract class PointLayout
{
    /// <summary>Writes the points out, one after another, as many as there is room for.</summary>
    /// <param name="values">The rows of a <see cref="RowLayout"/>.</param>
    /// <param name="first">The index of the first point of a <see cref="GridPoints"/>.</param>
    /// <param name="points">Receives them.</param>
    public abstract void Expand(ReadOnlySpan<double> values, long first, Span<double> points);
}

/// <summary>Each row of values gives the same number of points.</summary>
/// <param name="inputs">d.</param>
/// <param name="length">The values in a row.</param>
/// <param name="pattern">For each of a row's points and each input, the place in the row that it comes from.</param>
internal sealed class RowLayout(int inputs, int length, int[] pattern) : PointLayout
{
    public int Length => length;

    public int[] Pattern => pattern;

    public int PointsPerRow => pattern.Length / inputs;

    /// <summary>A row is a point.</summary>
    public static RowLayout Plain(int inputs) => new(inputs, inputs, [.. Enumerable.Range(0, inputs)]);

    /// <summary>
    /// A row is two points, A and B. It gives them, and then for each group of inputs A with that group from B.
    /// </summary>
    public static RowLayout PickAndFreeze(int inputs, int[][] groups)
    {
        IEnumerable<int> Mixed(int[] group) =>
            Enumerable.Range(0, inputs).Select(input => group.Contains(input) ? inputs + input : input);
        return new(inputs, 2 * inputs, [.. Enumerable.Range(0, 2 * inputs), .. groups.SelectMany(Mixed)]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Expand(ReadOnlySpan<double> values, long first, Span<double> points)
    {
        for (int at = 0, row = 0; at < points.Length; row += length)
        {
            foreach (int place in pattern)
                points[at++] = values[row + place];
        }
    }
}
