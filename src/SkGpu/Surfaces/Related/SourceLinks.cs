using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Surfaces;

/// <summary>
/// How some outputs, the sources, reach the design points of one more, the target. The target's place comes after theirs.
/// Thread-safe.
/// </summary>
internal sealed class SourceLinks
{
    private readonly double[] design;
    private readonly InputCoding coding;
    private readonly Dictionary<(int Output, int Source), Deferred<CrossCovariances>> withDesign = [];

    /// <param name="sources">All that may be drawn on.</param>
    /// <param name="runs">The target's responses, with the sources that reach them.</param>
    /// <param name="design">The target's design points.</param>
    /// <param name="coding">To the coordinates of its discrepancy.</param>
    public SourceLinks(IOutputs sources, RelatedRuns runs, double[] design, InputCoding coding)
    {
        (Sources, Runs, this.design, this.coding) = (sources, runs, design, coding);
        for (int output = 0; output < sources.Count; output++)
        {
            foreach ((int first, int source) in runs.Sources.Keys.Select(source => (output, source)))
                withDesign[(first, source)] = new(context => sources.Against(first, source, design, context));
        }
    }

    public IOutputs Sources { get; }

    public RelatedRuns Runs { get; }

    public int Target => Sources.Count;

    public int Inputs => coding.Inputs;

    /// <summary>The target at its design points.</summary>
    public Probe AtDesign()
    {
        SourceAt Of(SourceAtDesign source) =>
            new(source.Mean, [.. Enumerable.Range(0, Runs.Count).Select(source.Mse)], source.Covariance);
        return new(Runs, coding.Encode(design), Runs.Sources.ToDictionary(each => each.Key, each => Of(each.Value)), Runs.Count);
    }

    /// <summary>An output at some points. With <paramref name="meanOnly"/>, its variances are not to be read.</summary>
    public Probe At(int output, double[] points, RunContext context, bool meanOnly = false)
    {
        (double[] Mean, double[] Mse)? own = output == Target ? null : Sources.Predict(output, points, context, meanOnly);
        SourceAt Of(int source)
        {
            (double[] mean, double[] mse) = own ?? Sources.Predict(source, points, context, meanOnly);
            return new(mean, mse, withDesign[(output == Target ? source : output, source)].Get(context)(points, context));
        }
        double[]? coordinates = output == Target ? coding.Encode(points) : null;
        return new(Runs, coordinates, Runs.Sources.Keys.ToDictionary(source => source, Of), points.Length / Inputs) { Own = own };
    }
}

/// <summary>A source's means and MSEs at some points, and each point's covariance with it at each design point.</summary>
internal sealed record SourceAt(double[] Mean, double[] Mse, double[] WithDesign);

/// <summary>All that the sources say of one output at some points, whichever form the relation has. For one thread.</summary>
/// <param name="Runs">The target's.</param>
/// <param name="Coordinates">The points, where the output is the target.</param>
/// <param name="Sources">By their places. For another output, only the covariances differ among them.</param>
/// <param name="Count">The number of points.</param>
internal sealed record Probe(RelatedRuns Runs, double[]? Coordinates, Dictionary<int, SourceAt> Sources, int Count)
{
    private readonly Dictionary<RelationForm, BorrowedPart> parts = [];

    /// <summary>For an output other than the target, its predictions before the target's responses.</summary>
    public (double[] Mean, double[] Mse)? Own { get; init; }

    public BorrowedPart Under(RelationForm form) =>
        parts.TryGetValue(form, out BorrowedPart? part) ? part : parts[form] = Make(form);

    private BorrowedPart Make(RelationForm form)
    {
        int width = Runs.Count;
        var withResponses = new double[checked(Count * width)];
        foreach (int source in Runs.Reaching(form))
        {
            (double factor, double[] loads) = (Own is null ? form.FactorOn(source) : 1, Runs.Loads(form, source));
            for (int at = 0; at < withResponses.Length && factor != 0; at += width)
                Vectors.AddProducts(withResponses.AsSpan(at, width), factor, Sources[source].WithDesign.AsSpan(at, width), loads);
        }
        if (Own is var (ownMean, ownMse))
            return new(ownMean, ownMse, withResponses, null, [], []);

        double[] mean = new double[Count], variance = new double[Count];
        foreach (Loading loading in form.Loadings)
            Vectors.AddScaled(variance, loading.Factor * loading.Factor, Sources[loading.Source].Mse);
        Regressor[] regressors = form.Regressors(source => Sources[source].Mean, Runs.Units(Coordinates!));
        foreach ((Regressor here, Regressor atDesign) in regressors.Zip(Runs.Regressors(form)))
        {
            (double[] values, double centre, double deviation) = here;
            Vectors.AddScaled(mean, centre, values);
            Vectors.AddProducts(variance, deviation * deviation, values, values);
            Vectors.AddOuter(withResponses, deviation * deviation, values, atDesign.Values);
        }
        return new(mean, variance, withResponses, Coordinates, form.Sizes(Count, source => Sources[source].Mean), regressors);
    }
}
