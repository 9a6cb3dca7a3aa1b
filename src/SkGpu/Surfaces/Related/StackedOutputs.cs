using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>Some outputs and one more on top, which is a mixture of a surface that draws on them and one that does not.</summary>
/// <param name="below">Before the top one's runs.</param>
/// <param name="top">The mixture.</param>
/// <param name="related">All the outputs under the part that draws on those below. Null where it has no share.</param>
/// <param name="share">That part's weight.</param>
internal sealed class StackedOutputs(IOutputs below, IJointSurface top, IOutputs? related, double share) : IOutputs
{
    private readonly SeparateOutputs own = new(top);

    public int Count => Top + 1;

    private int Top => below.Count;

    public double PriorVariance(int output) => output == Top ? top.Variance : below.PriorVariance(output);

    /// <remarks>The two parts' disagreement counts for the top output alone.</remarks>
    public (double[] Mean, double[] Mse) Predict(int output, double[] points, RunContext context, bool meanOnly = false)
    {
        if (output == Top)
            return own.Predict(0, points, context, meanOnly);
        double[] mean = new double[points.Length / top.Inputs], mse = new double[mean.Length];
        foreach ((double weight, IOutputs part) in Parts(reachesTop: false))
        {
            (double[] ownMean, double[] ownMse) = part.Predict(output, points, context, meanOnly);
            Vectors.AddScaled(mean, weight, ownMean);
            Vectors.AddScaled(mse, weight, ownMse);
        }
        return (mean, mse);
    }

    public CrossCovariances Against(int first, int second, double[] points, RunContext context)
    {
        if (first == Top && second == Top)
            return own.Against(0, 0, points, context);
        (double Weight, CrossCovariances Of)[] parts = [.. Parts(reachesTop: first == Top || second == Top)
            .Select(part => (part.Weight, part.Outputs.Against(first, second, points, context)))];
        return (others, caller) =>
        {
            var covariances = new double[checked(others.Length / top.Inputs * (points.Length / top.Inputs))];
            foreach ((double weight, CrossCovariances of) in parts)
                Vectors.AddScaled(covariances, weight, of(others, caller));
            return covariances;
        };
    }

    private IEnumerable<(double Weight, IOutputs Outputs)> Parts(bool reachesTop)
    {
        if (related is not null && share > 0)
            yield return (share, related);
        if (!reachesTop && share < 1)
            yield return (1 - share, below);
    }
}
