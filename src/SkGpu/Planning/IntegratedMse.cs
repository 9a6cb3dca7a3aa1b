using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Planning;

/// <summary>
/// The average MSE as a function of the replications, in k × k algebra. Runs beyond some reference counts are further
/// observations of the surface that those counts leave. In units of each point's reference noise, let S be that surface's
/// covariance at the design points, C the average outer product of its covariances with the region, and x a point's further runs
/// over its reference count. With B = (S + X⁻¹)⁻¹, the average MSE falls by tr BC.
/// </summary>
internal sealed class IntegratedMse
{
    /// <summary>The rounding error of C counts as the square of x, so the runs may grow by no more than this factor.</summary>
    public const double MostGrowth = 1e4;

    private readonly double[] covariance, products, reference;
    private readonly double referenceMse, variance;
    private readonly RunContext context;

    /// <param name="moments">At the reference counts. Its matrices are taken over.</param>
    /// <param name="noise">Of each point's mean at those counts, over τ².</param>
    /// <param name="reference">Below any count that will be asked for.</param>
    /// <param name="variance">τ².</param>
    /// <param name="context">Gives the threads.</param>
    public IntegratedMse(WeightMoments moments, double[] noise, double[] reference, double variance, RunContext context)
    {
        (covariance, products, referenceMse) = moments;
        (this.reference, this.variance, this.context) = (reference, variance, context);
        double[] deviations = Array.ConvertAll(noise, Math.Sqrt);
        ScaleBothSides(products, deviations, 1);
        ScaleBothSides(covariance, deviations, -1);
        for (int point = 0; point < Count; point++)
            covariance[point * Count + point] += 1;
    }

    private int Count => reference.Length;

    public Trial At(double[] replications)
    {
        double[] noise = [.. replications.Zip(reference, (n, least) => least / (n - least))], inverse = [.. covariance];
        for (int point = 0; point < Count; point++)
            inverse[point * Count + point] += noise[point];
        if (context.Device.Host.Solve(inverse, new double[Count], inverse, context.Cancellation) is null)
            throw new NumericalException("The covariance matrix cannot be factored with these replications, even with jitter.");
        return new(replications, variance * Math.Max(referenceMse - Vectors.Dot(inverse, products), 0), noise, inverse);
    }

    /// <summary>
    /// The rate at which the average MSE falls with each point's replications, and its second derivatives. After the further
    /// runs, S has become X⁻¹ − X⁻¹BX⁻¹, and C has become X⁻¹BCBX⁻¹. By x, the rates are C's diagonal, and the Hessian is 2 S∘C.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double[] Rates, double[] Hessian) Derivatives(Trial trial)
    {
        (_, _, double[] noise, double[] inverse) = trial;
        HostBackend host = context.Device.Host;
        double[] half = host.MultiplyTransposed(inverse, products, Count, context.Cancellation);
        double[] hessian = host.MultiplyTransposed(half, inverse, Count, ProductShape.Symmetric, context.Cancellation);
        double[] rates = new double[Count], factors = new double[Count];
        for (int row = 0, at = 0; row < Count; row++)
        {
            factors[row] = noise[row] * noise[row] / reference[row];
            rates[row] = variance * factors[row] * hessian[at + row];
            for (int column = 0; column < Count; column++, at++)
                hessian[at] *= (row == column ? 1 / noise[row] : 0) - inverse[at];
        }
        ScaleBothSides(hessian, factors, 2 * variance);
        return (rates, hessian);
    }

    /// <summary>Multiplies element (i, j) by factor · sidesᵢ · sidesⱼ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ScaleBothSides(double[] matrix, double[] sides, double factor)
    {
        for (int row = 0, at = 0; row < sides.Length; row++)
        {
            foreach (double side in sides)
                matrix[at++] *= factor * (sides[row] * side);
        }
    }

    /// <param name="Replications">At each point.</param>
    /// <param name="Mse">The average that they give.</param>
    /// <param name="Noise">The diagonal of X⁻¹.</param>
    /// <param name="Inverse">B.</param>
    public sealed record Trial(double[] Replications, double Mse, double[] Noise, double[] Inverse);
}
