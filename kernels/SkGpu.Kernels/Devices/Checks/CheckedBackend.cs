using System.Collections.Concurrent;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// Holds each kind of work, for each family, against the host before a device first does it in earnest. So no kernel is trusted
/// unchecked, and none is compiled that the job does not need.
/// </summary>
internal sealed class CheckedBackend(IBackend device, SelfTest test, string title) : IBackend
{
    // A failure is kept too, and thrown again.
    private readonly ConcurrentDictionary<(Family, WorkKind), Lazy<bool>> checks = [];

    public string Name => device.Name;

    public void Assemble(
        CorrelationFunction function, ReadOnlySpan<double> rows, ReadOnlySpan<double> columns, Span<double> correlations)
    {
        Require(function.Family, WorkKind.Assembly);
        device.Assemble(function, rows, columns, correlations);
    }

    public void Evaluate(
        LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results, CancellationToken cancellation)
    {
        Require(problem.Family, WorkKind.Likelihood);
        device.Evaluate(problem, parameters, results, cancellation);
    }

    public void Differentiate(IReadOnlyList<GradientTask> tasks, CancellationToken cancellation)
    {
        foreach (Family family in tasks.Select(task => task.Problem.Family).Distinct())
            Require(family, WorkKind.Gradient);
        device.Differentiate(tasks, cancellation);
    }

    public void Predict(
        PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, bool singlePrecision,
        CancellationToken cancellation)
    {
        RequirePrediction(model, !mse.IsEmpty, singlePrecision);
        device.Predict(model, points, mean, mse, singlePrecision, cancellation);
    }

    public bool TryPredict(SurfaceJob job, CancellationToken cancellation)
    {
        foreach (MixtureMember member in job.Mixture.Members)
            RequirePrediction(member.Model, member.NeedsMse(!job.Mse.IsEmpty), member.IsSingle);

        // What these three add is the same for every family.
        Family family = job.Mixture.Members[0].Model.Function.Family;
        if (job.Layout is GridPoints)
            Require(family, WorkKind.Grid);
        if (job.Mixture.Members.Any(member => member.Link.Curve != LinkCurve.Straight))
            Require(family, WorkKind.Links);
        if (job.Reduction is not null)
            Require(family, WorkKind.Reduction);
        return device.TryPredict(job, cancellation);
    }

    public void Regress(NeighbourhoodBatch batch, CancellationToken cancellation)
    {
        Require(batch.Function.Family, WorkKind.Neighbourhoods);
        device.Regress(batch, cancellation);
    }

    public void Dispose() => device.Dispose();

    private void RequirePrediction(PredictionModel model, bool withMse, bool isSingle)
    {
        if (isSingle && model.Rounded is not null)
            Require(model.Function.Family, withMse ? WorkKind.SingleMse : WorkKind.SingleMean);
        else
            Require(model.Function.Family, !withMse ? WorkKind.Mean : isSingle ? WorkKind.MixedMse : WorkKind.Mse);
    }

    private void Require(Family family, WorkKind kind)
    {
        bool Check()
        {
            test.Require(family, kind, title);
            return true;
        }
        _ = checks.GetOrAdd((family, kind), _ => new(Check)).Value;
    }
}
