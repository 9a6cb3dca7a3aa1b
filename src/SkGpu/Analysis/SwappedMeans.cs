using SkGpu.Fitting;
using SkGpu.Kernels.Host;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Analysis;

/// <summary>
/// The predicted mean at the <see cref="Swaps"/> of couples of points, A and B. Where every member's correlation is a product,
/// the swaps of a couple share their factors, and the time goes as the number of inputs and not as its square.
/// </summary>
internal sealed class SwappedMeans
{
    private const int BatchValues = 1 << 20, BatchResults = 1 << 17;

    private readonly Metamodel model;
    private readonly int[][] groups;
    private readonly RunContext context;
    private readonly int inputs;

    /// <param name="model">Gives the mean.</param>
    /// <param name="groups">Every input is in one.</param>
    /// <param name="context">A device that was named predicts each point on its own.</param>
    public SwappedMeans(Metamodel model, int[][] groups, RunContext context)
    {
        (this.model, this.groups, this.context, inputs) = (model, groups, context, model.Data.InputCount);
        SharesFactors = context.Device.MayUseHost && model.Members.All(Factors);
        All = [.. Enumerable.Range(0, Swaps.Ends + groups.Length)];
    }

    public bool SharesFactors { get; }

    /// <summary>The number of every swap.</summary>
    public int[] All { get; }

    /// <summary>How many couples to ask for at a time.</summary>
    public int Batch => Math.Max((SharesFactors && HasLevelTrend ? BatchResults : BatchValues / inputs) / All.Length, 1);

    private TrendModel Trend => model.Problem.Trend;

    private bool HasLevelTrend => Trend is { HasIntercept: true, FeatureCount: 1 };

    /// <summary>The number of the swap that takes this input from B.</summary>
    public int SwapOf(int input) => Swaps.Ends + Array.FindIndex(groups, group => group.Contains(input));

    /// <summary>For each couple, the mean at each of the <paramref name="wanted"/> swaps.</summary>
    public double[] At(double[] a, double[] b, int[] wanted)
    {
        // The usual way also names a point whose result is not finite.
        if (SharesFactors && ByFactors(a, b, wanted) is var shared && Array.TrueForAll(shared, double.IsFinite))
            return shared;
        var mean = new double[a.Length / inputs * wanted.Length];
        model.Surface.Predict(Points(a, b, wanted), mean, [], context);
        return mean;
    }

    /// <summary>The same swaps as points, one after another.</summary>
    public double[] Points(double[] a, double[] b, int[] wanted)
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

    private bool NeedsMse(FittedMember member) => !(model.Link.IsLinear && member.Surface.Link.IsLinear);

    private bool Factors(FittedMember member) => member.Posterior is { Sum: { } sum, Problem.Covariance.IsSeparable: true }
        && (!NeedsMse(member) || (member.Posterior.SumGivesMse && SwapPredictor.SuitsMses(sum.Model, groups.Length)));

    private double[] ByFactors(double[] a, double[] b, int[] wanted)
    {
        int count = a.Length / inputs * wanted.Length;
        double[] features = HasLevelTrend ? [.. Enumerable.Repeat(1.0, count)] : Trend.Values(Points(a, b, wanted));
        double[] mean = new double[count], mse = model.Link.IsLinear ? [] : new double[count], ownMean = new double[count];
        double total = 0;
        foreach (FittedMember member in model.Members)
        {
            KernelSum sum = member.Posterior.Sum!;
            double[] ownMse = NeedsMse(member) ? new double[count] : [];
            new SwapPredictor(context.Device.Host, sum.Model, groups, wanted)
                .Predict(sum.Map.Place(a), sum.Map.Place(b), features, ownMean, ownMse, context.Cancellation);
            member.Surface.ToResponse(ownMean, ownMse, context);
            total += member.Surface.Weight;
            AveragedSurface.Mix(member.Surface.Weight / total, ownMean, ownMse, mean, mse);
        }
        model.Link.Clamp(mean);
        model.Link.ToResponse(mean, mse);
        return mean;
    }
}
