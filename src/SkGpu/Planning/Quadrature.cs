using SkGpu.Models;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Planning;

/// <summary>Points and weights that average a function over a region. The weights sum to one.</summary>
/// <param name="Points">Point after point.</param>
/// <param name="Weights">One for each point.</param>
internal sealed record Quadrature(double[] Points, double[] Weights)
{
    public double AverageMse(Posterior posterior, Work work) =>
        Vectors.Dot(PlannedDesign.Predict(posterior, Points, Points.Length / Weights.Length, work).Mse, Weights);
}
