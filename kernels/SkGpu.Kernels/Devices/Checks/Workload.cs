using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>The kinds of work that a backend does. Between them they run every kernel of a family. New ones go last.</summary>
internal enum WorkKind
{
    Assembly, Mean, Mse, MixedMse, Likelihood, Gradient, Neighbourhoods, Grid, Links, Reduction, SingleMean, SingleMse,
}

/// <summary>
/// A made-up, well-conditioned problem with a linear trend in its first input, on which any kind of work can be run.
/// </summary>
internal sealed class Workload
{
    // Coprime to every tile, so that each thread meets different points.
    private const int DistinctPoints = 251;

    private readonly LikelihoodProblem problem;
    private readonly double[] points;
    private readonly PredictionModel model;
    private PredictionModel? twin;

    public Workload(HostBackend host, Family family, int count, int inputs, bool isWarped = false)
    {
        var random = new Random(count);
        double[] Draw(int length, double from, double to) =>
            [.. Enumerable.Range(0, length).Select(_ => from + (to - from) * random.NextDouble())];

        double[] coordinates = Draw(count * inputs, 0, 1), slope = [.. coordinates.Chunk(inputs).Select(point => point[0])];
        problem = new()
        {
            Family = family,
            Inputs = inputs,
            Coordinates = coordinates,
            Noise = Draw(count, 0.1, 0.4),
            TrendAndResponse = [.. Enumerable.Repeat(1.0, count), .. slope, .. Draw(count, -1, 1)],
            IsWarped = isWarped,
        };
        double[] parameters = Row(0);
        points = Draw(DistinctPoints * inputs, -0.1, 1.1);

        InputRule Rule(int input) => new(0, 1, parameters[Parameters.Scale(input)], new(input % 3 - 1));
        var likelihood = new DenseLikelihood(host.Kernels, problem, pooled: false);
        likelihood.Evaluate(parameters, host.Threads, CancellationToken.None);
        model = new(() => likelihood.Factor.Inverse(count + problem.TrendCount, host.Threads))
        {
            Function = problem.Function(parameters),
            Encoder = new EncodingPlan([.. Enumerable.Range(0, inputs).Select(Rule)], [(-1, -1), (0, -1)]),
            Design = likelihood.Scaled.ToArray(),
            Weights = likelihood.Factor.Weights(),
            Offset = 1,
            Variance = parameters[Parameters.Variance],
        };
    }

    /// <summary>The same work with no single precision in it.</summary>
    public static WorkKind InDoubles(WorkKind kind) => kind switch
    {
        WorkKind.SingleMean => WorkKind.Mean,
        WorkKind.MixedMse or WorkKind.SingleMse => WorkKind.Mse,
        _ => kind,
    };

    /// <summary>
    /// Makes the input for so many items: rows of the matrix, points, or rows of parameters. The function does the work.
    /// </summary>
    public Func<IBackend, IEnumerable<double>> Prepare(WorkKind kind, int items, CancellationToken cancellation) => kind switch
    {
        WorkKind.Assembly => Assembly(items),
        WorkKind.Likelihood => Likelihood(items, cancellation),
        WorkKind.Gradient => Gradient(items, cancellation),
        WorkKind.Neighbourhoods => Neighbourhoods(items, cancellation),
        WorkKind.Grid or WorkKind.Links or WorkKind.Reduction =>
            new MixtureWork(model, Points, cancellation).Prepare(kind, items),
        _ => Prediction(kind, items, cancellation),
    };

    /// <summary>
    /// The largest difference from the host's doubles, relative to the larger of 1 and the host's value. NaN if any result is.
    /// </summary>
    public double Error(WorkKind kind, int items, IBackend device, HostBackend host, CancellationToken cancellation)
    {
        IEnumerable<double> expected = Prepare(InDoubles(kind), items, cancellation)(host);
        return expected.Zip(Prepare(kind, items, cancellation)(device), (a, b) => Math.Abs(a - b) / Math.Max(1, Math.Abs(a)))
            .Aggregate(Math.Max);
    }

    private double[] Row(int row) =>
    [
        1.5, 1, problem.Family.Traits().Shape?.Clamp(1.3) ?? 0,
        .. Enumerable.Range(0, problem.Inputs).Select(input => (3 + Math.Sin(row + input)) / problem.Inputs),
        .. Enumerable.Range(0, problem.Inputs).Select(input => 2 * Math.Cos(row + input)),
    ];

    private double[] Points(int count)
    {
        var repeated = new double[count * problem.Inputs];
        for (int at = 0; at < repeated.Length; at += points.Length)
            points.AsSpan(0, Math.Min(points.Length, repeated.Length - at)).CopyTo(repeated.AsSpan(at));
        return repeated;
    }

    private Func<IBackend, IEnumerable<double>> Assembly(int items)
    {
        double[] rows = [.. Enumerable.Range(0, items * problem.Inputs).Select(at => model.Design[at % model.Design.Length])];
        var correlations = new double[items * problem.Count];
        return backend =>
        {
            backend.Assemble(model.Function, rows, model.Design, correlations);
            return correlations;
        };
    }

    private Func<IBackend, IEnumerable<double>> Prediction(WorkKind kind, int items, CancellationToken cancellation)
    {
        WorkKind exact = InDoubles(kind);
        double[] scattered = Points(items), mean = new double[items], mse = new double[exact == WorkKind.Mean ? 0 : items];
        PredictionModel used = kind is WorkKind.SingleMean or WorkKind.SingleMse ? twin ??= model.InSingle() : model;
        return backend =>
        {
            backend.Predict(used, scattered, mean, mse, singlePrecision: kind != exact, cancellation);
            return mean.Concat(mse);
        };
    }

    private Func<IBackend, IEnumerable<double>> Likelihood(int items, CancellationToken cancellation)
    {
        double[] rows = [.. Enumerable.Range(0, items).SelectMany(Row)];
        var terms = new LikelihoodTerms[items];
        return backend =>
        {
            backend.Evaluate(problem, rows, terms, cancellation);
            return terms.SelectMany(of => (double[])[of.LogDeterminant, of.QuadraticForm, of.TrendLogDeterminant, of.Jitter]);
        };
    }

    private Func<IBackend, IEnumerable<double>> Gradient(int items, CancellationToken cancellation)
    {
        var tasks = new GradientTask[items];
        for (int row = 0; row < items; row++)
            Row(row).CopyTo((tasks[row] = new(problem) { NeedsShapeGradient = true }).Parameters, 0);
        return backend =>
        {
            backend.Differentiate(tasks, cancellation);
            return tasks.SelectMany(task => task.Gradient);
        };
    }

    /// <summary>
    /// The design points in turn, each on those that follow it, with gradients. The gradients by the bends are made up.
    /// </summary>
    private Func<IBackend, IEnumerable<double>> Neighbourhoods(int items, CancellationToken cancellation)
    {
        int count = problem.Count, inputs = problem.Inputs;
        var layout = new NeighbourhoodLayout(
            Math.Min(count - 1, 30), inputs, 1, NeighbourhoodOutput.GradientsWithShape, hasBends: true);
        double[] Record(int point) =>
        [
            .. model.Design.AsSpan(point * inputs, inputs), problem.Noise[point], problem.TrendAndResponse[^(point + 1)],
            .. problem.Coordinates.AsSpan(point * inputs, inputs),
        ];
        double[] Records(int length) => [.. Enumerable.Range(0, length).SelectMany(point => Record(point % count))];
        int[] neighbours = [.. Enumerable.Range(0, items)
            .SelectMany(item => Enumerable.Range(item + 1, layout.Neighbours), (_, at) => at % count)];
        var results = new double[items * layout.ResultLength];
        var batch = new NeighbourhoodBatch(model.Function, layout, Records(count), Records(items), neighbours, results);
        return backend =>
        {
            backend.Regress(batch, cancellation);
            return results;
        };
    }
}
