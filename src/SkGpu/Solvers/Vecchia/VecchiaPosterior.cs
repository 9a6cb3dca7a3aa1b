using SkGpu.Kernels;
using SkGpu.Structure;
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

    // The covariances of some points take the square of this many correlations, at most.
    private const int AffordableNeighbours = 45_000;

    // Half the width of a central difference, in scaled coordinates. A rough surface has corners to keep clear of, and is well
    // enough conditioned for a shorter one.
    private const double SmoothStep = 1e-4, RoughStep = 1e-8, LongestUnitStep = 1e-5;

    private readonly AnchoredDesign design;
    private readonly AnchorSystem system;
    private readonly KernelSum smooth;

    public VecchiaPosterior(Problem problem, ParameterRow row, VecchiaSolver solver, LikelihoodTerms terms, RunContext context,
        bool meanOnly = false, AnchorSolution? solved = null) : base(problem, row)
    {
        Terms = terms.Failed ? throw Unfactorable() : terms;
        Approximation = solver.IsApproximate(problem)
            ? $"each point is conditioned on its {solver.Neighbours} nearest neighbours"
            : null;
        design = new(problem.Numbers, row, terms.Jitter, solver, solved, context, out Deferred<int[]> earlier);
        system = new(design, problem.Numbers, earlier, solved, context, meanOnly);
        smooth = new(problem, row, design.AnchorCoordinates, system.Weights,
            static () => throw new InvalidOperationException("The anchors' surface gives means alone."));

        // From here on a record's last value is its residual, in the response's units. That of an anchor stays zero.
        Solution = solved ?? system.ToSolution(terms, Residuals(context));
        for (int other = 0; other < Solution.Residuals.Length; other++)
            design.Record(design.AnchorCount + other)[^1] = Solution.Residuals[other];
    }

    /// <summary>Takes one point's neighbourhood: the point's number, the batch, and its place in the batch.</summary>
    public delegate void RegressionAction(int point, NeighbourhoodBatch batch, int target);

    public override LikelihoodTerms Terms { get; }

    public override string? Approximation { get; }

    public override AnchorSolution Solution { get; }

    public override ReadOnlySpan<double> TrendWeights => smooth.TrendWeights;

    private int Residual => FirstInnovation + design.TrendCount;

    public override void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        context.Device.Predict(smooth.Model, points, mean, [], context.Cancellation);
        int inputs = Problem.Inputs;
        for (int start = 0; start < mean.Length; start += PointsTogether)
        {
            int count = Math.Min(PointsTogether, mean.Length - start);
            ReadOnlySpan<double> batch = points.Slice(start * inputs, count * inputs);
            (double[] detail, double[] errors) = Detail(batch, batch, withMse: !mse.IsEmpty, context);
            for (int point = 0; point < count; point++)
            {
                mean[start + point] += detail[point];
                if (!mse.IsEmpty)
                    mse[start + point] = Math.Max(errors[point], 0);
            }
        }
    }

    public override double[] MeanGradients(ReadOnlySpan<double> points, RunContext context)
    {
        double[] gradients = smooth.Gradients(points, context);
        Numerics.Vectors.AddScaled(gradients, 1, DetailGradients(points, ofMse: false, context));
        return gradients;
    }

    /// <summary>
    /// An anchor's response is in one equation alone, and any other is too if it is thought of as the last in the order.
    /// Dropping an equation of leverage h divides its residual and its variance by 1 − h.
    /// </summary>
    public override LeftOut LeaveOneOut(RunContext context)
    {
        var result = new LeftOut(new double[Problem.Design.Count], new double[Problem.Design.Count]);
        void Drop(int slot, double residual, double variance, double spare)
        {
            int point = design.Points[slot];
            result.Mean[point] = Problem.Responses[point] - residual / spare;
            result.Mse[point] = Variance * Math.Max(variance / spare - design.Noise[slot], 0);
        }

        for (int anchor = 0; anchor < design.AnchorCount; anchor++)
        {
            (double residual, double variance, double explained) = system.AtAnchor(anchor);
            double spare = 1 - explained / variance;
            if (!(spare > Math.Max(1e-14, 1e-9 * variance / (1 + variance))))
                return LeftOut.Indispensable(Problem, design.Points[anchor]);
            Drop(anchor, residual * Problem.ResponseScale, variance, spare);
        }

        void AllButItself(NearestSearch search, int target, ReadOnlySpan<double> at, Span<int> slots) =>
            search.Find(at, slots, design.AnchorCount, except: target);
        design.Regress(design.Others, AllButItself, context.OnHost, (first, batch) =>
            system.ForEach(batch, withVariance: true, context, (target, results, explained) =>
            {
                int slot = design.AnchorCount + first + target;
                double variance = Math.Max(results[VarianceResult], design.Noise[slot]);
                Drop(slot, results[Residual], variance, 1 - Math.Min(explained / variance, MostLeverage));
            }));
        return result;
    }

    /// <remarks>They jump a little where a point's neighbours change.</remarks>
    public override bool IsContinuous => false;

    public override bool CanAffordCovariances(int points) =>
        Math.Min(Problem.Design.Count, (long)points * (design.Layout.Neighbours - design.NearAnchors)) <= AffordableNeighbours;

    public override JointPosterior Joint(RunContext context) => new VecchiaJoint(this, design, system, smooth.Map, context);

    /// <summary>Regresses each point on its neighbours.</summary>
    public void Regress(ReadOnlySpan<double> points, RunContext context, RegressionAction take) =>
        Regress(points, points, context, (order, first, batch) =>
        {
            for (int target = 0; target < batch.Count; target++)
                take(order[first + target], batch, target);
        });

    /// <summary>
    /// The derivatives of what the neighbours add to the mean, or of the MSE. They are central differences that keep each point's
    /// neighbours, so the steps at which those change do not enter.
    /// </summary>
    public double[] DetailGradients(ReadOnlySpan<double> points, bool ofMse, RunContext context)
    {
        int inputs = Problem.Inputs;
        double step = Problem.Covariance.IsDifferentiable(Row.Shape) ? SmoothStep : RoughStep;
        var gradients = new double[points.Length];
        for (int input = 0; input < inputs; input++)
        {
            double[] up = points.ToArray(), down = points.ToArray();
            for (int at = input; at < points.Length; at += inputs)
            {
                double longest = LongestUnitStep * Problem.Box.Widths[input];
                double length = Math.Min(step / smooth.Map.Derivative(points[at], input), longest);
                up[at] = Math.Max(points[at] + length, Math.BitIncrement(points[at]));
                down[at] = Math.Min(points[at] - length, Math.BitDecrement(points[at]));
            }
            (double[] Mean, double[] Mse) above = Detail(up, points, ofMse, context);
            (double[] Mean, double[] Mse) below = Detail(down, points, ofMse, context);
            for (int point = 0, at = input; at < points.Length; point++, at += inputs)
            {
                double rise = ofMse ? above.Mse[point] - below.Mse[point] : above.Mean[point] - below.Mean[point];
                gradients[at] = rise / (up[at] - down[at]);
            }
        }
        return gradients;
    }

    /// <summary>From the anchors' surface, at the other design points.</summary>
    private double[] Residuals(RunContext context)
    {
        var fitted = new double[Problem.Design.Count];
        context.OnHost.Device.Predict(smooth.Model, Problem.Design.Coordinates, fitted, [], context.Cancellation);
        return Array.ConvertAll(design.Points[design.AnchorCount..], point => Problem.Responses[point] - fitted[point]);
    }

    /// <summary>The kriged residuals at some points, and their MSEs, from the neighbours of <paramref name="centres"/>.</summary>
    private (double[] Mean, double[] Mse) Detail(ReadOnlySpan<double> points, ReadOnlySpan<double> centres, bool withMse,
        RunContext context)
    {
        int count = points.Length / Problem.Inputs;
        double[] mean = new double[count], mse = new double[count];
        void Take(int[] order, int first, NeighbourhoodBatch batch) =>
            system.ForEach(batch, withMse, context, (target, results, added) =>
            {
                int point = order[first + target];
                mean[point] = -results[Residual];
                mse[point] = Variance * (results[VarianceResult] + added);
            });
        Regress(points, centres, context, Take);
        return (mean, mse);
    }

    /// <summary>Hands over each batch with the order in which the points are taken, and its first place in that.</summary>
    private void Regress(ReadOnlySpan<double> points, ReadOnlySpan<double> centres, RunContext context,
        Action<int[], int, NeighbourhoodBatch> take)
    {
        double[] placed = smooth.Map.Place(points);
        double[] placedCentres = centres == points ? placed : smooth.Map.Place(centres);
        int[] order = design.SpatialOrder(placedCentres);
        double[]? ordered = centres == points ? null : NeighbourGraph.Pick(placedCentres, Problem.Inputs, order);
        void Nearest(NearestSearch search, int _, ReadOnlySpan<double> at, Span<int> slots) =>
            search.Find(at, slots, design.AnchorCount);
        design.Regress(Targets(points, placed, order), Nearest, context, (first, batch) => take(order, first, batch), ordered);
    }

    /// <summary>The records of some points, with no noise and no residual.</summary>
    private double[] Targets(ReadOnlySpan<double> points, double[] placed, int[] order)
    {
        NeighbourhoodLayout layout = design.Layout;
        double[] trend = design.TrendCount > 0 ? Problem.Trend.Values(points) : [];
        var records = new double[order.Length * layout.RecordLength];
        foreach ((int target, int point) in order.Index())
        {
            Span<double> record = records.AsSpan(target * layout.RecordLength);
            placed.AsSpan(point * layout.Inputs, layout.Inputs).CopyTo(record);
            for (int term = 0; term < design.TrendCount; term++)
                record[layout.FirstSideField + term] = trend[term * order.Length + point];
        }
        return records;
    }
}
