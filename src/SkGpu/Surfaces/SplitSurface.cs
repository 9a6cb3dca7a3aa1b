using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Surfaces;

/// <summary>
/// Two independent surfaces that meet at a boundary whose place is in doubt. With p the probability of the low side, and d the
/// low side's mean less the high one's, the mean is the high one's plus p·d, and the MSE adds p(1 − p)d² to the weighted mean of
/// theirs. Each side predicts only the points that may be its own, on any device.
/// </summary>
/// <param name="boundary">Gives p.</param>
/// <param name="low">On the response's scale, as is the other.</param>
/// <param name="high">The surface beyond the boundary.</param>
/// <param name="variance">That of a surface over both sides. The difference between them is no sign of missing data.</param>
/// <param name="leftOut">The design points' predictions from the others.</param>
internal sealed class SplitSurface(Boundary boundary, IJointSurface low, IJointSurface high, double variance,
    Deferred<LeftOut> leftOut) : IJointSurface
{
    private const int PointsTogether = 1 << 18;

    // The boundary and the sides' seeds come from a stream that no path's own number reaches.
    private const long PlacingStream = -3;

    public int Inputs => low.Inputs;

    public double Variance { get; } = Math.Max(variance, Math.Max(low.Variance, high.Variance));

    public void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        for (int first = 0; first < mean.Length; first += PointsTogether)
        {
            int count = Math.Min(PointsTogether, mean.Length - first);
            using IDisposable? part = context.Device.Expect((double)(mean.Length - first) / count);
            Span<double> ownMse = mse.IsEmpty ? [] : mse.Slice(first, count);
            PredictPart(points.Slice(first * Inputs, count * Inputs), mean.Slice(first, count), ownMse, context);
        }
    }

    public LeftOut LeaveOneOut(RunContext context) => leftOut.Get(context.OnHost);

    public bool CanAffordCovariances(int points) => low.CanAffordCovariances(points) && high.CanAffordCovariances(points);

    /// <remarks>One boundary serves all points, so two are both on the low side with the lesser of their probabilities.</remarks>
    public double[] Covariances(ReadOnlySpan<double> a, ReadOnlySpan<double> b, RunContext context)
    {
        (Sides rows, Sides columns) = (Divide(a), Divide(b));
        int width = columns.Shares.Length;
        var covariance = new double[checked(rows.Shares.Length * width)];
        void Add(IJointSurface surface, PointSelection left, PointSelection right, Func<double, double, double> bothHere)
        {
            if (left.Places.Length == 0 || right.Places.Length == 0)
                return;
            double[] own = surface.Covariances(left.Points, right.Points, context);
            (double scale, int at) = (surface.Variance / Variance, 0);
            foreach (int row in left.Places)
            {
                foreach (int column in right.Places)
                    covariance[row * width + column] += bothHere(rows.Shares[row], columns.Shares[column]) * scale * own[at++];
            }
        }
        Add(low, rows.Low, columns.Low, Math.Min);
        Add(high, rows.High, columns.High, (p, q) => 1 - Math.Max(p, q));

        (int Place, double Step)[] columnSteps = DoubtfulSteps(b, columns, context);
        foreach ((int row, double rowStep) in DoubtfulSteps(a, rows, context))
        {
            foreach ((int column, double columnStep) in columnSteps)
            {
                (double p, double q) = (rows.Shares[row], columns.Shares[column]);
                covariance[row * width + column] += (Math.Min(p, q) - p * q) * rowStep * columnStep / Variance;
            }
        }
        return covariance;
    }

    public void Gradients(ReadOnlySpan<double> points, Span<double> ofMean, Span<double> ofMse, RunContext context)
    {
        Sides sides = Divide(points);
        Slopes below = SlopesOf(low, sides.Low, points.Length, withMse: !ofMse.IsEmpty, context);
        Slopes above = SlopesOf(high, sides.High, points.Length, withMse: !ofMse.IsEmpty, context);
        for (int at = 0; at < ofMean.Length; at++)
        {
            (int point, int input) = Math.DivRem(at, Inputs);
            double p = sides.Shares[point];
            double ofShare = input == boundary.Input && p is > 0 and < 1 ? boundary.Derivative(points[at]) : 0;
            double step = below.Mean[point] - above.Mean[point], ofStep = below.OfMean[at] - above.OfMean[at];
            ofMean[at] = above.OfMean[at] + p * ofStep + ofShare * step;
            if (ofMse.IsEmpty)
                continue;
            double byShare = below.Mse[point] - above.Mse[point] + (1 - 2 * p) * step * step;
            ofMse[at] = p * below.OfMse[at] + (1 - p) * above.OfMse[at] + 2 * p * (1 - p) * step * ofStep + ofShare * byShare;
        }
    }

    /// <summary>Each path has a boundary of its own, and jumps there.</summary>
    public double[][]? TryDraw(ReadOnlySpan<double> points, int[] paths, long seed, RunContext context)
    {
        var random = new RandomStream(seed, PlacingStream);
        Sides sides = Divide(points);
        double[][]? Draw(IJointSurface surface, PointSelection side)
        {
            long own = (long)random.NextBits();
            return side.Places.Length == 0 ? [.. paths.Select(_ => (double[])[])]
                : surface.TryDraw(side.Points, paths, own, context);
        }
        if ((Draw(low, sides.Low), Draw(high, sides.High)) is not ({ } below, { } above))
            return null;

        double[] thresholds = [.. Enumerable.Range(0, paths.Max() + 1).Select(_ => random.NextDouble())];
        return [.. paths.Select((path, i) =>
        {
            double[] values = sides.High.Spread(above[i], sides.Shares.Length);
            foreach ((int place, double value) in sides.Low.Places.Zip(below[i]))
                values[place] = thresholds[path] < sides.Shares[place] ? value : values[place];
            return values;
        })];
    }

    private static (double[] Mean, double[] Mse) PredictSide(IJointSurface surface, PointSelection side, bool withMse,
        RunContext context)
    {
        double[] mean = new double[side.Places.Length], mse = withMse ? new double[mean.Length] : [];
        if (mean.Length > 0)
            surface.Predict(side.Points, mean, mse, context);
        return (mean, mse);
    }

    private void PredictPart(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        Sides sides = Divide(points);
        (double[] means, double[] mses) = PredictSide(high, sides.High, !mse.IsEmpty, context);
        sides.High.Spread(means, mean.Length).CopyTo(mean);
        sides.High.Spread(mses, mse.Length).CopyTo(mse);

        (means, mses) = PredictSide(low, sides.Low, !mse.IsEmpty, context);
        for (int i = 0; i < means.Length; i++)
        {
            int place = sides.Low.Places[i];
            double share = sides.Shares[place];
            if (!mse.IsEmpty)
                mse[place] = Mixture.MixMse(share, mse[place], mses[i], means[i] - mean[place]);
            mean[place] = Mixture.MixMean(share, mean[place], means[i]);
        }
    }

    /// <summary>d, at each point that may be on either side.</summary>
    private (int Place, double Step)[] DoubtfulSteps(ReadOnlySpan<double> points, Sides sides, RunContext context)
    {
        PointSelection both = PointSelection.Of(points, sides.Shares, share => share is > 0 and < 1);
        double[] below = PredictSide(low, both, withMse: false, context).Mean;
        double[] above = PredictSide(high, both, withMse: false, context).Mean;
        return [.. both.Places.Select((place, i) => (place, below[i] - above[i]))];
    }

    private Slopes SlopesOf(IJointSurface surface, PointSelection side, int length, bool withMse, RunContext context)
    {
        (double[] mean, double[] mse) = PredictSide(surface, side, withMse, context);
        double[] ofMean = new double[side.Points.Length], ofMse = withMse ? new double[ofMean.Length] : [];
        if (mean.Length > 0)
            surface.Gradients(side.Points, ofMean, ofMse, context);
        return new(side.Spread(mean, length / Inputs), side.Spread(mse, length / Inputs),
            side.Spread(ofMean, length, Inputs), side.Spread(ofMse, length, Inputs));
    }

    private Sides Divide(ReadOnlySpan<double> points)
    {
        var shares = new double[points.Length / Inputs];
        for (int point = 0; point < shares.Length; point++)
            shares[point] = boundary.Share(points[point * Inputs + boundary.Input]);
        return new(shares, PointSelection.Of(points, shares, p => p > 0), PointSelection.Of(points, shares, p => p < 1));
    }

    private sealed record Sides(double[] Shares, PointSelection Low, PointSelection High);

    private sealed record Slopes(double[] Mean, double[] Mse, double[] OfMean, double[] OfMse);
}
