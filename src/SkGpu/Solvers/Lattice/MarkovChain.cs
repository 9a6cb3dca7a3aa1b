using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Structure;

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
    private readonly Lazy<(double[][] Columns, Filtered Left, Filtered Right)> filtered;
    private readonly Lazy<(double[] Alpha, double[] Below, double[] Above)> sums;

    public MarkovChain(Problem problem, ParameterRow row)
    {
        this.problem = problem.Numbers;
        covariance = problem.Covariance.Along(0, row, problem.Box);
        ratio = row.NoiseRatio;
        places = Array.ConvertAll(problem.Design.Units, covariance.Place);
        int width = problem.TrendCount + 1;
        var products = new double[width * width];
        double logDeterminant = Filter(this.problem.TrendAndResponse, forward: true, products, null);
        if (double.IsNaN(logDeterminant))
        {
            jitter = Jitter.Steps[1];
            Array.Clear(products);
            logDeterminant = Filter(this.problem.TrendAndResponse, forward: true, products, null);
        }
        Trend = new(width, (a, b) => products[a * width + b]);
        Terms = Trend.Terms(logDeterminant, jitter);
        filtered = new(FilterBothWays);
        sums = new(SumBothWays);
    }

    public LikelihoodTerms Terms { get; }

    public TrendFit Trend { get; }

    public int BatchSize => 4096;

    /// <summary>Adds every derivative but that by τ², each from two more passes.</summary>
    public static void AddGradient(LikelihoodTask task)
    {
        double Value(ParameterRow row) => task.Problem.LogLikelihood(new MarkovChain(task.Problem, row).Terms, row.Variance);
        CentralDifference byNoise = CentralDifference.OfLogarithm(task.Row, Parameter.NoiseScale);
        foreach (CentralDifference difference in CentralDifference.Along(task, 0).Append(byNoise))
            task.Gradient[difference.By] = difference.Derivative(Value);
    }

    /// <summary>A draw of the surface at the design points, for a τ² of 1.</summary>
    public double[] DrawSurface(RandomStream random)
    {
        var values = new double[places.Length];
        values[0] = Math.Sqrt(covariance.Between(places[0], places[0])) * random.NextNormal();
        for (int i = 1; i < values.Length; i++)
        {
            (double carry, double innovation) = covariance.Step(places[i - 1], places[i]);
            values[i] = carry * values[i - 1] + Math.Sqrt(innovation) * random.NextNormal();
        }
        return values;
    }

    /// <summary>A search for the two neighbours, and a few exponentials.</summary>
    public double? Operations(bool withMse) => 4000;

    public void Krige(ReadOnlySpan<double> unitPoints, Span<double> kriged, Span<double> variance, RunContext context)
    {
        int width = problem.TrendCount + 1;
        for (int point = 0; point < unitPoints.Length; point++)
        {
            double place = covariance.Place(unitPoints[point]);
            int found = Array.BinarySearch(places, place), before = found < 0 ? ~found - 1 : found;
            double unexplained = Join(place, before, before + 1, kriged.Slice(point * width, width));
            if (!variance.IsEmpty)
                variance[point] = unexplained;
        }
    }

    /// <remarks>
    /// All the points on one side of a place reach it through the nearest, so their part has that one's logarithmic derivative.
    /// </remarks>
    public void Differentiate(ReadOnlySpan<double> unitPoints, int along, Span<double> derivatives)
    {
        (double[] alpha, double[] below, double[] above) = sums.Value;
        for (int point = 0; point < unitPoints.Length; point++)
        {
            double place = covariance.Place(unitPoints[point]);
            double Part(double[] side, int i) => i < 0 || i == places.Length ? 0
                : side[i] * covariance.Step(places[i], place).Carry * covariance.LogDerivative(place, places[i]);
            int found = Array.BinarySearch(places, place);
            (int before, int after) = found < 0 ? (~found - 1, ~found) : (found - 1, found + 1);
            double sum = Part(below, before) + Part(above, after);
            if (found >= 0)
                sum += alpha[found] * covariance.Between(place, place) * covariance.LogDerivative(place, place);
            derivatives[point] = sum * covariance.Stretch(unitPoints[point]);
        }
    }

    public Func<double[], double[]> Solver(RunContext context)
    {
        ChainFactor factor = Factor();
        return vectors =>
        {
            double[] solved = [.. vectors];
            Workers.ForEach(context.Threads, solved.Length / places.Length,
                vector => factor.Solve(solved.AsSpan(vector * places.Length, places.Length)), context.Cancellation);
            return solved;
        };
    }

    public InverseBlocks Inverse(RunContext context)
    {
        double[][] sides = filtered.Value.Columns, solved = [.. sides.Select(side => new double[side.Length])];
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

    private (double[][], Filtered, Filtered) FilterBothWays()
    {
        double[][] columns = Trend.Combine([.. problem.TrendAndResponse.Chunk(places.Length)]);
        double[] flat = Vectors.Flatten(columns);
        Filtered Pass(bool forward)
        {
            var kept = new Filtered(new double[flat.Length], new double[places.Length]);
            Filter(flat, forward, [], kept);
            return kept;
        }
        return (columns, Pass(forward: true), Pass(forward: false));
    }

    private ChainFactor Factor()
    {
        double[] variances = filtered.Value.Left.Variances;
        var factor = new ChainFactor(new double[places.Length], new double[places.Length], new double[places.Length]);
        for (int i = 0; i < places.Length; i++)
        {
            (double carry, double innovation) = i == 0
                ? (0, covariance.Between(places[0], places[0]))
                : covariance.Step(places[i - 1], places[i]);
            double prior = i == 0 ? innovation : carry * carry * variances[i - 1] + innovation;
            factor.Carries[i] = carry;
            factor.Pivots[i] = prior + Noise(i);
            factor.Gains[i] = prior / factor.Pivots[i];
        }
        return factor;
    }

    /// <summary>
    /// The residual's weights α, and at each design point Σ α·covariance over those up to it, and those from it on.
    /// </summary>
    private (double[], double[], double[]) SumBothWays()
    {
        double[] alpha = [.. filtered.Value.Columns[^1]];
        Factor().Solve(alpha);
        double[] below = [.. alpha.Select((weight, i) => weight * covariance.Between(places[i], places[i]))];
        double[] above = [.. below];
        for (int i = 1; i < places.Length; i++)
            below[i] += covariance.Step(places[i - 1], places[i]).Carry * below[i - 1];
        for (int i = places.Length - 2; i >= 0; i--)
            above[i] += covariance.Step(places[i + 1], places[i]).Carry * above[i + 1];
        return (alpha, below, above);
    }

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
            double prior = carry * carry * variance + innovation;
            double noise = Noise(i), pivot = prior + noise;
            if (!(pivot > SmallestPivot))
                return double.NaN;
            variance = prior * (noise / pivot);
            logDeterminant += Math.Log(pivot);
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
        (double leftCarry, double a) = Reach(left, before);
        (double rightCarry, double b) = Reach(right, after);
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

    /// <summary>The forward filter's coefficients at each design point, which are a factorisation of A.</summary>
    private sealed record ChainFactor(double[] Carries, double[] Gains, double[] Pivots)
    {
        /// <summary>Multiplies by A⁻¹ in place: forward to the surprises, and back to their weights.</summary>
        public void Solve(Span<double> values)
        {
            double mean = 0, later = 0;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] -= Carries[i] * mean;
                mean = Carries[i] * mean + Gains[i] * values[i];
            }
            for (int i = values.Length - 1; i >= 0; i--)
            {
                values[i] = values[i] / Pivots[i] - Gains[i] * later;
                later = Carries[i] * (values[i] + later);
            }
        }
    }
}
