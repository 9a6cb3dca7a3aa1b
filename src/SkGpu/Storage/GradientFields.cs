using SkGpu.Data;
using SkGpu.Structure;

namespace SkGpu.Storage;

/// <summary>Reads what a model file holds of gradients.</summary>
internal static class GradientFields
{
    private const double LargestValue = 1e100;

    public static GradientUse? ReadUse(JsonField model, Observations data, Hyperparameters parameters)
    {
        if (data.GradientInputs.Count == 0)
            return null;
        GradientMethod method = model["gradientMethod"].Choice<GradientMethod>();
        if (method == GradientMethod.Auto)
            throw model["gradientMethod"].Wrong("should name a method");
        if (method == GradientMethod.Skg && !parameters.Covariance.IsDifferentiable(parameters.Shape))
            throw model["gradientMethod"].Wrong("needs a differentiable correlation");
        double[] steps =
            model["step"].Items(step => step.Positive(), method == GradientMethod.Skg ? 0 : data.GradientInputs.Count);
        return new(method, data.Points[0].Gradients!.Inputs, steps);
    }

    /// <summary>The file holds the covariance's lower triangle from its second row on. The response has its own fields.</summary>
    public static GradientRuns ReadRuns(JsonField field, PointRuns point, int[] inputs, bool isEstimate)
    {
        if (isEstimate || point.Labels is not null)
            throw field.Wrong("has gradients, which cannot go with standard errors or streams");
        int width = inputs.Length + 1;
        double[] triangle = [point.Summary.SampleVariance,
            .. field["covariance"].Numbers(width * (width + 1) / 2 - 1, 4 * LargestValue * LargestValue)];
        double Element(int a, int b) => a < b ? Element(b, a) : triangle[a * (a + 1) / 2 + b];
        if (Enumerable.Range(0, width).Any(a => Element(a, a) < 0))
            throw field["covariance"].Wrong("holds a negative variance");
        return new(inputs, point.Summary.Replications,
            [point.Summary.Mean, .. field["gradient"].Numbers(inputs.Length, LargestValue)],
            [.. Enumerable.Range(0, width * width).Select(at => Element(at / width, at % width))]);
    }
}
