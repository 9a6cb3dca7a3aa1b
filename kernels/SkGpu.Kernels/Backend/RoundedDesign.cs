using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels;

/// <summary>
/// A model's design points and their weights, in floats. Coordinates are taken from the design's centre, where floats are
/// densest, and weights are shares of the largest, so that no unit of the response overflows them.
/// </summary>
internal sealed class RoundedDesign
{
    /// <summary>The mean is carried into doubles after so many terms, since its weights cancel.</summary>
    public const int TermsInFloats = 64;

    public RoundedDesign(PredictionModel model)
    {
        int inputs = model.Function.Inputs;
        Centre = new double[inputs];
        for (int at = 0; at < model.Design.Length; at++)
            Centre[at % inputs] += model.Design[at] / model.Count;
        Design = [.. model.Design.Select((value, at) => (float)(value - Centre[at % inputs]))];

        double[] weights = model.Weights[..model.Count];
        Unit = weights.Max(Math.Abs);
        Weights = Array.ConvertAll(weights, weight =>
            Math.Abs(weight) > Constants.NegligibleSingle * Unit ? (float)(weight / Unit) : 0);
    }

    /// <summary>To be taken from a point's scaled coordinates before they are rounded.</summary>
    public double[] Centre { get; }

    public float[] Design { get; }

    /// <summary>Of the design points alone. The trend stays in doubles.</summary>
    public float[] Weights { get; }

    /// <summary>The size of the largest weight.</summary>
    public double Unit { get; }
}
