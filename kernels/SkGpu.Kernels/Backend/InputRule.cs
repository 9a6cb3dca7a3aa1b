using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels;

/// <summary>
/// From a user's value of one input to its coordinate: into the unit interval, through the warp, times the scale.
/// </summary>
internal readonly struct InputRule(double lower, double width, double scale, Warp warp)
{
    /// <summary>Coordinates are held within this, so that their squares stay finite.</summary>
    public const double Farthest = 1e100;

    public readonly double Lower = lower, Width = width, Scale = scale;

    public readonly Warp Warp = warp;

    /// <summary>The same steps as a design point takes, so that a query at one is at distance zero exactly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Place<TFunctions>(double value)
        where TFunctions : struct, IFunctions<Scalar>
    {
        double placed = Scale * Warp.Apply<TFunctions>(ToUnit(value));
        return placed < -Farthest ? -Farthest : placed > Farthest ? Farthest : placed;
    }

    /// <summary>A factor of a polynomial trend term: from −1 to 1 across the box.</summary>
    public double Centred(double value) => 2 * ToUnit(value) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ToUnit(double value) => (value - Lower) / Width;
}

/// <summary>An encoding that a device can do by itself: a rule for each input, and a polynomial trend.</summary>
/// <param name="Inputs">Their rules.</param>
/// <param name="Monomials">Each trend function is a product of two centred inputs. A negative index stands for 1.</param>
internal sealed record EncodingPlan(InputRule[] Inputs, (int First, int Second)[] Monomials) : IPointEncoder
{
    public EncodingPlan Plan => this;

    public void Encode(ReadOnlySpan<double> points, Span<double> features, int stride)
    {
        for (int point = 0; point < points.Length / Inputs.Length; point++)
        {
            ReadOnlySpan<double> values = points.Slice(point * Inputs.Length, Inputs.Length);
            for (int input = 0; input < Inputs.Length; input++)
                features[input * stride + point] = Inputs[input].Place<HostFunctions>(values[input]);
            foreach ((int term, (int first, int second)) in Monomials.Index())
                features[(Inputs.Length + term) * stride + point] = Factor(values, first) * Factor(values, second);
        }
    }

    private double Factor(ReadOnlySpan<double> point, int input) => input < 0 ? 1 : Inputs[input].Centred(point[input]);
}
