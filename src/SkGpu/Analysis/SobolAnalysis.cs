using SkGpu.Designs;
using SkGpu.Fitting;
using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Surfaces;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>Estimates Sobol' indices on scrambled Sobol' sequences. Independent scrambles give the sampling error.</summary>
internal sealed class SobolAnalysis
{
    /// <summary>Long before this, the model's own uncertainty outweighs the error of sampling.</summary>
    public const int MostSamples = 100_000_000;

    private const int Scrambles = 8, FewestSamples = 64, BatchValues = 1 << 20;
    private const int EffectLevels = 33, MostPaired = 40;

    // Plausible surfaces are drawn jointly at this many points at most, which takes a moment.
    private const int Paths = 100, MostPathPoints = 3000, FewestPathSamples = 32;

    private readonly Metamodel model;
    private readonly SensitivityOptions options;
    private readonly RunContext context;
    private readonly SampledRegion region;

    // The region's groups, and then the union of each pair of them.
    private readonly int[][] groups;
    private readonly (int First, int Second)[] pairs;
    private readonly RowLayout layout;
    private readonly SwappedMeans? swaps;

    public SobolAnalysis(Metamodel model, SensitivityOptions options, RunContext context)
    {
        (this.model, this.options, this.context) = (model, options, context);
        if (options.Samples is < FewestSamples or > MostSamples)
        {
            throw new BadInputException(
                Invariant($"The number of samples is {options.Samples:N0}; it must be at least {FewestSamples} ") +
                Invariant($"and at most {MostSamples:N0}."));
        }
        region = new(model, options.Region, options.Uncertain);
        if (region.Dimensions == 0)
            throw new BadInputException("Every input is held at one value, so nothing varies. Widen the bounds.");
        int[] paired = options.SecondOrder ? [.. Enumerable.Range(0, region.Groups.Length).Where(region.Varies)] : [];
        if (paired.Length > MostPaired)
        {
            throw new BadInputException($"Second-order indices take at most {MostPaired} inputs that vary, and there are " +
                $"{paired.Length}. Hold those whose total index is small.");
        }
        pairs = [.. from first in paired from second in paired where first < second select (first, second)];
        groups = [.. region.Groups,
            .. pairs.Select(pair => (int[])[.. region.Groups[pair.First], .. region.Groups[pair.Second]])];
        layout = RowLayout.PickAndFreeze(model.Data.InputCount, groups);
        swaps = pairs.Length == 0 ? SwappedMeans.For(model, groups, context) : null;
    }

    public SensitivityResult Run()
    {
        double centre = model.Surface.AverageMean(Points(Sequence(0), 0, FewestSamples, inPairs: false), context);
        var all = new SobolSums(groups.Length, centre);
        double[][] estimates = [.. Enumerable.Range(0, Scrambles).Select(scramble => Estimate(scramble, centre, all))];

        // What is left of a constant is rounding.
        bool isFlat = Math.Sqrt(all.Variance) <= 1e-13 * Math.Abs(all.Mean);
        double[] indices = isFlat ? new double[2 * groups.Length] : IndicesOf(all);
        double[]? modelVariances = isFlat ? null : ModelVariances(centre);
        double Error(int at) => isFlat ? 0
            : Math.Sqrt(estimates.Sum(one => Math.Pow(one[at] - indices[at], 2)) / (Scrambles * (Scrambles - 1)) +
                (modelVariances?[at] ?? 0));
        string Name(int group) => string.Join('+', groups[group].Select(input => model.Data.InputNames[input]));
        SobolIndex Index(int at)
        {
            double total = Math.Min(indices[groups.Length + at], 1);
            return new(Name(at), Math.Clamp(indices[at], 0, total), total, Error(at), Error(groups.Length + at));
        }
        SobolIndex[] singles = [.. Enumerable.Range(0, region.Groups.Length).Select(Index)];
        InteractionIndex Interaction((int First, int Second) pair, int place)
        {
            int at = singles.Length + place;
            double most = Math.Min(singles[pair.First].Total, singles[pair.Second].Total);
            return new(Name(pair.First), Name(pair.Second), Math.Clamp(indices[at], 0, most), Error(at));
        }
        return new(singles, MainEffects(), all.Mean, all.Variance, modelVariances is not null, [.. Warnings(isFlat)])
        {
            Interactions = [.. pairs.Select(Interaction)],
        };
    }

    private SobolSequence Sequence(int scramble) => new(2 * region.Dimensions, new RandomStream(options.Seed, scramble));

    /// <summary>The points A and B of each of some samples, or each one's A alone.</summary>
    private List<double[]> Points(SobolSequence sequence, int first, int count, bool inPairs = true)
    {
        var points = new List<double[]>();
        var unit = new double[sequence.Dimensions];
        for (int index = first; index < first + count; index++)
        {
            sequence.Fill(index, unit);
            points.Add(region.FromUnit(unit.AsSpan(0, unit.Length / 2)));
            if (inPairs)
                points.Add(region.FromUnit(unit.AsSpan(unit.Length / 2)));
        }
        return points;
    }

    private double[] Estimate(int scramble, double centre, SobolSums all)
    {
        RunContext phase = context.Phase(0.8 * scramble / Scrambles, 0.8 * (scramble + 1) / Scrambles, "Sampling the surface");
        int samples = (options.Samples - 1) / Scrambles + 1,
            batch = swaps?.Batch ?? Math.Max(BatchValues / (groups.Length + 2) / model.Data.InputCount, 1);
        (SobolSequence sequence, SobolSums sums) = (Sequence(scramble), new(groups.Length, centre));
        for (int first = 0; first < samples; first += batch)
        {
            phase.Report((double)first / samples);
            int rows = Math.Min(batch, samples - first);
            double[] terms = Terms(Points(sequence, first, rows), sums.Reduction);
            sums.Add(terms, rows);
            all.Add(terms, rows);
        }
        return IndicesOf(sums);
    }

    /// <summary>
    /// As the sums have them, but a pair's first-order index loses its two inputs' own. All three share their samples, so for
    /// inputs that do not interact nothing is left.
    /// </summary>
    private double[] IndicesOf(SobolSums sums)
    {
        double[] indices = sums.Indices();
        foreach ((int pair, (int first, int second)) in pairs.Index())
            indices[region.Groups.Length + pair] -= indices[first] + indices[second];
        return indices;
    }

    private double[] Terms(List<double[]> couples, Reduction reduction)
    {
        if (swaps is null)
            return model.Surface.Reduce(layout, Vectors.Flatten(couples), reduction, context);
        double[] Ends(int end) => Vectors.Flatten([.. couples.Where((_, at) => at % 2 == end)]);
        return reduction.Of(swaps.At(Ends(0), Ends(1), swaps.All));
    }

    /// <summary>
    /// The mean square by which the indices of plausible surfaces differ from those of the predicted mean. All use the same
    /// points, so most of their sampling error cancels. Null where such surfaces cannot be drawn.
    /// </summary>
    private double[]? ModelVariances(double centre)
    {
        int samples = 1 << int.Log2(MostPathPoints / (groups.Length + 2));
        if (samples < FewestPathSamples)
            return null;
        samples = Math.Min(samples, 512);
        if (!model.Latent.CanAffordCovariances(samples * layout.PointsPerRow))
            return null;
        context.Phase(0.8, 0.9, "Drawing plausible surfaces");
        double[] rows = Vectors.Flatten(Points(Sequence(Scrambles), 0, samples));
        var points = new double[samples * layout.Pattern.Length];
        layout.Expand(rows, 0, points);
        if (model.Surface.TryDrawPaths(points, Paths, ~options.Seed, context) is not { } paths)
            return null;
        var reduction = Reduction.PickAndFreeze(groups.Length, centre);
        double[] OfTerms(double[] terms) => IndicesOf(new SobolSums(groups.Length, centre).Add(terms, samples));
        double[][] drawn = Array.ConvertAll(paths, path => OfTerms(reduction.Of(path)));
        return [.. OfTerms(model.Surface.Reduce(layout, rows, reduction, context))
            .Select((index, at) => drawn.Average(path => Math.Pow(path[at] - index, 2)))];
    }

    private MainEffect[] MainEffects()
    {
        RunContext phase = context.Phase(0.9, 1, "Averaging main effects");
        int count = region.Dimensions == 1 ? 1 : Math.Clamp(options.Samples / EffectLevels + 1, FewestSamples, 4096);
        List<double[]> others = Points(Sequence(0), 0,
            (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)count), inPairs: false);
        double[][] levels = Array.ConvertAll(region.Free, input => region.Levels(input, EffectLevels));
        double[][] means = Array.ConvertAll(levels, own => new double[own.Length]);
        for (int level = 0; levels.Any(own => level < own.Length); level++)
        {
            phase.Report((double)level / EffectLevels);
            int[] varied = [.. Enumerable.Range(0, levels.Length).Where(free => level < levels[free].Length)];
            double[] averages = Averages(others, Array.ConvertAll(varied, free => (region.Free[free], levels[free][level])));
            foreach ((int free, double average) in varied.Zip(averages))
                means[free][level] = average;
        }
        return [.. region.Free.Select((input, free) => new MainEffect(model.Data.InputNames[input], levels[free], means[free])
        {
            Levels = model.Data.InputKinds[input] is { IsCategory: true } kind ? [.. levels[free].Select(kind.Format)] : [],
        })];
    }

    /// <summary>For each move of one input to a value, the average mean over some points after it.</summary>
    private double[] Averages(List<double[]> points, (int Input, double Value)[] moves)
    {
        if (swaps is null)
        {
            return Array.ConvertAll(moves, move =>
                model.Surface.AverageMean(points.ConvertAll(point => region.Uniform.Move(point, move.Input, move.Value)),
                    context));
        }
        double[] values = [.. points[0]];
        foreach ((int input, double value) in moves)
            values[input] = value;
        return swaps.Averages([.. points], values, Array.ConvertAll(moves, move => swaps.SwapOf(move.Input)));
    }

    private IEnumerable<ModelWarning> Warnings(bool isFlat)
    {
        if (isFlat)
            yield return new(WarningKind.Data, "The predicted mean is the same throughout the region, so every index is zero.");
        foreach (ModelWarning warning in region.Draws.Warnings())
            yield return warning;
        List<double[]> drawn = Points(Sequence(0), 0, DataSupport.JudgedDraws, inPairs: false);
        foreach (ModelWarning warning in DataSupport.WarnOfDraws(model, drawn))
            yield return warning;
        string[] beyond = [.. region.Uniform.Ranges.Where((range, input) =>
            PointChecks.IsOutside(range.Lower, model.DataBox, input) ||
            PointChecks.IsOutside(range.Upper, model.DataBox, input)).Select(range => range.Name)];
        if (beyond.Length > 0)
        {
            yield return new(WarningKind.Extrapolation, $"The region goes beyond the data in {string.Join(", ", beyond)}, " +
                "so the indices rest in part on extrapolation. Narrow the bounds, or simulate there.");
        }
    }
}
