using SkGpu.Kernels;
using SkGpu.Models;
using static SkGpu.Kernels.NeighbourhoodLayout;

namespace SkGpu.Solvers;

/// <summary>
/// A few dozen noisy neighbours cannot average the noise away. So the surface is first estimated at the anchors, from all the
/// data. A prediction is the smooth surface through those estimates, plus the kriged residuals of its nearest design points.
/// </summary>
internal sealed class VecchiaPosterior : Posterior
{
    // A point that is not an anchor shares its place with anchors that have responses of their own. A greater leverage
    // than this comes from its equation's being another than the one that was added.
    private const double MostLeverage = 0.9;

    private const int PointsTogether = 1 << 18;

    private readonly TrainingSet set;
    private readonly PointEncoder encoder;
    private readonly AnchoredDesign design;
    private readonly AnchorSystem system;
    private readonly PredictionModel smooth;
    private readonly Work onHost;

    public VecchiaPosterior(TrainingSet set, LikelihoodProblem problem, double[] parameters, LikelihoodTerms terms, Work work,
        int mostAnchors = Anchors.Most)
    {
        (this.set, Terms, encoder) = (set, terms, new(set.Box, set.Trend, parameters));
        if (terms.Failed)
            throw Unfactorable();
        design = new(problem, parameters, terms.Jitter, set.Options, mostAnchors, work, out NeighbourGraph earlier);
        system = new(design, problem, earlier, work);
        smooth = new(() => throw new InvalidOperationException("The anchors' surface gives means alone."))
        {
            Function = design.Function,
            Encoder = encoder,
            Design = design.AnchorCoordinates,
            Weights = [.. system.Weights.Select(weight => weight * set.Scale), .. set.Trend.IsKnown ? [1.0] : (double[])[]],
            Offset = set.Offset,
            Variance = parameters[Parameters.Variance] * set.Scale * set.Scale,
        };

        // From here on a record's last side is its residual, in the response's units. That of an anchor stays zero.
        var fitted = new double[problem.Count];
        work.Device.Host.Predict(smooth, set.Data.Coordinates(), fitted, [], singlePrecision: false, work.Cancellation);
        for (int slot = design.AnchorCount; slot < fitted.Length; slot++)
            design.Record(slot)[^1] = set.Responses[design.Points[slot]] - fitted[design.Points[slot]];
        var host = new Work(ComputeDevice.Open("cpu", new() { Threads = work.Threads }));
        onHost = host;
    }

    public override LikelihoodTerms Terms { get; }

    public override string? Approximation => set.Options.Neighbours < set.Data.Count - 1
        ? $"each point is conditioned on its {set.Options.Neighbours} nearest neighbours"
        : null;

    public override ReadOnlySpan<double> TrendWeights => smooth.Weights.AsSpan(design.AnchorCount);

    private int Residual => FirstInnovation + design.TrendCount;

    public override void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, ComputeDevice device,
        CancellationToken cancellation)
    {
        device.Predict(smooth, points, mean, [], cancellation);
        var work = Work.On(device, null, cancellation);
        int inputs = design.Layout.Inputs;
        bool withMse = !mse.IsEmpty;
        for (int start = 0; start < mean.Length; start += PointsTogether)
        {
            int count = Math.Min(PointsTogether, mean.Length - start);
            (int[] order, double[] targets) = Targets(points.Slice(start * inputs, count * inputs));
            double[] shifts = new double[count], variances = new double[count];
            design.Regress(targets, (search, _, at, slots) => search.Find(at, slots, design.AnchorCount), device.Backend, work,
                (first, batch) => system.ForEach(batch, withMse, work, (target, results, added) =>
                {
                    int point = order[first + target];
                    (shifts[point], variances[point]) = (results[Residual], results[VarianceResult] + added);
                }));
            for (int point = 0; point < count; point++)
            {
                mean[start + point] -= shifts[point];
                if (withMse)
                    mse[start + point] = smooth.Variance * Math.Max(variances[point], 0);
            }
        }
    }

    public override (double[] Mean, double[] Mse) LeaveOneOut() => LeaveOut(onHost);

    /// <summary>The records of some points, with no noise and no residual, and which point each is.</summary>
    private (int[] Order, double[] Records) Targets(ReadOnlySpan<double> points)
    {
        NeighbourhoodLayout layout = design.Layout;
        int count = points.Length / layout.Inputs;
        double[] scaled = encoder.Place(points), trend = new double[design.TrendCount * count],
            records = new double[count * layout.RecordLength];
        if (trend.Length > 0)
            set.Trend.Evaluate(points, trend, count);
        int[] order = design.SpatialOrder(scaled);
        for (int target = 0; target < count; target++)
        {
            Span<double> record = records.AsSpan(target * layout.RecordLength);
            scaled.AsSpan(order[target] * layout.Inputs, layout.Inputs).CopyTo(record);
            for (int term = 0; term < design.TrendCount; term++)
                record[layout.FirstSideField + term] = trend[term * count + order[target]];
        }
        return (order, records);
    }

    /// <summary>
    /// An anchor's response is in one equation alone, and any other is too if it is thought of as the last in the order.
    /// Dropping an equation of leverage h divides its residual and its variance by 1 − h.
    /// </summary>
    private (double[] Mean, double[] Mse) LeaveOut(Work work)
    {
        double[] mean = new double[set.Data.Count], mse = new double[mean.Length];
        void Drop(int slot, double residual, double variance, double spare)
        {
            int point = design.Points[slot];
            mean[point] = set.Responses[point] - residual / spare;
            mse[point] = smooth.Variance * Math.Max(variance / spare - design.Noise[slot], 0);
        }

        for (int anchor = 0; anchor < design.AnchorCount; anchor++)
        {
            (double residual, double variance, double explained) = system.AtAnchor(anchor);
            double spare = 1 - explained / variance;
            if (!(spare > Math.Max(1e-14, 1e-9 * variance / (1 + variance))))
                throw Indispensable(set, design.Points[anchor]);
            Drop(anchor, residual * set.Scale, variance, spare);
        }
        design.Regress(design.Others, (search, target, at, slots) => search.Find(at, slots, design.AnchorCount, except: target),
            work.Device.Host, work, (first, batch) => system.ForEach(batch, true, work, (target, results, explained) =>
            {
                int slot = design.AnchorCount + first + target;
                double variance = Math.Max(results[VarianceResult], design.Noise[slot]);
                Drop(slot, results[Residual], variance, 1 - Math.Min(explained / variance, MostLeverage));
            }));
        return (mean, mse);
    }
}
