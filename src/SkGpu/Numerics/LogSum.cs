namespace SkGpu.Numerics;

/// <summary>Sums of numbers that are held as their logarithms. Zero is minus infinity.</summary>
internal static class LogSum
{
    public static double Of(double a, double b)
    {
        (double less, double more) = (Math.Min(a, b), Math.Max(a, b));
        return double.IsNegativeInfinity(less) ? more : more + Math.Log(1 + Math.Exp(less - more));
    }

    public static double Of(IEnumerable<double> logarithms) => logarithms.Aggregate(double.NegativeInfinity, Of);
}
