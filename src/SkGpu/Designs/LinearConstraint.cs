using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>Lower ≤ Weights · point ≤ Upper. An open side is infinite.</summary>
/// <param name="Weights">One for each input.</param>
/// <param name="Lower">The least that the weighted sum may be.</param>
/// <param name="Upper">The most.</param>
/// <param name="Text">For messages.</param>
internal sealed record LinearConstraint(double[] Weights, double Lower, double Upper, string Text)
{
    public bool ExcludesLower { get; init; }

    public bool ExcludesUpper { get; init; }

    public bool IsEquality => Lower == Upper;

    /// <summary>Those with a weight.</summary>
    public int[] Inputs { get; } = [.. Enumerable.Range(0, Weights.Length).Where(input => Weights[input] != 0)];

    public double At(double[] point) => Vectors.Dot(Weights, point);
}
