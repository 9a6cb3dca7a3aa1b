using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>A weighted sum of the surface's values.</summary>
/// <param name="Points">In the user's units, point after point.</param>
/// <param name="Coefficients">One for each point.</param>
internal sealed record PointSum(double[] Points, double[] Coefficients)
{
    /// <summary>The same sum of a matrix's rows, which has one for each point.</summary>
    public double[] Combine(double[] rows)
    {
        var sum = new double[rows.Length / Coefficients.Length];
        for (int point = 0; point < Coefficients.Length; point++)
            Vectors.AddScaled(sum, Coefficients[point], rows.AsSpan(point * sum.Length, sum.Length));
        return sum;
    }
}
