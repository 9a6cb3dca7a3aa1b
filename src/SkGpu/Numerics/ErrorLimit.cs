namespace SkGpu.Numerics;

/// <summary>
/// How far a prediction may be from the exact one: its mean by so many standard errors, and its standard error by that share.
/// </summary>
internal readonly record struct ErrorLimit(double Tolerance)
{
    /// <summary>The larger of a prediction's two errors, in the terms of the tolerance.</summary>
    public static double ErrorOf(double mean, double mse, double exactMean, double exactMse)
    {
        double exact = Math.Sqrt(exactMse), error = Math.Max(Math.Abs(mean - exactMean), Math.Abs(Math.Sqrt(mse) - exact));
        return error == 0 ? 0 : error / exact;
    }

    /// <summary>The least approximate MSE that shows errors of these sizes to be within the limit.</summary>
    public double Floor(double meanError, double mseError) =>
        mseError + Math.Max(Math.Pow(meanError / Tolerance, 2), mseError / (Tolerance * (2 - Tolerance)));

    /// <summary>About the share of the limit that such errors take, where the exact MSE is this.</summary>
    public double Share(double meanError, double mseError, double mse) =>
        Math.Max(meanError / Math.Sqrt(mse), mseError / (2 * mse)) / Tolerance;
}
