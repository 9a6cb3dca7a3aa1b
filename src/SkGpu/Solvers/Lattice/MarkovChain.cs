using SkGpu.Kernels;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>
/// One input with a Markovian covariance, solved exactly in O(k) by filtering along it. Unlike the Woodbury identity on the
/// tridiagonal inverse, the filter never subtracts variances, and takes zero noise.
/// </summary>
internal sealed class MarkovChain : ISimpleKriging
{
    // Only points that coincide after scaling, and have no noise, come to this.
    private const double SmallestPivot = 1e-30;

    private readonly AxisCovariance covariance;
    private readonly LikelihoodProblem problem;
    private readonly double[] places;
    private readonly double ratio, jitter;
    private readonly Lazy<(double[][] Sides, Filtered Left, Filtered Right)> filtered;

    public MarkovChain(TrainingSet set, LikelihoodProblem problem, double[] row)
    {
        (covariance, this.problem, ratio) = (AxisCovariance.For(set, problem, row, 0), problem, Parameters.NoiseRatio(row));
        places = Array.ConvertAll(problem.Coordinates, covariance.Place);
        int width = problem.TrendCount + 1;
        double[] products = new double[width * width];
        double logDeterminant = Filter(problem.Sides, forward: true, products, null);
        if (double.IsNaN(logDeterminant))
        {
            jitter = Jitter.Steps[1];
            logDeterminant = Filter(problem.Sides, forward: true, products = new double[width * width], null);
        }
        Trend = new(width, (a, b) => products[a * width + b]);
        Terms = Trend.Terms(logDeterminant, jitter);
        filtered = new(() =>
        {
            double[][] sides = Trend.Combine([.. problem.Sides.Chunk(places.Length)]);
            double[] flat = [.. sides.SelectMany(side => side)];
            Filtered left = new(new double[flat.Length], new double[places.Length]),
                right = new([.. left.Means], [.. left.Variances]);
            Filter(flat, forward: true, [], left);
            Filter(flat, forward: false, [], right);
            return (sides, left, right);
        });
    }

    public LikelihoodTerms Terms { get; }

    public TrendFit Trend { get; }

    public int BatchSize => 4096;

    /// <summary>Adds every slope but that by τ², each from two more passes.</summary>
    public static void AddSlopes(TrainingSet set, GradientTask task)
    {
        double Value(double[] row) =>
            task.Problem.LogLikelihood(new MarkovChain(set, task.Problem, row).Terms, row[Parameters.Variance]);
        foreach (Nudge nudge in Nudge.Along(task, 0).Append(Nudge.Logarithm(task.Parameters, Parameters.NoiseScale)))
            task.Gradient[nudge.Index] = (Value(nudge.Up) - Value(nudge.Down)) / nudge.Width;
    }

    public void Krige(ReadOnlySpan<double> unitPoints, Span<double> sides, Span<double> variance, CancellationToken cancellation)
    {
        int width = problem.TrendCount + 1;
        for (int point = 0; point < unitPoints.Length; point++)
        {
            double place = covariance.Place(unitPoints[point]);
            int found = Array.BinarySearch(places, place), before = found < 0 ? ~found - 1 : found;
            double unexplained = Join(place, before, before + 1, sides.Slice(point * width, width));
            if (!variance.IsEmpty)
                variance[point] = unexplained;
        }
    }

    public InverseBlocks Inverse()
    {
        double[][] sides = filtered.Value.Sides, solved = [.. sides.Select(side => new double[side.Length])];
        double[] precision = new double[places.Length], noise = new double[places.Length], kriged = new double[sides.Length];
        for (int i = 0; i < places.Length; i++)
        {
            noise[i] = Noise(i);
            precision[i] = 1 / (Join(places[i], i - 1, i + 1, kriged) + noise[i]);
            for (int side = 0; side < sides.Length; side++)
                solved[side][i] = (sides[side][i] - kriged[side]) * precision[i];
        }
        return new(solved, precision, noise);
    }

    private double Noise(int point) => ratio * problem.Noise[point] + jitter;

    /// <summary>
    /// Returns ln |A|, or NaN where A is singular. Adds the sides' products, or keeps the state after each point.
    /// </summary>
    private double Filter(double[] sides, bool forward, double[] products, Filtered? kept)
    {
        int count = places.Length, width = sides.Length / count, first = forward ? 0 : count - 1, direction = forward ? 1 : -1;
        double[] means = new double[width], surprises = new double[width];
        double variance = covariance.Between(places[first], places[first]), logDeterminant = 0;
        for (int i = first, done = 0; done < count; i += direction, done++)
        {
            (double carry, double innovation) = done == 0 ? (1, 0) : covariance.Step(places[i - direction], places[i]);
            double prior = carry * carry * variance + innovation, noise = Noise(i), pivot = prior + noise;
            if (!(pivot > SmallestPivot))
                return double.NaN;
            (variance, logDeterminant) = (prior * (noise / pivot), logDeterminant + Math.Log(pivot));
            for (int side = 0; side < width; side++)
            {
                surprises[side] = sides[side * count + i] - carry * means[side];
                means[side] = carry * means[side] + prior / pivot * surprises[side];
                for (int other = 0; other <= side && kept is null; other++)
                    products[side * width + other] += surprises[side] * surprises[other] / pivot;
            }
            if (kept is null)
                continue;
            means.CopyTo(kept.Means, i * width);
            kept.Variances[i] = variance;
        }
        return logDeterminant;
    }

    /// <summary>
    /// The surface at a place, from the points up to <paramref name="before"/> and those from <paramref name="after"/> on.
    /// The two precisions add, less the prior's, which both contain. Returns the variance.
    /// </summary>
    private double Join(double place, int before, int after, Span<double> means)
    {
        (_, Filtered left, Filtered right) = filtered.Value;
        double prior = covariance.Between(place, place);
        (double Carry, double Variance) Reach(Filtered from, int point)
        {
            if (point < 0 || point == places.Length)
                return (0, prior);
            (double carry, double innovation) = covariance.Step(places[point], place);
            return (carry, carry * carry * from.Variances[point] + innovation);
        }
        ((double leftCarry, double a), (double rightCarry, double b)) = (Reach(left, before), Reach(right, after));
        double total = a + b - a * b / prior;
        for (int side = 0; side < means.Length; side++)
        {
            means[side] = (leftCarry == 0 ? 0 : b / total * leftCarry * left.Means[before * means.Length + side])
                + (rightCarry == 0 ? 0 : a / total * rightCarry * right.Means[after * means.Length + side]);
        }
        return a * (b / total);
    }

    /// <summary>The surface at each design point, given that point and all on one side of it.</summary>
    private sealed record Filtered(double[] Means, double[] Variances);
}
