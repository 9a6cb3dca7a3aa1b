using SkGpu.Data;
using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Surfaces;

/// <summary>What an approximation stands in for.</summary>
/// <param name="Latent">On the modelled scale, and not yet held within the response's range, which would put kinks in it.</param>
/// <param name="Link">From there to the response.</param>
/// <param name="Box">Around the data.</param>
/// <param name="Coding">From its points to those of its members' posteriors.</param>
/// <param name="DesignPoints">One after another. Every narrow feature of the surface lies at one of them.</param>
/// <param name="Members">How many surfaces it mixes.</param>
/// <param name="HasLinearMean">Whether its mean needs no MSE.</param>
/// <param name="IsContinuous">Whether it has no jumps, which no table could follow.</param>
/// <param name="MemberOperations">What a point costs one member, with its MSE or without.</param>
/// <param name="Reaches">How many reaches apart two values of an input are, for the member that changes fastest there.</param>
internal sealed record ExactSurface(ISurface Latent, Link Link, InputBox Box, InputCoding Coding, double[] DesignPoints,
    int Members,
    bool HasLinearMean, bool IsContinuous, Func<bool, double> MemberOperations, Func<int, double, double, double> Reaches)
{
    public int Inputs => Box.Inputs;

    public int Count => DesignPoints.Length / Inputs;

    /// <summary>About what a point costs, in the operations of a matrix product. Only ratios of these matter.</summary>
    public double Operations(bool withMse) => Members * MemberOperations(withMse || !HasLinearMean);

    /// <summary>The mean and then the MSE of each point.</summary>
    public double[] Pairs(PointBatch points, RunContext context)
    {
        RunContext inDoubles = context with { Single = SinglePrecision.Never };
        double[] mean = new double[points.Count], mse = new double[points.Count], pairs = new double[2 * points.Count];
        points.PredictAll(mean, mse, (some, means, mses) => Latent.Predict(some, means, mses, inDoubles));
        for (int i = 0; i < mean.Length; i++)
            (pairs[2 * i], pairs[2 * i + 1]) = (mean[i], mse[i]);
        return pairs;
    }

    public PairField On(GridPoints grid, RunContext context) =>
        new(Array.ConvertAll(grid.Axes, axis => axis.Length), Pairs(new(grid, 0, (int)grid.Count), context));

    /// <summary>The limit on the modelled scale that keeps one on the response's, where the MSE is at most this.</summary>
    public ErrorLimit Modelled(ErrorLimit limit, double mse) => new(limit.Tolerance / Link.Amplification(mse));
}
