using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// A dense posterior with a <see cref="Shaping"/>. It is again one sum of correlations with a whitening matrix, over the design
/// points and then the virtual ones, which its problem lists too. Its trend has a further term for each tilt.
/// </summary>
internal sealed class ShapedPosterior : DensePosterior
{
    private ShapedPosterior(DensePosterior free, Shaping shaping, Problem problem, KernelSum sum, Deferred<PanelMatrix> whitening)
        : base(problem, free.Row, free.Terms, sum, whitening) => (Free, Shaping) = (free, shaping);

    /// <summary>Given the data alone.</summary>
    public DensePosterior Free { get; }

    public Shaping Shaping { get; }

    /// <param name="free">Given the data alone. Its trend is an estimated polynomial.</param>
    /// <param name="joint">That posterior's.</param>
    /// <param name="shaping">What to add.</param>
    /// <param name="context">Gives the threads of later calls that name none.</param>
    public static ShapedPosterior Create(DensePosterior free, DenseJoint joint, Shaping shaping, RunContext context)
    {
        double[] points = [.. shaping.Sites.Points, .. shaping.Correction.Points];
        int[] tilted = [.. Enumerable.Range(0, free.Problem.Inputs).Where(input => shaping.Correction.Tilts[input] != 0)];
        Problem problem = free.Problem.With(free.Problem.Trend.WithSlopes(tilted))
            .Append(points, new double[points.Length / free.Problem.Inputs]);
        double[] centres = [.. free.Sum.Model.Design, .. free.Sum.Map.Place(points)];
        var whitening = new Deferred<PanelMatrix>(caller => Whiten(free, shaping.Sites, problem, centres, caller));
        RunContext home = context.Detached;
        var sum = new KernelSum(problem, free.Row, centres, Weights(free, joint, shaping), () => whitening.Get(home));
        return new(free, shaping, problem, sum, whitening);
    }

    /// <remarks>
    /// The sites stay as they are. The correction is no observation, and holding it while a point goes would exaggerate it.
    /// </remarks>
    public override LeftOut LeaveOneOut(RunContext context)
    {
        double[] weights = Weights(Free, Free.Joint(context), Shaping with { Correction = Correction.None(Problem.Inputs) });
        Vectors.Scale(weights, Problem.ResponseScale);
        LeftOut leftOut = Free.LeaveOneOut(weights, this, context);
        var fitted = new double[Free.Problem.Design.Count];
        Predict(Free.Problem.Design.Coordinates, fitted, [], context);
        return Shaping.Correction.IsNone ? leftOut : leftOut.NoNearerThan(fitted, Free.Problem.Responses);
    }

    /// <summary>Of the design points, the virtual points, the trend and the tilts, in the problem's scaled units.</summary>
    private static double[] Weights(DensePosterior free, DenseJoint joint, Shaping shaping)
    {
        (Sites sites, Correction correction) = shaping;
        double deviation = Math.Sqrt(free.Row.Variance);
        double[] own = Array.ConvertAll(free.Sum.Model.Weights, weight => weight / free.Problem.ResponseScale);
        IEnumerable<double> ByPoint(double[] pulls) => pulls.SelectMany(pull => (double[])[-deviation * pull, deviation * pull]);
        double[] points = [.. sites.Points, .. correction.Points];
        Vectors.AddScaled(own, -1, joint.SolveSum(points, [.. ByPoint(sites.Pulls), .. ByPoint(correction.Pulls)]));
        int count = free.Sum.Model.Count;

        // A trend's term runs from −1 to 1 over the box.
        return
        [
            .. own[..count],
            .. ByPoint(sites.Pulls),
            .. ByPoint(correction.Pulls).Select(pull => pull * (1 + correction.PriorShare)),
            .. own[count..],
            .. correction.Tilts.Where(tilt => tilt != 0).Select(tilt => deviation * tilt / 2),
        ];
    }

    /// <summary>
    /// With T the map from the centres' values to what is observed, the matrix TRTᵀ + N is factored, and the inverse factor times
    /// T is lower triangular still. A site is its difference times the root of its precision, with unit noise, in the row of its
    /// second point. Any other virtual row observes nothing.
    /// </summary>
    private static PanelMatrix Whiten(DensePosterior free, Sites sites, Problem problem, double[] centres, RunContext context)
    {
        (int count, int order, int terms) = (free.Problem.ObservationCount, problem.ObservationCount, free.Problem.TrendCount);
        double[] roots = new double[order - count];
        for (int site = 0; site < sites.Precisions.Length; site++)
            roots[2 * site + 1] = Math.Sqrt(sites.Precisions[site]);
        double[] Observe(double[] rows)
        {
            for (int start = count; start < rows.Length + count; start += order)
            {
                for (int at = roots.Length - 1; at >= 0; at--)
                    rows[start + at] = roots[at] * (rows[start + at] - rows[start + at - 1]);
            }
            return rows;
        }
        var matrix = new double[checked(order * order)];
        context.Device.Host.Assemble(free.Sum.Model.Function, centres, centres, matrix);
        matrix = Observe(Vectors.Transpose(Observe(matrix), order));
        AddNoise(matrix, order, free);
        double[] sides = [.. Observe(free.Problem.Trend.Values(problem.Design.Coordinates)), .. problem.Observed];

        using var factor = new CholeskyFactor(context.Device.Host.Kernels.Tiles, order, terms + 1, pooled: false);
        void Fill(RowBlock rows, int columns)
        {
            rows.ClearColumns(0, columns);
            for (int row = rows.FirstRealRow; row < columns; row++)
                rows.SetRow(row, matrix.AsSpan(row * order, row + 1));
        }
        if (factor.Factor(Fill, sides, context.Threads, context.Cancellation).Failed)
            throw Unfactorable();
        using PanelMatrix inverse = factor.Inverse(order + terms, context.Threads, context.Cancellation);
        return TimesObservations(inverse, roots, count, order + problem.TrendCount);
    }

    private static void AddNoise(double[] matrix, int order, DensePosterior free)
    {
        LikelihoodProblem numbers = free.Problem.Numbers;
        double ratio = free.Row.NoiseRatio;
        for (int row = 0; row < order; row++)
        {
            matrix[row * order + row] += row < numbers.Count ? Jitter.Raise(ratio * numbers.Noise[row], free.Terms.Jitter) : 1;
            if (row < numbers.Count && numbers.NoiseCovariance is { } shared)
                Vectors.AddScaled(matrix.AsSpan(row * order), ratio, shared.AsSpan(row * numbers.Count, row));
        }
    }

    /// <summary>The tilts' rows stay zero, as they have no error.</summary>
    private static PanelMatrix TimesObservations(PanelMatrix inverse, double[] roots, int count, int order)
    {
        var whitening = new PanelMatrix(order, pooled: false);
        whitening.Storage.Clear();
        var values = new double[order + 1];
        for (int row = 0; row < inverse.Order; row++)
        {
            Array.Clear(values);
            inverse.CopyRow(row, values);
            for (int at = 0; at < roots.Length; at++)
            {
                double next = at + 1 < roots.Length ? roots[at + 1] * values[count + at + 1] : 0;
                values[count + at] = roots[at] * values[count + at] - next;
            }
            for (int column = 0; column <= row; column++)
                whitening[row, column] = values[column];
        }
        return whitening;
    }
}
