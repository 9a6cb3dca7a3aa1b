using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Dispatch;

/// <summary>
/// Several devices on one job. Each takes the next piece when it is free, and writes its results in their place.
/// </summary>
internal sealed unsafe class SharedBackend(IReadOnlyList<IBackend> devices) : IBackend
{
    // A piece is this share of what is left to each device, so that the first are long and the devices still end together.
    private const int PiecesAhead = 2;

    // A shorter piece would cost more to hand over than to do.
    private const double LeastOperations = 1e8;

    private delegate void Piece(IBackend device, int first, int count);

    public string Name => string.Join(',', devices.Select(device => device.Name));

    /// <summary>The least arithmetic in a piece.</summary>
    public double OperationsPerPiece { get; init; } = LeastOperations;

    public void Assemble(
        CorrelationFunction function, ReadOnlySpan<double> rows, ReadOnlySpan<double> columns, Span<double> correlations)
    {
        int inputs = function.Inputs, rowCount = rows.Length / inputs, width = columns.Length / inputs;
        ArgumentOutOfRangeException.ThrowIfLessThan(correlations.Length, (long)rowCount * width);
        fixed (double* rowsPin = rows, columnsPin = columns, resultPin = correlations)
        {
            double* left = rowsPin, right = columnsPin, result = resultPin;
            Distribute(rowCount, width * Cost.Pair(function), (device, first, count) => device.Assemble(
                function, new(left + first * inputs, count * inputs), new(right, width * inputs),
                new(result + first * width, count * width)),
                CancellationToken.None);
        }
    }

    public void Evaluate(
        LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results, CancellationToken cancellation)
    {
        int width = problem.ParameterCount;
        ArgumentOutOfRangeException.ThrowIfNotEqual(parameters.Length, (long)results.Length * width);
        fixed (double* parametersPin = parameters)
        fixed (LikelihoodTerms* resultsPin = results)
        {
            double* rows = parametersPin;
            LikelihoodTerms* terms = resultsPin;
            Distribute(results.Length, Cost.Factorisation(problem), (device, first, count) =>
                device.Evaluate(problem, new(rows + first * width, count * width), new(terms + first, count), cancellation),
                    cancellation);
        }
    }

    public void Differentiate(IReadOnlyList<GradientTask> tasks, CancellationToken cancellation) => Distribute(
        tasks.Count,
        3 * tasks.Select(task => Cost.Factorisation(task.Problem)).DefaultIfEmpty().Max(),
        (device, first, count) => device.Differentiate([.. tasks.Skip(first).Take(count)], cancellation),
        cancellation);

    public void Predict(
        PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, bool singlePrecision,
        CancellationToken cancellation)
    {
        int inputs = model.Function.Inputs;
        bool withMse = !mse.IsEmpty;
        ArgumentOutOfRangeException.ThrowIfNotEqual(points.Length, (long)mean.Length * inputs);
        ArgumentOutOfRangeException.ThrowIfNotEqual(mse.Length, withMse ? mean.Length : 0);
        fixed (double* pointsPin = points, meanPin = mean, msePin = mse)
        {
            double* rows = pointsPin, means = meanPin, errors = msePin;
            Distribute(mean.Length, Cost.Prediction(model, withMse), (device, first, count) => device.Predict(
                model, new(rows + first * inputs, count * inputs), new(means + first, count),
                withMse ? new Span<double>(errors + first, count) : default,
                singlePrecision, cancellation), cancellation);
        }
    }

    public void Regress(NeighbourhoodBatch batch, CancellationToken cancellation) => Distribute(
        batch.Count, batch.Operations, (device, first, count) =>
            device.Regress(batch.Slice(first, count), cancellation), cancellation);

    public void Dispose()
    {
        foreach (IBackend device in devices)
            device.Dispose();
    }

    private void Distribute(int count, double operationsPerItem, Piece run, CancellationToken cancellation)
    {
        int least = (int)Math.Clamp(OperationsPerPiece / operationsPerItem, 1, Math.Max(count, 1));
        var pieces = new List<(int First, int Count)>();
        for (int first = 0; first < count; first += pieces[^1].Count)
            pieces.Add((first, Math.Min(Math.Max((count - first) / (PiecesAhead * devices.Count), least), count - first)));

        int started = -1;
        Workers.Run(devices.Count, pieces.Count, workers =>
        {
            IBackend device = devices[Interlocked.Increment(ref started)];
            while (workers.TryTake(out long item))
                run(device, pieces[(int)item].First, pieces[(int)item].Count);
        }, cancellation);
    }
}
