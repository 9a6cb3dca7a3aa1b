using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Analysis;

/// <summary>The data sets of each <see cref="ResamplingMethod"/>, as problems in the model's own units.</summary>
internal sealed class Resamples(Metamodel model, ResamplingOptions options, RunContext context)
{
    private readonly Problem problem = model.Problem;

    public int Count =>
        options.Method == ResamplingMethod.Jackknife ? Math.Min(options.Samples, model.Data.Count) : options.Samples;

    /// <summary>The trend is left out of the draws: both predictions that are compared move with it alike.</summary>
    public IEnumerable<Problem> Parametric()
    {
        PriorSampler draw = model.Training.Solver.Sampler(problem, model.Posterior.Row, context);
        return Enumerable.Range(0, Count).Select(sample => problem.WithObserved(draw(Stream(sample))));
    }

    public IEnumerable<Problem> Jackknife()
    {
        int points = model.Data.Count, largestGroup = (points + Count - 1) / Count;
        if (points - largestGroup < problem.TrendCount + 2)
        {
            throw new BadInputException("Too few design points: " +
                "the jackknife would leave too few to estimate the model. Use a bootstrap, or add points.");
        }
        int[] group = [.. Enumerable.Range(0, points).Select(point => point % Count)];
        Stream(0).Shuffle<int>(group);
        int[] AllBut(int left) => [.. Enumerable.Range(0, points).Where(point => group[point] != left)];
        return Enumerable.Range(0, Count).Select(left => problem.Keep(AllBut(left)));
    }

    public IEnumerable<Problem> Bootstrap(List<ModelWarning> warnings)
    {
        Observations data = model.Data;
        int drawn = data.Points.Count(point => point.Values is not { Length: > 1 });
        if (drawn > 0)
        {
            warnings.Add(new(WarningKind.Data, $"{drawn} of {data.Count} design points have one replication or only a summary, " +
                "so the bootstrap drew normal noise for them. " +
                "Replicate them, and fit from single replications, to resample the real noise."));
        }
        Dictionary<string, int>? streams = data.HasCommonRandomNumbers ? CommonRandomNumbers.Streams(data) : null;
        return Enumerable.Range(0, Count).Select(sample => Bootstrap(streams, Stream(sample)));
    }

    private static int[] DrawCounts(int count, RandomStream random)
    {
        var counts = new int[count];
        for (int draw = 0; draw < count; draw++)
            counts[random.NextInt(count)]++;
        return counts;
    }

    /// <summary>Draws a point's replications with replacement. Null if none of its streams was drawn.</summary>
    private static PointSummary? Redraw(double[] values, int[] counts)
    {
        double[] redrawn = [.. values.SelectMany((value, j) => Enumerable.Repeat(value, counts[j]))];
        return redrawn.Length == 0 ? null : PointSummary.Of(redrawn);
    }

    private RandomStream Stream(int sample) => new(options.Seed, sample);

    /// <remarks>A model keeps no single gradients, so theirs is normal noise, given the change in the response.</remarks>
    private Problem Bootstrap(Dictionary<string, int>? streams, RandomStream random)
    {
        // Paired replications are drawn together.
        int[]? uses = streams is null ? null : DrawCounts(streams.Count, random);
        int size = problem.Pattern.Size;
        bool redrawsVariances = model.Noise.Kind == Noise.Sample && streams is null && size == 1;
        double[] observed = problem.Observed.ToArray(), noise = [.. problem.NoiseBlocks];
        foreach ((int i, PointRuns point) in model.Data.Points.Index())
        {
            double? change = null;
            if (point.Values is { Length: > 1 } values)
            {
                int[] counts = uses is null
                    ? DrawCounts(values.Length, random)
                    : [.. point.Labels!.Select(label => uses[streams![label]])];
                if (Redraw(values, counts) is not { } summary)
                    continue;
                change = model.ResponseChange(i, summary.Mean - point.Summary.Mean) / problem.ResponseScale;
                if (redrawsVariances && summary.SampleVariance > 0)
                    noise[i] *= summary.SampleVariance / point.Summary.SampleVariance;
            }
            ReadOnlySpan<double> block = problem.NoiseBlocks.AsSpan(i * size * size, size * size);
            GaussianDraws.AddBlock(block, 1, observed.AsSpan(i * size, size), random, change);
        }
        Problem resampled = problem.WithObserved(observed);
        return redrawsVariances ? resampled.WithNoise(noise) : resampled;
    }
}
