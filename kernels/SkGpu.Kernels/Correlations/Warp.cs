using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Correlations;

/// <summary>
/// A monotone map of [0, 1] onto itself: ln(1 + (eʷ − 1)u)/w. A positive bend w stretches the low end, a negative one
/// is its mirror image, and zero is the identity. Outside [0, 1] it goes on as a straight line.
/// </summary>
/// <param name="bend">w.</param>
/// <param name="growth">eʷ.</param>
internal readonly struct Warp(double bend, double growth)
{
    // Below this the closed form cancels, and its series in w takes over.
    private const double Slight = 1e-3;

    public readonly double Bend = bend, Growth = growth;

    public Warp(double bend) : this(bend, Math.Exp(bend))
    {
    }

    public bool IsStraight => Bend == 0;

    public double Apply(double u) => Apply<HostFunctions>(u);

    public double Apply<TFunctions>(double u)
        where TFunctions : struct, IFunctions<Scalar>
    {
        if (IsStraight)
            return u;
        double inside = ToUnitInterval(u);
        return u == inside ? Inside<TFunctions>(u) : inside + (u - inside) * Derivative(u);
    }

    /// <summary>The map itself, for u in [0, 1].</summary>
    public T Inside<T, TFunctions>(T u)
        where T : struct, ILane<T>
        where TFunctions : struct, IFunctions<T>
    {
        T bend = T.Of(Bend), one = T.Of(1);
        if (Math.Abs(Bend) >= Slight)
            return TFunctions.Log(Blend(u)) / bend;
        T spread = u * (one - u);
        T higher = (one - T.Of(2) * u) / T.Of(6) + bend * (one - T.Of(6) * spread) / T.Of(24);
        return u + bend * spread * (T.Of(0.5) + bend * higher);
    }

    /// <summary>The u that is mapped to a value. Where the bend is slight, only to within its square.</summary>
    public double Invert(double warped)
    {
        double inside = ToUnitInterval(warped);
        double u = Math.Abs(Bend) < Slight ? inside - Bend * inside * (1 - inside) / 2
            : (Math.Exp(Bend * inside) - 1) / (Growth - 1);
        return u + (warped - inside) / Derivative(inside);
    }

    /// <summary>The derivative by u.</summary>
    public double Derivative(double u)
    {
        double atZero = Math.Abs(Bend) < Slight ? 1 + Bend * (1.0 / 2 + Bend * (1.0 / 6 + Bend / 24)) : (Growth - 1) / Bend;
        return atZero / Blend(ToUnitInterval(u));
    }

    /// <summary>The derivative by the bend.</summary>
    public double BendGradient(double u) => BendGradient<HostFunctions>(u);

    /// <inheritdoc cref="BendGradient(double)"/>
    public double BendGradient<TFunctions>(double u)
        where TFunctions : struct, IFunctions<Scalar>
    {
        double inside = ToUnitInterval(u), spread = inside * (1 - inside);
        bool slight = Math.Abs(Bend) < Slight;
        if (u != inside)
            return (u - inside) * Derivative(u) * ((slight ? 0.5 + Bend / 12 : Growth / (Growth - 1) - 1 / Bend) - inside);
        return slight
            ? spread * (1.0 / 2 + Bend * ((1 - 2 * u) / 3 + Bend * (1 - 6 * spread) / 8))
            : (u * Growth / Blend(u) - Inside<TFunctions>(u)) / Bend;
    }

    // Math.Clamp can throw, which a kernel cannot.
    private static double ToUnitInterval(double u) => u < 0 ? 0 : u > 1 ? 1 : u;

    private double Blend(double u) => Blend(new Scalar(u)).Value;

    private T Blend<T>(T u)
        where T : struct, ILane<T> => T.Of(1) - u + T.Of(Growth) * u;

    private double Inside<TFunctions>(double u)
        where TFunctions : struct, IFunctions<Scalar> => Inside<Scalar, TFunctions>(new(u)).Value;
}
