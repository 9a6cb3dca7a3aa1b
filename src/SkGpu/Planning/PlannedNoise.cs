using SkGpu.Data;
using SkGpu.Fitting;

namespace SkGpu.Planning;

/// <summary>The noise that so many runs at a point would leave in their mean, on the modelled scale.</summary>
internal sealed class PlannedNoise(Metamodel model, double replications, RunContext context)
{
    private readonly Dictionary<double[], double> designVariances = model.Data.Points.Zip(model.Noise.DesignVariances)
        .ToDictionary(pair => pair.First.Inputs, pair => pair.Second, InputsComparer.Instance);

    /// <summary>The variance of the mean at each point.</summary>
    public double[] At(double[] points) => [.. points.Chunk(model.Data.InputCount).Zip(model.ModelledNoise(points, context),
        (point, variance) => designVariances.GetValueOrDefault(point, variance) / replications)];
}
