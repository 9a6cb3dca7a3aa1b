using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The joint posterior of any solver that can multiply by A⁻¹. With c a point's covariances with the observations, G the combined
/// trend columns and f the point's features combined alike, u = f − GᵀA⁻¹c is the part of the trend that kriging misses. Then
/// the covariance of two points is their prior's − cᵀA⁻¹c′ + uᵀu′, and the weights are A⁻¹(c + Gu).
/// </summary>
internal sealed class AxisJoint : JointPosterior
{
    // The most numbers in one matrix of points by observations.
    private const int MostValues = 1 << 26;

    private readonly Posterior posterior;
    private readonly Problem problem;
    private readonly TrendFit trend;
    private readonly Func<double[], double[]> solve;
    private readonly RunContext context;
    private readonly ObservationAxes axes;
    private readonly int count;

    // Each column of A⁻¹G.
    private readonly double[][] solvedTrend;

    public AxisJoint(Posterior posterior, TrendFit trend, Func<double[], double[]> solve, RunContext context)
    {
        (this.posterior, this.trend, this.solve, this.context) = (posterior, trend, solve, context);
        problem = posterior.Problem;
        count = problem.ObservationCount;
        axes = new(problem, posterior.Row);
        double[][] combined = trend.Combine([.. problem.Numbers.TrendAndResponse.Chunk(count)])[..^1];
        solvedTrend = combined.Length == 0 ? [] : [.. solve(Vectors.Flatten(combined)).Chunk(count)];
    }

    /// <summary><see cref="Between"/>, before any data.</summary>
    public static double[] Prior(Posterior posterior, ReadOnlySpan<double> a, ReadOnlySpan<double> b, RunContext context)
    {
        Problem problem = posterior.Problem;
        int inputs = problem.Inputs, rows = a.Length / inputs, columns = b.Length / inputs;
        AxisCovariance[] along =
            [.. Enumerable.Range(0, inputs).Select(input => problem.Covariance.Along(input, posterior.Row, problem.Box))];
        double[] Places(ReadOnlySpan<double> points) =>
            [.. problem.Box.ToUnit(points).Select((unit, at) => along[at % inputs].Place(unit))];
        double[] left = Places(a), right = Places(b), prior = new double[checked(rows * columns)];
        Workers.ForEach(Workers.Worth(context.Threads, 30.0 * inputs * prior.Length), rows, row =>
        {
            for (int column = 0; column < columns; column++)
            {
                double product = 1;
                for (int input = 0; input < inputs && product != 0; input++)
                    product *= along[input].Between(left[row * inputs + input], right[column * inputs + input]);
                prior[row * columns + column] = product;
            }
        }, context.Cancellation);
        return prior;
    }

    public override double[] Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        int columns = b.Length / problem.Inputs;
        double[] covariance = Prior(posterior, a, b, context);
        foreach ((int firstRow, double[] left) in Batches(a))
        {
            double[] cross = Cross(left).Covariances;
            double[][] leftMissed = Missed(left, cross);
            double[] solved = solve(cross);
            foreach ((int firstColumn, double[] right) in Batches(b))
            {
                double[] other = Cross(right).Covariances;
                double[][] rightMissed = Missed(right, other);
                double[] explained = context.Device.Host.MultiplyTransposed(solved, other, count, context.Cancellation);
                for (int at = 0; at < explained.Length; at++)
                {
                    (int row, int column) = Math.DivRem(at, rightMissed.Length);
                    double ofTrend = Vectors.Dot(leftMissed[row], rightMissed[column]);
                    covariance[(firstRow + row) * columns + firstColumn + column] += ofTrend - explained[at];
                }
            }
        }
        return covariance;
    }

    public override double[] Weights(ReadOnlySpan<double> points, bool knownTrend)
    {
        double[] cross = Cross(points).Covariances;
        return Weights(cross, knownTrend ? [] : Missed(points, cross));
    }

    public override double[] Weights(IReadOnlyList<PointSum> sums, bool knownTrend)
    {
        double[][] cross = new double[sums.Count][], missed = new double[sums.Count][];
        Workers.ForEach(context.Threads, sums.Count, index =>
        {
            PointSum sum = sums[index];
            double[] features = [.. sum.Points.Chunk(problem.Inputs).SelectMany(point => problem.Trend.Values(point))];
            cross[index] = Cross(sum);
            missed[index] = MissedAt(sum.Combine(features), cross[index]);
        }, context.Cancellation);
        return Weights(Vectors.Flatten(cross), knownTrend ? [] : missed);
    }

    public override double[] MseGradients(ReadOnlySpan<double> points)
    {
        int inputs = problem.Inputs;
        double[] cross = Cross(points).Covariances, solved = solve(cross), gradients = new double[points.Length];
        double[][] missed = Missed(points, cross);
        for (int input = 0; input < inputs; input++)
        {
            double width = problem.Box.Widths[input];
            (double[] derivatives, double[] ofOwn) = Cross(points, along: input);
            for (int point = 0; point < missed.Length; point++)
            {
                ReadOnlySpan<double> ofCross = derivatives.AsSpan(point * count, count);
                double[] ofFeatures = problem.Trend.Derivatives(points.Slice(point * inputs, inputs), input, width);
                double ofExplained = 2 * Vectors.Dot(ofCross, solved.AsSpan(point * count, count));
                double ofTrend = 2 * Vectors.Dot(missed[point], MissedAt(ofFeatures, ofCross));
                gradients[point * inputs + input] = posterior.Variance * (ofOwn[point] - ofExplained + ofTrend) / width;
            }
        }
        return gradients;
    }

    /// <summary>A⁻¹, less the part that estimating β uses up, times each of some vectors.</summary>
    public double[] TimesPrecision(double[] vectors)
    {
        double[] solved = solve(vectors);
        for (int first = 0; first < vectors.Length; first += count)
        {
            foreach (double[] column in solvedTrend)
                Vectors.AddScaled(solved.AsSpan(first), -Vectors.Dot(column, vectors.AsSpan(first, count)), column);
        }
        return solved;
    }

    /// <summary>A⁻¹(c + Gu) for each c. Without any u, A⁻¹c.</summary>
    private double[] Weights(double[] cross, double[][] missed)
    {
        double[] weights = solve(cross);
        for (int point = 0; point < missed.Length; point++)
        {
            for (int term = 0; term < solvedTrend.Length; term++)
                Vectors.AddScaled(weights.AsSpan(point * count), missed[point][term], solvedTrend[term]);
        }
        return weights;
    }

    /// <summary>A sum's covariances with the observations.</summary>
    private double[] Cross(PointSum sum)
    {
        double[] total = new double[count], values = new double[count], scratch = axes.NewScratch();
        double[] units = problem.Box.ToUnit(sum.Points);
        foreach ((double[] unit, double coefficient) in units.Chunk(problem.Inputs).Zip(sum.Coefficients))
        {
            Array.Fill(values, 1);
            axes.MultiplyByCross(unit, ObservationAxes.NoInput, values, scratch);
            Vectors.AddScaled(total, coefficient, values);
        }
        return total;
    }

    private IEnumerable<(int First, double[] Points)> Batches(ReadOnlySpan<double> points)
    {
        int size = Math.Max(MostValues / count, 1);
        return points.ToArray().Chunk(size * problem.Inputs).Select((batch, index) => (index * size, batch));
    }

    /// <summary>
    /// Each point's covariances with the observations, and its own variance; or their derivatives along an input.
    /// </summary>
    private (double[] Covariances, double[] Own) Cross(ReadOnlySpan<double> points, int along = ObservationAxes.NoInput)
    {
        int inputs = problem.Inputs;
        double[] units = problem.Box.ToUnit(points), own = new double[points.Length / inputs];
        var covariances = new double[checked(own.Length * count)];
        Workers.Run(Workers.Worth(context.Threads, 30.0 * covariances.Length), own.Length, workers =>
        {
            double[] scratch = axes.NewScratch();
            while (workers.TryTake(out long item))
            {
                int point = (int)item;
                Span<double> values = covariances.AsSpan(point * count, count);
                values.Fill(1);
                own[point] = axes.MultiplyByCross(units.AsSpan(point * inputs, inputs), along, values, scratch);
            }
        }, context.Cancellation);
        return (covariances, own);
    }

    /// <summary>Each point's u.</summary>
    private double[][] Missed(ReadOnlySpan<double> points, double[] cross)
    {
        int inputs = problem.Inputs;
        var missed = new double[points.Length / inputs][];
        for (int point = 0; point < missed.Length; point++)
        {
            double[] features = problem.Trend.Values(points.Slice(point * inputs, inputs));
            missed[point] = MissedAt(features, cross.AsSpan(point * count, count));
        }
        return missed;
    }

    private double[] MissedAt(double[] features, ReadOnlySpan<double> cross)
    {
        var missed = new double[solvedTrend.Length];
        for (int term = 0; term < missed.Length; term++)
            missed[term] = trend.Whiten(term, features) - Vectors.Dot(solvedTrend[term], cross);
        return missed;
    }
}
