using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// Covariances as <see cref="AxisJoint"/> defines them, from each point's own path up the elimination tree. Weights involve every
/// observation, and take whole solves.
/// </summary>
internal sealed class SparseJoint(Posterior posterior, SparseKriging kriging, Lazy<JointPosterior> bySolves, RunContext context)
    : JointPosterior
{
    public override double[] Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Problem problem = posterior.Problem;
        if (a.IsEmpty || b.IsEmpty)
            return [];
        if (b.Length > a.Length)
            return Vectors.Transpose(Between(b, a), a.Length / problem.Inputs);
        (double[] explained, double[] krigedA, double[] krigedB) =
            kriging.Explain(problem.Box.ToUnit(a), problem.Box.ToUnit(b), context);
        double[][] left = Missed(a, krigedA), right = Missed(b, krigedB);
        double[] covariance = AxisJoint.Prior(posterior, a, b, context);
        for (int at = 0; at < covariance.Length; at++)
            covariance[at] += Vectors.Dot(left[at / right.Length], right[at % right.Length]) - explained[at];
        return covariance;
    }

    public override double[] Weights(ReadOnlySpan<double> points, bool knownTrend) => bySolves.Value.Weights(points, knownTrend);

    public override double[] Weights(IReadOnlyList<PointSum> sums, bool knownTrend) => bySolves.Value.Weights(sums, knownTrend);

    public override double[] MseGradients(ReadOnlySpan<double> points) => bySolves.Value.MseGradients(points);

    /// <summary>Each point's u.</summary>
    private double[][] Missed(ReadOnlySpan<double> points, double[] kriged)
    {
        Problem problem = posterior.Problem;
        int terms = problem.TrendCount;
        double[] Of(double[] point, int index)
        {
            double[] features = problem.Trend.Values(point);
            double Term(int term) => kriging.Trend.Whiten(term, features) - kriged[index * (terms + 1) + term];
            return [.. Enumerable.Range(0, terms).Select(Term)];
        }
        return [.. points.ToArray().Chunk(problem.Inputs).Select(Of)];
    }
}
