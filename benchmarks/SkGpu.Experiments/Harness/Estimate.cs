using MathNet.Numerics.Statistics;
using static System.FormattableString;

namespace SkGpu.Experiments.Harness;

/// <summary>A figure from independent macro-replications, with its standard error.</summary>
internal readonly record struct Estimate(double Value, double Error)
{
    public static Estimate Mean(IEnumerable<double> values)
    {
        double[] all = [.. values];
        return new(all.Mean(), Math.Sqrt(all.Variance() / all.Length));
    }

    /// <summary>The ratio of two means over the same macro-replications. Its error is by the delta method.</summary>
    public static Estimate Ratio(double[] above, double[] below)
    {
        double ratio = above.Sum() / below.Sum();
        return new(ratio, Mean(above.Zip(below, (a, b) => a - ratio * b)).Error / below.Mean());
    }

    public Estimate Root() => new(Math.Sqrt(Value), Error / (2 * Math.Sqrt(Value)));

    /// <summary>Such as 0.068 (0.002).</summary>
    public string Format(int decimals) => Invariant($"{Table.Number(Value, decimals)} ({Table.Number(Error, decimals)})");
}
