using SkGpu.Data;
using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Surfaces;

/// <summary>A surface as the user sees it: points are checked, and results are finite and on the response's own scale.</summary>
/// <param name="latent">On the modelled scale.</param>
/// <param name="link">From there to the response's.</param>
/// <param name="dataBox">Around the data. A point outside it is an extrapolation.</param>
/// <param name="isFlat">
/// Whether the surface hardly varies around its trend, so that no point needs a neighbour to inform it.
/// </param>
/// <param name="approximator">Where there is one, it predicts in place of the surface.</param>
internal sealed class ResponseSurface(IJointSurface latent, Link link, InputBox dataBox, bool isFlat,
    Approximator? approximator = null)
{
    /// <summary>A prediction whose MSE is this share of τ² has learned next to nothing from its neighbours.</summary>
    public const double Uninformed = 0.9;

    /// <summary>An empty <paramref name="mse"/> asks for the mean alone.</summary>
    public PredictionTally Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        long outside = CheckPoints(points, mean.Length, context.Threads);
        return new(mean.Length, outside, Predict(new PointBatch(points, dataBox.Inputs), mean, mse, context));
    }

    /// <summary>The same for points that are known to be finite. Returns how many are uninformed.</summary>
    public long Predict(PointBatch batch, Span<double> mean, Span<double> mse, RunContext context)
    {
        if (!mse.IsEmpty && mse.Length != mean.Length)
        {
            throw new BadInputException(
                $"There is room for {mean.Length} means and {mse.Length} MSEs. Give as many of each, or no MSEs.");
        }
        if (!link.IsLinear && mse.IsEmpty)
            mse = new double[mean.Length];
        if (approximator is not null)
            approximator.Predict(batch, mean, mse, context);
        else if (batch.Grid is null)
            latent.Predict(batch.Listed, mean, mse, context);
        else if (DeviceSurface.For(latent, context)?.TryPredict(batch.Grid, batch.First, mean, mse, context) != true)
            PredictInParts(batch, mean, mse, context);
        long uninformed = isFlat ? 0 : PointChecks.CountAbove(mse, Uninformed * latent.Variance, context.Threads);
        link.ToResponse(mean, mse);
        PointChecks.RequireFinite(mean, batch, dataBox.Names, context.Threads);
        PointChecks.RequireFinite(mse, batch, dataBox.Names, context.Threads);
        return uninformed;
    }

    /// <summary>
    /// The terms of a reduction of the means at the points that some rows give. From a device, only they come back.
    /// </summary>
    public double[] Reduce(RowLayout layout, ReadOnlySpan<double> rows, Reduction reduction, RunContext context)
    {
        bool isLatentMean = link.IsLinear && approximator is null;
        if (isLatentMean && DeviceSurface.For(latent, context)?.TryReduce(layout, rows, reduction, context) is { } terms)
            return terms;
        int count = rows.Length / layout.Length * layout.PointsPerRow;
        double[] points = new double[count * dataBox.Inputs], mean = new double[count];
        layout.Expand(rows, 0, points);
        Predict(points, mean, default, context);
        return reduction.Of(mean);
    }

    public double AverageMean(IReadOnlyList<double[]> points, RunContext context) =>
        Reduce(RowLayout.Plain(dataBox.Inputs), Vectors.Flatten(points), Reduction.Sum, context)[0] / points.Count;

    /// <summary>The first of the points at which the mean times a sign is least.</summary>
    public double[] Lowest(IReadOnlyList<double[]> points, double sign, RunContext context) =>
        points[(int)Reduce(RowLayout.Plain(dataBox.Inputs), Vectors.Flatten(points), Reduction.Least(sign), context)[1]];

    public double[] Means(IReadOnlyList<double[]> points, RunContext context)
    {
        var mean = new double[points.Count];
        if (mean.Length > 0)
            Predict(Vectors.Flatten(points), mean, default, context);
        return mean;
    }

    public Prediction[] Predictions(IReadOnlyList<double[]> points, RunContext context)
    {
        double[] mean = new double[points.Count], mse = new double[points.Count];
        if (mean.Length > 0)
            Predict(Vectors.Flatten(points), mean, mse, context);
        return [.. mean.Zip(mse, (value, error) => new Prediction(value, error))];
    }

    /// <summary>The derivatives of the predicted mean, one for each coordinate. They are exact at any tolerance.</summary>
    public void Gradients(ReadOnlySpan<double> points, Span<double> gradient, RunContext context)
    {
        int inputs = dataBox.Inputs;
        CheckPoints(points, gradient.Length / inputs);
        if (gradient.Length != points.Length)
        {
            throw new BadInputException(
                $"There is room for {gradient.Length} derivatives, and there are {points.Length} coordinates.");
        }

        double[] ofMse = link.IsLinear ? [] : new double[points.Length];
        latent.Gradients(points, gradient, ofMse, context);
        if (!link.IsLinear)
        {
            var mean = new double[points.Length / inputs];
            new ResponseSurface(latent, link, dataBox, isFlat).Predict(points, mean, default, context);
            for (int at = 0; at < gradient.Length; at++)
                gradient[at] = link.MeanDerivative(mean[at / inputs], gradient[at], ofMse[at]);
        }
        PointChecks.RequireFinite(gradient, points, dataBox.Names);
    }

    /// <summary>Plausible mean surfaces at some points. Null where they cannot be drawn, or overflow.</summary>
    public double[][]? TryDrawPaths(ReadOnlySpan<double> points, int paths, long seed, RunContext context)
    {
        if (latent.TryDraw(points, [.. Enumerable.Range(0, paths)], seed, context) is not { } drawn)
            return null;
        foreach (double[] path in drawn)
        {
            foreach (ref double value in path.AsSpan())
                value = link.ToResponse(value);
        }
        return drawn.All(path => path.All(double.IsFinite)) ? drawn : null;
    }

    /// <summary>The same, with the user's numbers checked.</summary>
    public double[][] DrawPaths(ReadOnlySpan<double> points, int paths, long seed, RunContext context)
    {
        CheckPaths(points, paths);
        return TryDrawPaths(points, paths, seed, context)
            ?? throw new NumericalException("Paths cannot be drawn at these points. Some are too far outside the data.");
    }

    public void CheckPaths(ReadOnlySpan<double> points, int paths)
    {
        int count = points.Length / dataBox.Inputs;
        CheckPoints(points, count);
        if (count is 0 or > SamplePaths.MostPoints || paths < 1 || (long)paths * count > SamplePaths.MostValues)
        {
            throw new BadInputException($"Sample paths take from 1 to {SamplePaths.MostPoints:N0} points, at least one path, " +
                $"and at most 100 million values in all. This asks for {paths:N0} paths at {count:N0} points.");
        }
    }

    /// <summary>Refuses points of the wrong shape or size, and counts those outside the data's range.</summary>
    public long CheckPoints(ReadOnlySpan<double> points, int count, int threads = 1)
    {
        if (points.Length != (long)count * dataBox.Inputs)
        {
            throw new BadInputException(
                $"There are {points.Length} coordinates for {count} {(count == 1 ? "point" : "points")}, " +
                $"and each point needs {dataBox.Inputs}: {string.Join(", ", dataBox.Names)}.");
        }
        return PointChecks.CountOutside(points, dataBox, dataBox.Names, threads);
    }

    /// <summary>From the modelled scale to the response's, in place.</summary>
    public void ToResponse(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, int threads = 1)
    {
        link.ToResponse(mean, mse);
        PointChecks.RequireFinite(mean, points, dataBox.Names, threads);
        PointChecks.RequireFinite(mse, points, dataBox.Names, threads);
    }

    private void PredictInParts(PointBatch batch, Span<double> mean, Span<double> mse, RunContext context)
    {
        double left = mean.Length;
        batch.PredictAll(mean, mse, (points, means, mses) =>
        {
            using IDisposable? part = context.Device.Expect(left / means.Length);
            left -= means.Length;
            latent.Predict(points, means, mses, context);
        });
    }
}
