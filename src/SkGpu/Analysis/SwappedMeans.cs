using SkGpu.Fitting;
using SkGpu.Kernels.Host;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Analysis;

/// <summary>
/// The predicted mean at the <see cref="Swaps"/> of couples of points, A and B. The swaps of a couple share the factors of each
/// member's correlations, so the time goes as the number of inputs and not as its square.
/// </summary>
internal sealed class SwappedMeans
{
    private const int BatchValues = 1 << 20, BatchResults = 1 << 17;

    // A tolerance makes tables in up to so many inputs.
    private const int TabledInputs = 4;

    private readonly Metamodel model;
    private readonly int[][] groups;
    private readonly RunContext context;
    private readonly int inputs;

    private SwappedMeans(Metamodel model, int[][] groups, RunContext context)
    {
        (this.model, this.groups, this.context, inputs) = (model, groups, context, model.Data.InputCount);
        All = [.. Enumerable.Range(0, Swaps.Ends + groups.Length)];
    }

    /// <summary>The number of every swap.</summary>
    public int[] All { get; }

    /// <summary>How many couples to ask for at a time.</summary>
    public int Batch => Math.Max((HasLevelTrend ? BatchResults : BatchValues / inputs) / All.Length, 1);

    private TrendModel Trend => model.Problem.Trend;

    private bool HasLevelTrend => Trend is { HasIntercept: true, FeatureCount: 1 };

    /// <summary>
    /// For groups that hold every input once. Null where a member does not factor, a device was asked for, or a tolerance
    /// would gain more: by a table, or by single precision where MSEs are most of the work.
    /// </summary>
    public static SwappedMeans? For(Metamodel model, int[][] groups, RunContext context)
    {
        bool Factors(FittedMember member) => member.Posterior is { Sum: { } sum, Problem.Covariance.IsSeparable: true }
            && (!NeedsMse(model, member) || (member.Posterior.SumGivesMse && SwapPredictor.SuitsMses(sum.Model, groups.Length)));
        bool msesDominate = !model.HasLinearMean && model.Data.Count > 6 * model.Data.InputCount;
        bool toleranceGains = model.Approximator is not null && (model.Data.InputCount <= TabledInputs || msesDominate);
        bool isExactOnHost = context.Device.MayUseHost && !toleranceGains;
        bool isPlain = model.IsMixture && model.Coding.IsIdentity;
        return isExactOnHost && isPlain && model.Members.All(Factors) ? new(model, groups, context) : null;
    }

    /// <summary>The number of the swap that takes this input from B.</summary>
    public int SwapOf(int input) => Swaps.Ends + Array.FindIndex(groups, group => group.Contains(input));

    /// <summary>For each couple, the mean at each of the <paramref name="wanted"/> swaps.</summary>
    public double[] At(double[] a, double[] b, int[] wanted)
    {
        int count = a.Length / inputs * wanted.Length;
        double[] features = HasLevelTrend ? [.. Enumerable.Repeat(1.0, count)] : Trend.Values(Points(a, b, wanted));
        double[] mean = new double[count], mse = model.Link.IsLinear ? [] : new double[count], ownMean = new double[count];
        double total = 0;
        foreach (FittedMember member in model.Members)
        {
            KernelSum sum = member.Posterior.Sum!;

            // A monotone member may have further terms of its own.
            double[] ownFeatures = sum.Trend.FeatureCount == Trend.FeatureCount ? features
                : sum.Trend.Values(Points(a, b, wanted));
            double[] ownMse = NeedsMse(model, member) ? new double[count] : [];
            new SwapPredictor(context.Device.Host, sum.Model, groups, wanted)
                .Predict(sum.Map.Place(a), sum.Map.Place(b), ownFeatures, ownMean, ownMse, context.Cancellation);
            member.Surface.ToResponse(ownMean, ownMse, context);
            total += member.Surface.Weight;
            AveragedSurface.Mix(member.Surface.Weight / total, ownMean, ownMse, mean, mse);
        }
        model.Link.Clamp(mean);
        model.Link.ToResponse(mean, mse);
        if (Array.TrueForAll(mean, double.IsFinite))
            return mean;

        // The usual way names the point whose result is not finite.
        model.Surface.Predict(Points(a, b, wanted), mean, [], context);
        return mean;
    }

    /// <summary>For each swap, the average mean over some points as A, with the same B for all.</summary>
    public double[] Averages(double[][] points, double[] b, int[] wanted)
    {
        var sums = new double[wanted.Length];
        foreach (double[][] a in points.Chunk(Batch))
        {
            double[] means = At(Vectors.Flatten(a), Vectors.Flatten(Array.ConvertAll(a, _ => b)), wanted);
            for (int first = 0; first < means.Length; first += sums.Length)
                Vectors.AddScaled(sums, 1, means.AsSpan(first, sums.Length));
        }
        return Array.ConvertAll(sums, sum => sum / points.Length);
    }

    private static bool NeedsMse(Metamodel model, FittedMember member) => !(model.Link.IsLinear && member.Surface.Link.IsLinear);

    /// <summary>The swaps as points, one after another.</summary>
    private double[] Points(double[] a, double[] b, int[] wanted)
    {
        var points = new double[a.Length * wanted.Length];
        for (int first = 0, at = 0; first < a.Length; first += inputs)
        {
            foreach (int swap in wanted)
            {
                (swap == 1 ? b : a).AsSpan(first, inputs).CopyTo(points.AsSpan(at));
                foreach (int input in swap < Swaps.Ends ? [] : groups[swap - Swaps.Ends])
                    points[at + input] = b[first + input];
                at += inputs;
            }
        }
        return points;
    }
}
