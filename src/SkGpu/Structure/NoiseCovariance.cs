namespace SkGpu.Structure;

/// <summary>The noise in what was observed at the design points, in the modelled response's units.</summary>
/// <param name="Diagonal">The variance of each point's mean.</param>
/// <param name="Shared">With common random numbers, the covariance of all the means: k × k.</param>
/// <param name="WithGradient">With gradients, the covariance of one point's mean response and mean gradient.</param>
internal sealed record NoiseCovariance(double[] Diagonal, double[]? Shared = null, Func<int, double[]>? WithGradient = null)
{
    /// <summary>Each design point's m × m block, in units of <paramref name="scale"/>.</summary>
    public double[] Blocks(ObservationPattern pattern, double scale)
    {
        if (WithGradient is null)
            return Rescale(Diagonal, scale);
        int length = pattern.Size * pattern.Size;
        var blocks = new double[Diagonal.Length * length];
        for (int point = 0; point < Diagonal.Length; point++)
            pattern.WriteNoise(WithGradient(point), scale, blocks.AsSpan(point * length, length));
        return blocks;
    }

    public static double[] Rescale(double[] variances, double scale) =>
        Array.ConvertAll(variances, variance => variance / scale / scale);
}
