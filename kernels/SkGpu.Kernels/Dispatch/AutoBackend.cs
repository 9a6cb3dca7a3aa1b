namespace SkGpu.Kernels.Dispatch;

/// <summary>A GPU that has been found and not yet opened, with the rates that it attains, in operations a second.</summary>
internal sealed record GpuOffer(double DoubleRate, double SingleRate, Func<IBackend> Open);

/// <summary>
/// Gives each call to the host or a GPU, whichever should be faster. The GPU is looked for, and later opened, only once it would
/// save as much time as that takes, over the calls so far and those that the job has announced. The choice rests on counts and
/// never on a clock, so that a run can be repeated.
/// </summary>
/// <param name="host">Also takes over, for good, from a GPU that fails.</param>
/// <param name="hostRate">The rate that the host attains in doubles.</param>
/// <param name="find">Returns null where there is no GPU. It and the offer's opening may throw a
/// <see cref="DeviceException"/>.</param>
/// <param name="warnings">Told of a hand-over.</param>
internal sealed class AutoBackend(IBackend host, double hostRate, Func<GpuOffer?> find, WarningList warnings) : IBackend
{
    // To start the drivers; and to open a device, compile its kernels and test them.
    private const double SecondsToFind = 1, SecondsToOpen = 3;

    // What a call to a device costs beside its arithmetic. The rate includes the host's copy through page-locked memory.
    private const double SecondsPerCall = 2e-4, DoublesPerSecond = 5e8;

    // A batch of factorisations takes a few launches for each panel of rows, which wait for one another however small it is.
    private const double SecondsPerRow = 1e-6;

    private readonly Lock gate = new();
    private readonly Forecast forecast = new();
    private GpuOffer? offer;
    private IBackend? gpu;
    private double secondsForgone;
    private volatile bool hostOnly;

    /// <summary>The GPU's name once it has taken work, and until it fails.</summary>
    public string Name => hostOnly ? host.Name : (gpu ?? host).Name;

    /// <summary>Whether it is settled that no GPU will take work.</summary>
    public bool UsesHostOnly => hostOnly;

    /// <inheritdoc cref="Forecast.Expect"/>
    /// <returns>Null where there is nothing left to decide.</returns>
    public IDisposable? Expect(double times) => hostOnly || gpu is not null ? null : forecast.Expect(times);

    /// <inheritdoc cref="Forecast.Once"/>
    public IDisposable Once() => forecast.Once();

    public void Assemble(
        CorrelationFunction function, ReadOnlySpan<double> rows, ReadOnlySpan<double> columns, Span<double> correlations)
    {
        try
        {
            Choose(correlations.Length * Cost.Pair(function), 0, correlations.Length)
                .Assemble(function, rows, columns, correlations);
        }
        catch (DeviceException failure)
        {
            HandOver(failure).Assemble(function, rows, columns, correlations);
        }
    }

    public void Evaluate(
        LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results, CancellationToken cancellation)
    {
        try
        {
            (hostOnly || results.IsEmpty ? host : ChooseForSweep(problem, parameters, results.Length))
                .Evaluate(problem, parameters, results, cancellation);
        }
        catch (DeviceException failure)
        {
            HandOver(failure).Evaluate(problem, parameters, results, cancellation);
        }
    }

    public void Differentiate(IReadOnlyList<GradientTask> tasks, CancellationToken cancellation)
    {
        try
        {
            (hostOnly ? host : ChooseForGradients(tasks)).Differentiate(tasks, cancellation);
        }
        catch (DeviceException failure)
        {
            HandOver(failure).Differentiate(tasks, cancellation);
        }
    }

    public void Predict(
        PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, bool singlePrecision,
        CancellationToken cancellation)
    {
        try
        {
            double all = mean.Length * Cost.Prediction(model, !mse.IsEmpty);
            double singles = singlePrecision ? mean.Length * Cost.InSingle(model, !mse.IsEmpty) : 0;
            double transfers = points.Length + (model.TrendCount + 2.0) * mean.Length;
            Choose(all - singles, singles, transfers).Predict(model, points, mean, mse, singlePrecision, cancellation);
        }
        catch (DeviceException failure)
        {
            HandOver(failure).Predict(model, points, mean, mse, singlePrecision, cancellation);
        }
    }

    /// <remarks>Until the GPU is open, the caller's own calls of <see cref="Predict"/> count toward opening it.</remarks>
    public bool TryPredict(SurfaceJob job, CancellationToken cancellation)
    {
        try
        {
            if (gpu is null)
                return false;
            (double all, double single) = job.Operations();
            double transfers = job.Values.Length + job.Mean.Length + job.Mse.Length;
            return Choose(all - single, single, transfers).TryPredict(job, cancellation);
        }
        catch (DeviceException failure)
        {
            return HandOver(failure).TryPredict(job, cancellation);
        }
    }

    public void Regress(NeighbourhoodBatch batch, CancellationToken cancellation)
    {
        try
        {
            double transfers = (double)batch.Count * (batch.Layout.MemberCells + batch.Layout.ResultLength);
            Choose(batch.Count * batch.Operations, 0, transfers).Regress(batch, cancellation);
        }
        catch (DeviceException failure)
        {
            HandOver(failure).Regress(batch, cancellation);
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            hostOnly = true;
            gpu?.Dispose();
        }
        host.Dispose();
    }

    private IBackend ChooseForSweep(LikelihoodProblem problem, ReadOnlySpan<double> parameters, int rows) =>
        Choose(rows * Cost.Likelihood(problem, parameters), 0, parameters.Length, SecondsPerRow * problem.Count);

    private IBackend ChooseForGradients(IReadOnlyList<GradientTask> tasks)
    {
        double operations = 0, transfers = 0, rows = 0;
        foreach (GradientTask task in tasks)
        {
            operations += Cost.Gradient(task.Problem, task.Parameters);
            transfers += task.Problem.Coordinates.Length + task.Problem.TrendAndResponse.Length;
            rows = Math.Max(rows, task.Problem.Count);
        }
        return Choose(operations, 0, transfers, SecondsPerRow * rows);
    }

    /// <summary>
    /// Takes the operations that a GPU would do in each precision, the doubles that would travel, and the seconds that it would
    /// wait between launches.
    /// </summary>
    private IBackend Choose(double doubles, double singles, double transfers, double latency = 0)
    {
        // Until the GPU is known, it is taken to compute in no time.
        double Saving() => (doubles + singles / 2) / hostRate - SecondsPerCall - latency - transfers / DoublesPerSecond
            - (offer is null ? 0 : doubles / offer.DoubleRate + singles / offer.SingleRate);

        if (hostOnly || Saving() <= 0)
            return host;
        lock (gate)
        {
            try
            {
                if (offer is null && !hostOnly && Repays(Saving(), SecondsToFind))
                    LookForGpu();
                if (offer is null || hostOnly || Saving() <= 0)
                    return host;
                if (gpu is null && Repays(Saving(), SecondsToOpen))
                    gpu = offer.Open();
                return gpu ?? host;
            }
            catch (DeviceException failure)
            {
                return HandOver(failure);
            }
        }
    }

    /// <summary>Counts one more call's saving, and tells whether the savings behind and ahead now cover a cost.</summary>
    private bool Repays(double saving, double cost)
    {
        secondsForgone += saving;
        forecast.Add(saving);
        return secondsForgone + forecast.SecondsAhead >= cost;
    }

    /// <summary>The savings so far were those of a GPU that takes no time, so the count starts again.</summary>
    private void LookForGpu()
    {
        offer = find();
        hostOnly = offer is null;
        secondsForgone = 0;
        forecast.Clear();
    }

    /// <summary>
    /// The host does the whole of the failed call again, so that no row is lost. Other threads may still be in the GPU.
    /// </summary>
    private IBackend HandOver(DeviceException failure)
    {
        lock (gate)
        {
            if (!hostOnly)
                warnings.Add($"{failure.Message} The host does the work instead.");
            hostOnly = true;
            return host;
        }
    }
}
