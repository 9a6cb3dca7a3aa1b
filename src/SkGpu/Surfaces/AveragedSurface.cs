using System.Buffers;
using System.Runtime.CompilerServices;
using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Surfaces;

/// <summary>
/// A mixture of surfaces, on the response's own scale. Its mean is the weighted mean of the members', and its MSE adds the
/// variance of their means to the weighted mean of their MSEs.
/// </summary>
/// <param name="members">Their weights sum to one.</param>
/// <param name="range">Holds the mean and the paths.</param>
/// <param name="leftOut">The design points' predictions from the others.</param>
internal sealed class AveragedSurface(MemberSurface[] members, ResponseRange range, Deferred<LeftOut> leftOut) : IJointSurface
{
    private const int PointsTogether = 1 << 16;

    // Members are picked from a stream that no path's own number reaches.
    private const long PickingStream = -2;

    public IReadOnlyList<MemberSurface> Members => members;

    public int Inputs => members[0].Latent.Inputs;

    public double Variance { get; } =
        members.Sum(member => member.Weight * member.Latent.Variance * Math.Pow(member.Link.Derivative(member.Link.Centre), 2));

    public DeviceSurface? OnDevice => field ??= DeviceSurface.Of(members, range);

    public void Predict(ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, RunContext context)
    {
        if (DeviceSurface.For(this, context)?.TryPredict(points, mean, mse, context) == true)
            return;
        int step = Math.Min(PointsTogether, mean.Length);
        double[] scratch = ArrayPool<double>.Shared.Rent(2 * step);
        for (int first = 0; first < mean.Length; first += step)
        {
            int count = Math.Min(step, mean.Length - first);
            using IDisposable? part = context.Device.Expect((double)(mean.Length - first) / count);
            Span<double> average = mean.Slice(first, count), spread = mse.IsEmpty ? [] : mse.Slice(first, count);
            Memory<double> ownMean = scratch.AsMemory(0, count), ownMse = scratch.AsMemory(step, count);
            average.Clear();
            spread.Clear();
            double total = 0;
            foreach (MemberSurface member in members)
            {
                member.Predict(points.Slice(first * Inputs, count * Inputs), ownMean, ownMse, withMse: !mse.IsEmpty, context);
                total += member.Weight;
                Mix(member.Weight / total, ownMean.Span, ownMse.Span, average, spread);
            }
            range.Clamp(average);
        }
        ArrayPool<double>.Shared.Return(scratch);
    }

    public LeftOut LeaveOneOut(RunContext context) => leftOut.Get(context.OnHost);

    public bool CanAffordCovariances(int points) => members.All(member => member.Latent.CanAffordCovariances(points));

    public double[] Covariances(ReadOnlySpan<double> a, ReadOnlySpan<double> b, RunContext context)
    {
        (double[] left, double[] right) = (a.ToArray(), b.ToArray());
        return Mixed(Linearise(a, context), Linearise(b, context), m => members[m].Latent.Covariances(left, right, context));
    }

    public CrossCovariances Against(double[] points, RunContext context)
    {
        Linearised right = Linearise(points, context);
        CrossCovariances[] own = Array.ConvertAll(members, member => member.Latent.Against(points, context));
        return (others, caller) => Mixed(Linearise(others, caller), right, m => own[m](others, caller));
    }

    public void Gradients(ReadOnlySpan<double> points, Span<double> ofMean, Span<double> ofMse, RunContext context)
    {
        var each = new (double[] Mean, double[] OfMean, double[] OfMse)[members.Length];
        for (int m = 0; m < members.Length; m++)
            each[m] = members[m].Gradients(points, withMse: !ofMse.IsEmpty, context);
        double[][] means = [.. each.Select(member => member.Mean)], shifts = Shifts(means);
        ofMean.Clear();
        ofMse.Clear();
        for (int m = 0; m < members.Length; m++)
        {
            Vectors.AddScaled(ofMean, members[m].Weight, each[m].OfMean);
            for (int at = 0; at < ofMse.Length; at++)
                ofMse[at] += members[m].Weight * (each[m].OfMse[at] + 2 * shifts[m][at / Inputs] * each[m].OfMean[at]);
        }

        // A mean that is held at a bound does not move.
        double[] average = Average(means);
        for (int at = 0; at < ofMean.Length; at++)
            ofMean[at] = range.Clamp(average[at / Inputs]) == average[at / Inputs] ? ofMean[at] : 0;
    }

    /// <summary>Each path is one of a member's, which is picked by its weight.</summary>
    public double[][]? TryDraw(ReadOnlySpan<double> points, int[] paths, long seed, RunContext context)
    {
        var picks = new RandomStream(seed, PickingStream);
        int[] owners = [.. Enumerable.Range(0, paths.Max() + 1).Select(_ => Pick(picks.NextDouble()))];
        var drawn = new double[paths.Length][];
        foreach (IGrouping<int, int> places in Enumerable.Range(0, paths.Length).GroupBy(place => owners[paths[place]]))
        {
            MemberSurface member = members[places.Key];
            if (member.Latent.TryDraw(points, [.. places.Select(place => paths[place])], seed, context) is not { } latent)
                return null;
            foreach ((int place, double[] path) in places.Zip(latent))
                drawn[place] = Array.ConvertAll(path, value => range.Clamp(member.Link.ToResponse(value)));
        }
        return drawn;
    }

    /// <summary>
    /// Mixes one more member in with this share of the weight so far. An empty <paramref name="mse"/> is left out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mix(double share, ReadOnlySpan<double> ownMean, ReadOnlySpan<double> ownMse, Span<double> mean,
        Span<double> mse)
    {
        for (int i = 0; i < mse.Length; i++)
            mse[i] = Mixture.MixMse(share, mse[i], ownMse[i], ownMean[i] - mean[i]);
        for (int i = 0; i < mean.Length; i++)
            mean[i] = Mixture.MixMean(share, mean[i], ownMean[i]);
    }

    /// <summary>Each member's link is taken as straight, with the slope at each point that gives its MSE.</summary>
    private Linearised Linearise(ReadOnlySpan<double> points, RunContext context)
    {
        double[][] means = new double[members.Length][], stretches = new double[members.Length][];
        for (int m = 0; m < members.Length; m++)
            (means[m], stretches[m]) = members[m].Linearise(points, context);
        return new(Shifts(means), stretches);
    }

    /// <summary>The mixture's covariances, from each member's latent ones.</summary>
    private double[] Mixed(Linearised left, Linearised right, Func<int, double[]> latent)
    {
        (int rows, int columns) = (left.Shifts[0].Length, right.Shifts[0].Length);
        var covariance = new double[checked(rows * columns)];
        for (int m = 0; m < members.Length; m++)
        {
            double[] own = latent(m);
            double weight = members[m].Weight / Variance;
            for (int row = 0; row < rows; row++)
            {
                Span<double> sums = covariance.AsSpan(row * columns, columns);
                double factor = weight * members[m].Latent.Variance * left.Stretches[m][row];
                Vectors.AddProducts(sums, factor, own.AsSpan(row * columns, columns), right.Stretches[m]);
            }
            Vectors.AddOuter(covariance, weight, left.Shifts[m], right.Shifts[m]);
        }
        return covariance;
    }

    private int Pick(double uniform)
    {
        int member = 0;
        while (member < members.Length - 1 && (uniform -= members[member].Weight) >= 0)
            member++;
        return member;
    }

    private double[] Average(double[][] means)
    {
        var average = new double[means[0].Length];
        for (int m = 0; m < members.Length; m++)
            Vectors.AddScaled(average, members[m].Weight, means[m]);
        return average;
    }

    /// <summary>Each member's means, less their weighted average.</summary>
    private double[][] Shifts(double[][] means)
    {
        double[] average = Average(means);
        return Array.ConvertAll(means, mean => mean.Zip(average, (own, all) => own - all).ToArray());
    }

    /// <summary>For each member and point: its mean less the mixture's, and the slope of its link.</summary>
    private sealed record Linearised(double[][] Shifts, double[][] Stretches);
}
