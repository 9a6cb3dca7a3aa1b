using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels;

/// <summary>h: f itself, ln(1 + eᶠ), or 1/(1 + e⁻ᶠ).</summary>
internal enum LinkCurve { Straight, Softplus, Logistic }

/// <summary>A member's mean response as a function of its latent surface f: Origin + Size·h(f).</summary>
internal readonly struct LinkFunction(LinkCurve curve, double origin, double size)
{
    /// <summary>
    /// A latent variance above this counts as this in a mean. The normal shape of so wide a posterior is not to be trusted,
    /// and its tail would decide the mean.
    /// </summary>
    public const double LargestVariance = 4;

    /// <summary>
    /// A predicted variance is raised by this. Linearising a curved link makes the data seem to say more than it does.
    /// </summary>
    public const double Widening = 1.25;

    public readonly LinkCurve Curve = curve;

    public readonly double Origin = origin, Size = size;

    /// <summary>
    /// A quadrature rule for a standard normal variable, as the formulas read it: the count, then each node and weight.
    /// </summary>
    public static double[] Rule(double[] nodes, double[] weights) =>
        [nodes.Length, .. nodes.Zip(weights).SelectMany(pair => (double[])[pair.First, pair.Second])];
}

/// <summary>A curved link's formulas, for the host's vectors and a device's threads.</summary>
internal static class LinkMoments<T, TFunctions, TRule>
    where T : struct, ILane<T>
    where TFunctions : struct, IFunctions<T>
    where TRule : struct, IShape
{
    private const double LargestExponent = 700;

    /// <summary>Turns a latent mean and variance into a member's prediction.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Predict(LinkFunction link, TRule rule, ref T mean, ref T mse)
    {
        T largest = T.Of(LinkFunction.LargestVariance);
        Moments(link.Curve, rule, mean, mse, out T shape, out T spread);
        if (T.AnyLess(largest, mse))
            Moments(link.Curve, rule, mean, T.Min(largest, mse), out shape, out _);
        mean = T.Of(link.Origin) + T.Of(link.Size) * shape;
        mse = T.Of(LinkFunction.Widening * link.Size * link.Size) * spread;
    }

    /// <summary>The mean and the variance of h(f), for a normal f.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Moments(LinkCurve curve, TRule rule, T latent, T variance, out T mean, out T spread)
    {
        T deviation = T.Sqrt(variance), middle = Shape(curve, latent), zero = T.Of(0), sum = zero, squares = zero;
        for (int at = 1, end = 2 * (int)rule.At(0); at < end; at += 2)
        {
            // Differences from the middle node keep a small variance's digits.
            if (rule.At(at) == 0)
                continue;
            T difference = Shape(curve, latent + T.Of(rule.At(at)) * deviation) - middle;
            T weighted = T.Of(rule.At(at + 1)) * difference;
            sum += weighted;
            squares += weighted * difference;
        }
        mean = middle + sum;
        spread = AtLeastZero(squares - sum * sum);
    }

    /// <summary>h, to full relative precision in its lower tail.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static T Shape(LinkCurve curve, T latent)
    {
        T one = T.Of(1), zero = T.Of(0), distance = T.Abs(latent), farthest = T.Of(LargestExponent);
        T fading = TFunctions.Exp(zero - T.IfLess(farthest, distance, farthest, distance)), sum = one + fading;
        if (curve == LinkCurve.Logistic)
            return T.IfLess(latent, zero, fading, one) / sum;
        return AtLeastZero(latent) + T.IfLess(one, sum, TFunctions.Log(sum) * fading / (sum - one), fading);
    }

    /// <summary>Unlike a processor's max, it keeps a NaN.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T AtLeastZero(T x) => T.IfLess(x, T.Of(0), T.Of(0), x);
}
