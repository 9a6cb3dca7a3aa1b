using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>The ILGPU kernels on one device. It owns the session; the host takes what is too large for the device.</summary>
internal sealed unsafe class DeviceBackend(DeviceSession session, HostBackend host) : IBackend
{
    // The rows of a sweep that are turned into tasks at a time.
    private const int RowsTogether = 1 << 16;

    public string Name => session.Entry.Name;

    public void Assemble(
        CorrelationFunction function, ReadOnlySpan<double> rows, ReadOnlySpan<double> columns, Span<double> correlations)
    {
        int rowCount = rows.Length / function.Inputs, columnCount = columns.Length / function.Inputs;
        ArgumentOutOfRangeException.ThrowIfLessThan(correlations.Length, (long)rowCount * columnCount);
        if (rowCount == 0 || columnCount == 0)
            return;
        fixed (double* rowsPin = rows, columnsPin = columns, resultPin = correlations)
        {
            double* left = rowsPin, right = columnsPin, result = resultPin;
            session.Run(() => AssemblyJob.Rectangle(session, function, left, rowCount, right, columnCount, result),
                CancellationToken.None);
        }
    }

    public void Evaluate(
        LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results, CancellationToken cancellation)
    {
        int width = problem.ParameterCount;
        ArgumentOutOfRangeException.ThrowIfNotEqual(parameters.Length, (long)results.Length * width);
        if (!LikelihoodJob.Suits(session, problem))
        {
            host.Evaluate(problem, parameters, results, cancellation);
            return;
        }
        for (int first = 0; first < results.Length; first += RowsTogether)
        {
            var tasks = new GradientTask[Math.Min(RowsTogether, results.Length - first)];
            for (int row = 0; row < tasks.Length; row++)
                parameters.Slice((first + row) * width, width).CopyTo((tasks[row] = new(problem)).Parameters);
            session.Run(() => new LikelihoodJob(session, problem, withGradient: false).Run(tasks), cancellation);
            for (int row = 0; row < tasks.Length; row++)
                results[first + row] = tasks[row].Terms;
        }
    }

    public void Differentiate(IReadOnlyList<GradientTask> tasks, CancellationToken cancellation)
    {
        static (int, int, int) Size(GradientTask task) => (task.Problem.Count, task.Problem.Inputs, task.Problem.TrendCount);
        foreach (GradientTask[] alike in tasks.GroupBy(Size).Select(group => group.ToArray()))
        {
            if (LikelihoodJob.Suits(session, alike[0].Problem))
                session.Run(() => new LikelihoodJob(session, alike[0].Problem, withGradient: true).Run(alike), cancellation);
            else
                host.Differentiate(alike, cancellation);
        }
    }

    public void Predict(
        PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, bool singlePrecision,
        CancellationToken cancellation)
    {
        var mixture = new Mixture([new(model) { IsSingle = singlePrecision }]);
        Run(new(mixture, RowLayout.Plain(mixture.Inputs), mean.Length) { Values = points, Mean = mean, Mse = mse }, cancellation);
    }

    public bool TryPredict(SurfaceJob job, CancellationToken cancellation)
    {
        if (!PredictionJob.Suits(session, job.Mixture, !job.Mse.IsEmpty))
            return false;
        Run(job, cancellation);
        return true;
    }

    public void Regress(NeighbourhoodBatch batch, CancellationToken cancellation)
    {
        if (NeighbourhoodJob.Suits(batch))
            session.Run(new NeighbourhoodJob(session, host.Threads, batch).Run, cancellation);
        else
            host.Regress(batch, cancellation);
    }

    public void Dispose() => session.Dispose();

    private void Run(SurfaceJob job, CancellationToken cancellation)
    {
        job.CheckLengths();
        job.Reduction?.Clear(job.Reduced);
        if (job.Count == 0)
            return;
        (Mixture mixture, PointLayout layout, long first, int count) = (job.Mixture, job.Layout, job.First, job.Count);
        fixed (double* valuesPin = job.Values, mean = job.Mean, mse = job.Mse, reduced = job.Reduced)
        {
            double* values = valuesPin;
            var target = new PredictionTarget(mean, mse, job.Reduction, reduced);
            PointFeed Feed() => layout is GridPoints grid ? new GridFeed(session, grid, first)
                : mixture.Members is [{ Model.Encoder.Plan: null } only] ? new EncodedFeed(only.Model, values, host.Threads)
                : new RowFeed((RowLayout)layout, values, host.Threads);
            session.Relay(() => new PredictionJob(session, mixture, Feed(), count, target).Chunks, cancellation);
        }
    }
}
