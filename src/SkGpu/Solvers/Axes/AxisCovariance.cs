using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>One input's factor of the covariance, over τ². Its arguments come from <see cref="Place"/>.</summary>
internal abstract class AxisCovariance
{
    public static AxisCovariance For(TrainingSet set, LikelihoodProblem problem, double[] row, int input)
    {
        double scale = row[Parameters.Scale(input)];
        return set.Options.Correlation == Correlation.Bridge
            ? new BridgeCovariance(problem.Family.Scalar().ThetaOf(scale), set, input)
            : new StationaryCovariance(problem.Family, row[Parameters.Shape], scale,
                new Warp(problem.IsWarped ? row[Parameters.Bend(input, problem.Inputs)] : 0));
    }

    /// <summary>1 − exp(−2t), to full precision however small t is.</summary>
    public static double Decayed(double t)
    {
        double tangent = Math.Tanh(t);
        return 2 * tangent / (1 + tangent);
    }

    /// <summary>The covariance's own coordinate, from one in which the data spans 0 to 1.</summary>
    public abstract double Place(double unit);

    public abstract double Between(double a, double b);

    /// <summary>
    /// For a Markovian covariance: the surface at <paramref name="to"/> is Carry times that at <paramref name="from"/>, plus an
    /// independent Innovation of this variance. Along sorted points these are the bidiagonal factor of the tridiagonal inverse
    /// in Theorem 1 of Huo, Zhang and Zheng, "A scalable approach to enhancing stochastic kriging with gradients".
    /// </summary>
    public abstract (double Carry, double Innovation) Step(double from, double to);
}
