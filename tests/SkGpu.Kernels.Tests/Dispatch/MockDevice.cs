using System.Collections.Concurrent;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Tests.Dispatch;

/// <summary>The host in a device's place. It records its calls, and can be made inexact, slow or lost.</summary>
internal sealed class MockDevice(string name = "mock:0") : IBackend
{
    private readonly HostBackend host = new(1);

    public string Name => name;

    /// <summary>The number of items in each call.</summary>
    public ConcurrentQueue<int> Calls { get; } = [];

    /// <summary>Later calls spoil their results and then throw.</summary>
    public int SoundCalls { get; init; } = int.MaxValue;

    /// <summary>Added to the first MSE of each call.</summary>
    public double MseFault { get; init; }

    /// <summary>Runs at the end of each call, given its number of items.</summary>
    public Action<int> OnCall { get; init; }

    public bool IsDisposed { get; private set; }

    private bool IsLost => Calls.Count >= SoundCalls;

    public void Assemble(
        CorrelationFunction function, ReadOnlySpan<double> rows, ReadOnlySpan<double> columns, Span<double> correlations)
    {
        host.Assemble(function, rows, columns, correlations);
        End(rows.Length / function.Inputs, correlations, double.NaN);
    }

    public void Evaluate(
        LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results, CancellationToken cancellation)
    {
        host.Evaluate(problem, parameters, results, cancellation);
        End(results.Length, results, LikelihoodTerms.Failure);
    }

    public void Differentiate(IReadOnlyList<GradientTask> tasks, CancellationToken cancellation)
    {
        host.Differentiate(tasks, cancellation);
        End(tasks.Count, tasks[0].Gradient, double.NaN);
    }

    public void Predict(PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse,
        bool singlePrecision, CancellationToken cancellation)
    {
        host.Predict(model, points, mean, mse, singlePrecision, cancellation);
        if (!mse.IsEmpty)
            mse[0] += MseFault;
        End(mean.Length, mean, double.NaN);
    }

    public void Regress(NeighbourhoodBatch batch, CancellationToken cancellation)
    {
        host.Regress(batch, cancellation);
        End(batch.Count, batch.Results.Span, double.NaN);
    }

    public void Dispose() => IsDisposed = true;

    private void End<T>(int items, Span<T> results, T rubbish)
    {
        bool isLost = IsLost;
        Calls.Enqueue(items);
        OnCall?.Invoke(items);
        if (!isLost)
            return;
        results.Fill(rubbish);
        throw new DeviceException($"{name} was lost.");
    }
}
