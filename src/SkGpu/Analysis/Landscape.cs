using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>How good a point is. Lower is better, and a smaller shortfall beats any cost.</summary>
/// <param name="Cost">The objective, negated where the highest is sought.</param>
/// <param name="Margins">By how much each limit holds, in about its spread over the region. Negative where it does not.</param>
internal readonly record struct Merit(double Cost, double[] Margins)
{
    /// <summary>Zero where every limit holds.</summary>
    public double Shortfall { get; } = Margins.Aggregate(0.0, (sum, margin) => margin < 0 ? double.Hypot(sum, margin) : sum);

    public bool IsFeasible => Shortfall == 0;

    public (double, double) Rank => (Shortfall, Cost);
}

/// <summary>What a local search descends.</summary>
/// <param name="assess">For a batch of points.</param>
/// <param name="spread">About how much the cost varies over the region.</param>
/// <param name="lowest">Where there are no limits: the first of a batch with the least cost, found with less work.</param>
internal sealed class Landscape(
    Func<IReadOnlyList<double[]>, Merit[]> assess, double spread, Func<IReadOnlyList<double[]>, double[]>? lowest = null)
{
    public double Spread => spread;

    public bool HasLimits => lowest is null;

    /// <summary>The standard deviation, or 1 where there is none.</summary>
    public static double SpreadOf(double[] values) => Math.Sqrt(Vectors.Moments(values).Variance) is > 0 and double sd ? sd : 1;

    public Merit[] Assess(IReadOnlyList<double[]> points) => assess(points);

    /// <summary>The first among equals.</summary>
    public double[] Best(IReadOnlyList<double[]> points) =>
        lowest?.Invoke(points) ?? points[assess(points).Index().MinBy(merit => merit.Item.Rank).Index];
}

/// <summary>The margins of the limits on outputs, each in about its output's spread, so that they can be compared.</summary>
internal sealed class LimitMargins
{
    private const int Sampled = 512;

    private readonly DecisionProblem problem;
    private readonly double[] spreads;

    public LimitMargins(DecisionProblem problem, double[][] candidates)
    {
        this.problem = problem;
        double[][] sample = Array.ConvertAll(PointBatch.Spread(Math.Min(Sampled, candidates.Length), candidates.Length),
            place => candidates[place]);
        spreads = Array.ConvertAll(problem.Constraints, each => Landscape.SpreadOf(each.Output.Means(sample, problem.Context)));
    }

    /// <summary>For each point, one for each limit.</summary>
    public double[][] At(IReadOnlyList<double[]> points)
    {
        ChanceConstraint[] constraints = problem.Constraints;
        var predictions = constraints.Select(each => each.Output).Distinct()
            .ToDictionary(output => output, output => output.Predict(points, problem.Context));
        double Margin(ChanceConstraint each, int limit, int row) => each.Margin(predictions[each.Output][row]) / spreads[limit];
        return [.. points.Select((_, row) => constraints.Select((each, limit) => Margin(each, limit, row)).ToArray())];
    }
}
