using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Planning;

/// <summary>Points and weights that average a function over a region. The weights sum to one.</summary>
/// <param name="Points">Point after point.</param>
/// <param name="Weights">One for each point.</param>
internal sealed record Quadrature(double[] Points, double[] Weights)
{
    public double AverageMse(ISurface surface, RunContext context) => Vectors.Dot(surface.Predict(Points, context).Mse, Weights);
}
