using SkGpu.Fitting;

namespace SkGpu.Studies;

/// <summary>What a study's runs have shown.</summary>
/// <param name="Models">One for each response, fitted when it is first needed. Empty while too few points have results.</param>
/// <param name="Error">The root of the first one's average MSE.</param>
/// <param name="Allows">Whether runs are likely to succeed at a point. Null if they have everywhere.</param>
internal sealed record Knowledge(Lazy<Metamodel>[] Models, double? Error, Predicate<double[]>? Allows)
{
    /// <summary>That of the first response.</summary>
    public Metamodel? Model => Models.FirstOrDefault()?.Value;

    /// <summary>The models that an aim needs, with that of its first goal first.</summary>
    public Metamodel[] For(Planning.Aim aim) => Array.ConvertAll(aim.Outputs, output => Models[output].Value);
}
