using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>The kinds of work that are a <see cref="SurfaceJob"/>, on mixtures made of one model.</summary>
/// <param name="model">Its encoder has a plan.</param>
/// <param name="points">Makes so many scattered points.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class MixtureWork(PredictionModel model, Func<int, double[]> points, CancellationToken cancellation)
{
    // Three nodes, which are exact up to the fifth degree.
    private static readonly double[] Rule = LinkFunction.Rule([-Math.Sqrt(3), 0, Math.Sqrt(3)], [1.0 / 6, 2.0 / 3, 1.0 / 6]);

    private readonly int inputs = model.Function.Inputs;

    /// <inheritdoc cref="Workload.Prepare"/>
    public Func<IBackend, IEnumerable<double>> Prepare(WorkKind kind, int items) =>
        kind == WorkKind.Grid ? Grid(items) : kind == WorkKind.Links ? Links(items) : Reductions(items);

    /// <summary>Two axes at most have several values, and the first point is not the grid's first.</summary>
    private Func<IBackend, IEnumerable<double>> Grid(int items)
    {
        const int First = 3, ShortAxis = 7;
        int Length(int axis) => axis == 0 ? (First + items) / (inputs > 1 ? ShortAxis : 1) + 1 : axis == 1 ? ShortAxis : 1;
        double[][] axes = [.. Enumerable.Range(0, inputs).Select(axis => points(Length(axis))[..Length(axis)])];
        var grid = new GridPoints(axes, [.. Enumerable.Range(0, inputs).Reverse()]);
        var mixture = new Mixture([new(model)]);
        var mean = new double[items];
        return backend =>
        {
            Run(backend, new(mixture, grid, items) { First = First, Mean = mean });
            return mean;
        };
    }

    private Func<IBackend, IEnumerable<double>> Links(int items)
    {
        MixtureMember[] members =
        [
            new(model, new(LinkCurve.Softplus, -1, 2), 0.5),
            new(model, default, 0.2),
            new(model, new(LinkCurve.Logistic, 3, -2), 0.3),
        ];
        var mixture = new Mixture(members) { Rule = Rule, Upper = 1.6 };
        double[] values = points(items), mean = new double[items], mse = new double[items];
        return backend =>
        {
            Run(backend, new(mixture, RowLayout.Plain(inputs), items) { Values = values, Mean = mean, Mse = mse });
            return mean.Concat(mse);
        };
    }

    /// <summary>Each row gives three points, which are reduced twice: to sums, and to their least.</summary>
    private Func<IBackend, IEnumerable<double>> Reductions(int items)
    {
        var mixture = new Mixture([new(model)]);
        var layout = RowLayout.PickAndFreeze(inputs, [[0]]);
        int rows = TileShape.Steps(items, 2 * layout.PointsPerRow);
        double[] values = points(2 * rows);
        double[] Reduce(IBackend backend, Reduction reduction)
        {
            var terms = new double[reduction.Terms];
            var job = new SurfaceJob(mixture, layout, rows * layout.PointsPerRow) { Values = values };
            Run(backend, job with { Reduction = reduction, Reduced = terms });
            return terms;
        }
        return backend =>
            rows == 0 ? [] : [.. Reduce(backend, Reduction.PickAndFreeze(1, 1)), .. Reduce(backend, Reduction.Least(-1))];
    }

    /// <summary>A backend that does not take the job whole is given it member by member, as the library would.</summary>
    private void Run(IBackend backend, SurfaceJob job)
    {
        if (backend.TryPredict(job, cancellation))
            return;
        double[] all = new double[job.Count * inputs], ownMean = new double[job.Count], ownMse = new double[job.Mse.Length];
        job.Layout.Expand(job.Values, job.First, all);
        Span<double> mean = job.Reduction is null ? job.Mean : new double[job.Count];
        mean.Clear();
        job.Mse.Clear();
        double total = 0;
        foreach (MixtureMember member in job.Mixture.Members)
        {
            backend.Predict(member.Model, all, ownMean, ownMse, singlePrecision: false, cancellation);
            double share = member.Weight / (total += member.Weight);
            for (int point = 0; point < ownMse.Length; point++)
            {
                Scalar linked = new(ownMean[point]), spread = new(ownMse[point]);
                if (member.Link.Curve != LinkCurve.Straight)
                    LinkMoments<Scalar, HostFunctions, ArrayShape>.Predict(member.Link, new(Rule), ref linked, ref spread);
                ownMean[point] = linked.Value;
                job.Mse[point] = Mixture.MixMse(share, job.Mse[point], spread.Value, linked.Value - mean[point]);
            }
            for (int point = 0; point < mean.Length; point++)
                mean[point] = Mixture.MixMean(share, mean[point], ownMean[point]);
        }
        foreach (ref double value in mean)
            value = Math.Clamp(value, job.Mixture.Lower, job.Mixture.Upper);
        job.Reduction?.Of(mean).CopyTo(job.Reduced);
    }
}
