using System.Runtime.CompilerServices;
using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.Numerics;
using static SkGpu.Kernels.NeighbourhoodLayout;

namespace SkGpu.Solvers;

/// <summary>
/// The posterior of the unknowns [u; β], given all the data. Each response gives one equation in them. That of an anchor is
/// y = u + noise. Any other is its regression on the nearest anchors and the nearest earlier responses, whose innovation
/// is gᵀu + (the trend's innovations)ᵀβ + an error of variance v. The errors are taken as independent, as they are when
/// every point is a neighbour. Variances are over τ².
/// </summary>
internal sealed class AnchorSystem
{
    private const int TargetsPerItem = 256;

    private readonly AnchoredDesign design;
    private readonly LikelihoodProblem problem;
    private readonly int anchors, order;

    // The precision of the unknowns while the equations are added, and then their covariance.
    private readonly double[] matrix;
    private readonly double[] estimates;

    public AnchorSystem(AnchoredDesign design, LikelihoodProblem problem, NeighbourGraph earlier, Work work)
    {
        (this.design, this.problem, anchors, order) =
            (design, problem, design.AnchorCount, design.AnchorCount + design.TrendCount);
        HostBackend host = work.Device.Host;
        double[] Solve(double[] system, double[] side, double[]? inverse) => host.Solve(system, side, inverse, work.Cancellation)
            ?? throw new BadInputException("The anchors' covariance cannot be factored at these parameters, even with jitter.");

        double[] prior = new double[anchors * anchors], priorInverse = new double[prior.Length], sums = new double[order];
        host.Assemble(design.Function, design.AnchorCoordinates, design.AnchorCoordinates, prior);
        for (int anchor = 0; anchor < anchors; anchor++)
            prior[anchor * anchors + anchor] = 1 + design.Record(anchor)[design.Layout.NoiseField];
        Solve(prior, new double[anchors], priorInverse);
        matrix = PriorPrecision(priorInverse);

        for (int anchor = 0; anchor < anchors; anchor++)
        {
            (Equation own, double response, double variance) = OwnEquation(anchor);
            Add(own, response, variance, sums, share: 0, shares: 1);
        }
        void Earlier(NearestSearch _, int target, ReadOnlySpan<double> __, Span<int> slots)
        {
            earlier.Neighbours.AsSpan(target * slots.Length, slots.Length).CopyTo(slots);
            foreach (ref int slot in slots)
                slot += slot == NeighbourhoodBatch.Absent ? 0 : anchors;
        }
        design.Regress(design.Others, Earlier, host, work, (first, batch) =>
            Workers.ForEach(work.Threads, work.Threads, share =>
                Add(first, batch, sums, share, work.Threads), work.Cancellation));
        estimates = Solve(matrix, sums, matrix);

        double[] beta = estimates[anchors..], surface = estimates[..anchors];
        for (int anchor = 0; anchor < anchors; anchor++)
            surface[anchor] -= Vectors.Dot(beta, CarriedTrend(anchor));
        Weights = [.. Solve(prior, surface, null), .. beta];
    }

    /// <summary>Of the anchors' correlations and the trend functions, in the surface that runs through the estimates.</summary>
    public double[] Weights { get; }

    /// <summary>
    /// Calls back, on several threads, with each target's results and the variance that the unknowns add to its regression.
    /// </summary>
    public void ForEach(NeighbourhoodBatch batch, bool withVariance, Work work, Action<int, ReadOnlySpan<double>, double> take) =>
        Workers.ForEach(work.Threads, (batch.Count + TargetsPerItem - 1) / TargetsPerItem, item =>
        {
            Equation equation = NewEquation();
            for (int target = item * TargetsPerItem; target < Math.Min((item + 1) * TargetsPerItem, batch.Count); target++)
            {
                ReadOnlySpan<double> results = Read(batch, target, equation);
                take(target, results, withVariance ? Variance(equation) : 0);
            }
        }, work.Cancellation);

    /// <summary>
    /// How far an anchor's response is from its estimate, the variance of its equation's error, and that of the estimate.
    /// </summary>
    public (double Residual, double Variance, double EstimateVariance) AtAnchor(int anchor)
    {
        (Equation own, double response, double variance) = OwnEquation(anchor);
        return (response - Vectors.Dot(own.Coefficients, Array.ConvertAll(own.Unknowns, unknown => estimates[unknown])), variance,
            Variance(own));
    }

    private ReadOnlySpan<double> CarriedTrend(int anchor) =>
        design.Record(anchor).Slice(design.Layout.FirstSideField, design.TrendCount);

    /// <summary>The lower triangle of the form (u − Fβ)ᵀK⁻¹(u − Fβ), where F is the trend that the anchors carry.</summary>
    private double[] PriorPrecision(double[] inverse)
    {
        var precision = new double[order * order];
        double[][] trend = [.. Enumerable.Range(0, design.TrendCount).Select(term =>
            Enumerable.Range(0, anchors).Select(anchor => CarriedTrend(anchor)[term]).ToArray())];
        for (int anchor = 0; anchor < anchors; anchor++)
        {
            inverse.AsSpan(anchor * anchors, anchors).CopyTo(precision.AsSpan(anchor * order));
            for (int term = 0; term < trend.Length; term++)
            {
                precision[(anchors + term) * order + anchor] =
                    -Vectors.Dot(trend[term], inverse.AsSpan(anchor * anchors, anchors));
            }
        }
        for (int term = 0; term < trend.Length; term++)
        {
            Span<double> row = precision.AsSpan((anchors + term) * order);
            for (int other = 0; other <= term; other++)
                row[anchors + other] = -Vectors.Dot(trend[other], row);
        }
        return precision;
    }

    private (Equation Equation, double Response, double Variance) OwnEquation(int anchor)
    {
        double Side(int side) => problem.Sides[side * problem.Count + design.Points[anchor]];
        IEnumerable<int> terms = Enumerable.Range(0, design.AnchorsCarryTrend ? 0 : design.TrendCount);
        return (new([anchor, .. terms.Select(term => anchors + term)], [1, .. terms.Select(Side)]), Side(design.TrendCount),
            design.Noise[anchor] - design.Record(anchor)[design.Layout.NoiseField]);
    }

    private Equation NewEquation() =>
        new([.. new int[design.NearAnchors], .. Enumerable.Range(anchors, design.TrendCount)],
            new double[design.NearAnchors + design.TrendCount]);

    /// <summary>Writes a target's equation, and returns all its results.</summary>
    private ReadOnlySpan<double> Read(NeighbourhoodBatch batch, int target, Equation equation)
    {
        NeighbourhoodLayout layout = batch.Layout;
        ReadOnlySpan<double> results = batch.Results.Span.Slice(target * layout.ResultLength, layout.ResultLength);
        batch.Neighbours.Span.Slice(target * layout.Neighbours, design.NearAnchors).CopyTo(equation.Unknowns);
        results.Slice(layout.FirstOutput, design.NearAnchors).CopyTo(equation.Coefficients);
        results.Slice(FirstInnovation, design.TrendCount).CopyTo(equation.Coefficients.AsSpan(design.NearAnchors));
        return results;
    }

    private void Add(int first, NeighbourhoodBatch batch, double[] sums, int share, int shares)
    {
        Equation equation = NewEquation();
        for (int target = 0; target < batch.Count; target++)
        {
            ReadOnlySpan<double> results = Read(batch, target, equation);
            double variance = Math.Max(results[VarianceResult], design.Noise[anchors + first + target]);
            Add(equation, results[FirstInnovation + design.TrendCount], variance, sums, share, shares);
        }
    }

    /// <summary>Each thread adds every equation to its own share of the rows, so that the order of a sum never changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Equation equation, double response, double variance, double[] sums, int share, int shares)
    {
        // Eight rows' sums share a cache line.
        const int Together = 8;
        (int[] unknowns, double[] coefficients) = equation;
        for (int i = 0; i < unknowns.Length; i++)
        {
            if (unknowns[i] / Together % shares != share)
                continue;
            double weight = coefficients[i] / variance;
            sums[unknowns[i]] += weight * response;
            Span<double> row = matrix.AsSpan(unknowns[i] * order, order);
            for (int j = 0; j < unknowns.Length; j++)
                row[unknowns[j]] += weight * coefficients[j];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Variance(Equation equation)
    {
        (int[] unknowns, double[] coefficients) = equation;
        double variance = 0;
        for (int i = 0; i < unknowns.Length; i++)
        {
            ReadOnlySpan<double> row = matrix.AsSpan(unknowns[i] * order, order);
            double sum = 0;
            for (int j = 0; j < i; j++)
                sum += row[unknowns[j]] * coefficients[j];
            variance += coefficients[i] * (2 * sum + row[unknowns[i]] * coefficients[i]);
        }
        return variance;
    }

    /// <summary>A weighted sum of a few of the unknowns.</summary>
    private readonly record struct Equation(int[] Unknowns, double[] Coefficients);
}
