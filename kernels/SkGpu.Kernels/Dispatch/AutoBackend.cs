namespace SkGpu.Kernels.Dispatch;

/// <summary>A GPU that has been found and not yet opened, with its peak rates in operations a second.</summary>
internal sealed record GpuOffer(double DoubleRate, double SingleRate, Func<IBackend> Open);

/// <summary>
/// Gives each job to the host or a GPU, whichever should be faster. The GPU is looked for, and later opened, only once it would
/// have
/// saved as much time as that takes. The choice rests on counts and never on a clock, so that a run can be repeated.
/// </summary>
/// <param name="host">Also takes over, for good, from a GPU that fails.</param>
/// <param name="hostRate">The host's peak rate in doubles.</param>
/// <param name="find">Returns null where there is no GPU. It and the offer's opening may throw a
/// <see cref="DeviceException"/>.</param>
/// <param name="warnings">Told of a hand-over.</param>
internal sealed class AutoBackend(IBackend host, double hostRate, Func<GpuOffer?> find, WarningList warnings) : IBackend
{
    // To start the drivers; and to open a device, compile its kernels and test them.
    private const double SecondsToFind = 1, SecondsToOpen = 3;

    // What a call to a device costs beside its arithmetic. The rate includes the host's copy through page-locked memory.
    private const double SecondsPerCall = 2e-4, DoublesPerSecond = 5e8;

    private readonly Lock gate = new();
    private GpuOffer? offer;
    private IBackend? gpu;
    private double secondsForgone;
    private volatile bool hostOnly;

    /// <summary>The GPU's name once it has taken work, and until it fails.</summary>
    public string Name => hostOnly ? host.Name : (gpu ?? host).Name;

    /// <summary>Whether it is settled that no GPU will take work.</summary>
    public bool UsesHostOnly => hostOnly;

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
            double operations = 0, transfers = 0;
            for (int index = 0; index < tasks.Count && !hostOnly; index++)
            {
                LikelihoodProblem problem = tasks[index].Problem;
                double assembly = Cost.Triangle(problem.Function(tasks[index].Parameters), problem.Count);
                operations += 3 * (assembly + Cost.Factorisation(problem));
                transfers += problem.Coordinates.Length + problem.TrendAndResponse.Length;
            }
            Choose(operations, 0, transfers).Differentiate(tasks, cancellation);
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
            double doubles = singlePrecision ? mean.Length * Cost.Prediction(model, withMse: false) : all;
            double transfers = points.Length + (model.TrendCount + 2.0) * mean.Length;
            Choose(doubles, all - doubles, transfers).Predict(model, points, mean, mse, singlePrecision, cancellation);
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

    private IBackend ChooseForSweep(LikelihoodProblem problem, ReadOnlySpan<double> parameters, int rows)
    {
        double assembly = Cost.Triangle(problem.Function(parameters), problem.Count);
        return Choose(rows * (assembly + Cost.Factorisation(problem)), 0, parameters.Length);
    }

    /// <summary>Takes the operations that a GPU would do in each precision, and the doubles that would travel.</summary>
    private IBackend Choose(double doubles, double singles, double transfers)
    {
        // Until the GPU is known, it is taken to compute in no time.
        double Saving() => (doubles + singles / 2) / hostRate - SecondsPerCall - transfers / DoublesPerSecond
            - (offer is null ? 0 : doubles / offer.DoubleRate + singles / offer.SingleRate);

        if (hostOnly || Saving() <= 0)
            return host;
        lock (gate)
        {
            try
            {
                if (offer is null && !hostOnly && (secondsForgone += Saving()) >= SecondsToFind)
                    (hostOnly, secondsForgone) = ((offer = find()) is null, 0);
                if (offer is null || hostOnly || Saving() <= 0)
                    return host;
                if (gpu is null && (secondsForgone += Saving()) >= SecondsToOpen)
                    gpu = offer.Open();
                return gpu ?? host;
            }
            catch (DeviceException failure)
            {
                return HandOver(failure);
            }
        }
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
