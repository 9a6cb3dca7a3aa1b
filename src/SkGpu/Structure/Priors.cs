namespace SkGpu.Structure;

/// <summary>A density on the coordinates of one block of parameters, up to its constant.</summary>
internal interface IPrior
{
    /// <summary>Also adds its derivative by each coordinate to <paramref name="gradient"/>.</summary>
    double LogDensity(ReadOnlySpan<double> coordinates, Span<double> gradient);
}

/// <summary>Each coordinate is normal.</summary>
internal sealed record NormalPrior(double Centre, double Deviation) : IPrior
{
    public double LogDensity(ReadOnlySpan<double> coordinates, Span<double> gradient)
    {
        double sum = 0;
        for (int i = 0; i < coordinates.Length; i++)
        {
            double z = (coordinates[i] - Centre) / Deviation;
            sum -= z * z / 2;
            gradient[i] -= z / Deviation;
        }
        return sum;
    }
}

/// <summary>
/// For the logarithms of the inputs' scales. Their average is normal. They lie around it with a spread that is itself unknown,
/// so inputs that look alike are drawn together, and one that does nothing can still drop out.
/// </summary>
internal sealed record ScalePrior(double Centre, double CommonDeviation = 1) : IPrior
{
    private const double OwnDeviation = 0.9, SpreadFreedom = 8;

    public double LogDensity(ReadOnlySpan<double> coordinates, Span<double> gradient)
    {
        int count = coordinates.Length;
        (double average, double squares) = Numerics.Vectors.MeanAndSquares(coordinates);
        double precision = 1 / (OwnDeviation * OwnDeviation + count * CommonDeviation * CommonDeviation);
        double shift = average - Centre, spread = squares / (OwnDeviation * OwnDeviation), power = SpreadFreedom + count - 1;
        double pull = power / (SpreadFreedom + spread) / (OwnDeviation * OwnDeviation);
        for (int i = 0; i < count; i++)
            gradient[i] -= precision * shift + pull * (coordinates[i] - average);
        return -(count * precision * shift * shift + power * Math.Log(1 + spread / SpreadFreedom)) / 2;
    }
}

/// <summary>
/// Most bends are slight, and a few are strong: Student's t with two degrees of freedom, with its far tails cut off.
/// </summary>
internal sealed record BendPrior : IPrior
{
    private static readonly NormalPrior Tails = new(0, 3.5);

    public double LogDensity(ReadOnlySpan<double> coordinates, Span<double> gradient)
    {
        double sum = Tails.LogDensity(coordinates, gradient);
        for (int i = 0; i < coordinates.Length; i++)
        {
            double bend = coordinates[i];
            sum -= 1.5 * Math.Log(1 + bend * bend / 2);
            gradient[i] -= 3 * bend / (2 + bend * bend);
        }
        return sum;
    }
}

/// <summary>
/// For the logarithm s of the factor on the noise. The noise's share of the means' variance has a wide density with straight
/// tails, so single runs may turn out free of noise. The replications add their own likelihood for the factor.
/// </summary>
/// <param name="LogShare">The logarithm of that share at s = 0.</param>
/// <param name="Weight">Half the degrees of freedom that the replications count as.</param>
/// <param name="Ratio">The factor that they suggest.</param>
internal sealed record NoisePrior(double LogShare, double Weight, double Ratio) : IPrior
{
    private const double TypicalLogShare = -3, Width = 2.5;

    /// <summary>The wide density alone, with its peak at this factor.</summary>
    public static NoisePrior Around(double factor) => new(TypicalLogShare - Math.Log(factor), 0, 0);

    /// <summary>For a further factor, on noise that has this one already.</summary>
    public NoisePrior After(double factor) => new(LogShare + Math.Log(factor), Weight, Ratio / factor);

    public double LogDensity(ReadOnlySpan<double> coordinates, Span<double> gradient)
    {
        double logFactor = coordinates[0];
        double distance = (logFactor + LogShare - TypicalLogShare) / Width, root = Math.Sqrt(1 + distance * distance);
        double excess = Ratio * Math.Exp(-logFactor);
        gradient[0] -= 2 * distance / root / Width + Weight * (1 - excess);
        return -2 * root - Weight * (logFactor + excess);
    }
}
