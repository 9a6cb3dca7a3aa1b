using SkGpu.Data;
using SkGpu.Estimation;
using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.NoiseModels;
using SkGpu.Numerics;
using SkGpu.Solvers;

namespace SkGpu.Analysis;

/// <summary>
/// One resample's mean at re-estimated parameters and, for the parametric bootstrap, at those that generated it.
/// </summary>
internal sealed record Refit(DensePosterior Estimated, DensePosterior? AtTruth);

/// <summary>Draws resampled data sets, and refits them together from the model's own optimum.</summary>
internal sealed class Resampler(KrigingModel model, ResamplingOptions options, Work work)
{
    private const int MostSamples = 100_000, Batch = 32;

    private readonly DensePosterior posterior = model.Dense("Resampling", work);
    private readonly TrainingSet set = model.Set;
    private readonly List<ModelWarning> warnings = [];

    private LikelihoodProblem Problem => posterior.Problem;

    public ResampledModel Run()
    {
        if (options.Samples is < 2 or > MostSamples)
            throw new BadInputException($"The number of samples is {options.Samples}; it must be from 2 to {MostSamples:N0}.");
        IEnumerable<LikelihoodProblem> problems = options.Method switch
        {
            ResamplingMethod.Bootstrap => Bootstrap(),
            ResamplingMethod.ParametricBootstrap => Parametric(),
            ResamplingMethod.Jackknife => Jackknife(),
            _ => throw new BadInputException("The resampling method is not one of its named values."),
        };
        int total = options.Method == ResamplingMethod.Jackknife ? Math.Min(options.Samples, Problem.Count) : options.Samples;

        int[] bent = [.. Enumerable.Range(0, Problem.Inputs).Where(input => model.Warps[input] != 0)];
        var space = new SearchSpace(set, model.Correlation, bent, set.Noise.IsByLikelihood ? (1e-4, 1e4) : null);
        var refits = new List<Refit>();
        foreach (LikelihoodProblem[] batch in problems.Chunk(Batch))
        {
            Climb[] climbs =
                [.. batch.Select(problem => new Climb(space, space.ToPosition(posterior.Row), Fitter.Rough / 10, problem))];
            Climb.Run(climbs, DenseSolver.Instance,
                work.Part((double)refits.Count / total, (double)(refits.Count + batch.Length) / total));
            refits.AddRange(climbs.Select(climb => new Refit(new(set, climb.Problem, climb.Row, work, meanOnly: true),
                options.Method == ResamplingMethod.ParametricBootstrap
                    ? new(set, climb.Problem, posterior.Row, work, meanOnly: true)
                    : null)));
        }
        return new(model, options.Method, [.. refits], warnings);
    }

    private RandomStream Stream(int sample) => new(options.Seed, sample);

    private LikelihoodProblem WithResponse(double[] response) =>
        Problem with { Sides = [.. Problem.Sides.AsSpan(..^Problem.Count), .. response] };

    /// <summary>The trend is left out of the draws: both predictions that are compared move with it alike.</summary>
    private IEnumerable<LikelihoodProblem> Parametric()
    {
        using var likelihood = new DenseLikelihood(work.Device.Host.Kernels, Problem);
        likelihood.Evaluate(posterior.Row, work.Threads, work.Cancellation);
        double deviation = Math.Sqrt(posterior.Row[Parameters.Variance]);
        for (int sample = 0; sample < options.Samples; sample++)
            yield return WithResponse(GaussianDraws.Draw(likelihood.Factor.Lower, Problem.Count, deviation, Stream(sample)));
    }

    private IEnumerable<LikelihoodProblem> Jackknife()
    {
        int count = Problem.Count, groups = Math.Min(options.Samples, count);
        if (count - (count + groups - 1) / groups < Problem.TrendCount + 2)
        {
            throw new BadInputException("Too few design points: " +
                "the jackknife would leave too few to estimate the model. Use a bootstrap, or add points.");
        }

        int[] group = [.. Enumerable.Range(0, count).Select(point => point % groups)];
        Stream(0).Shuffle<int>(group);
        for (int left = 0; left < groups; left++)
        {
            int[] kept = [.. Enumerable.Range(0, count).Where(point => group[point] != left)];
            double[] Columns(IEnumerable<double[]> rows) => [.. rows.SelectMany(row => kept.Select(point => row[point]))];
            IEnumerable<double[]> Rows(double[] matrix, int width) =>
                kept.Select(point => matrix[(point * width)..((point + 1) * width)]);
            yield return Problem with
            {
                Coordinates = [.. Rows(Problem.Coordinates, Problem.Inputs).SelectMany(row => row)],
                Noise = Columns([Problem.Noise]),
                NoiseCovariance = Problem.NoiseCovariance is { } shared ? Columns(Rows(shared, count)) : null,
                Sides = Columns(Problem.Sides.Chunk(count)),
            };
        }
    }

    private IEnumerable<LikelihoodProblem> Bootstrap()
    {
        Observations data = set.Data;
        if (model.Noise == Noise.None)
        {
            throw new BadInputException(
                "The bootstrap resamples noise, and this model has none. Use the parametric bootstrap or the jackknife.");
        }

        int drawn = data.Points.Count(point => point.Values is not { Length: > 1 });
        if (drawn > 0)
        {
            warnings.Add(new(WarningKind.Data, $"{drawn} of {data.Count} design points have one replication or only a summary, " +
                "so the bootstrap drew normal noise for them. " +
                "Replicate them, and fit from single replications, to resample the real noise."));
        }
        Dictionary<string, int>? streams = data.HasCommonRandomNumbers ? CommonRandomNumbers.Streams(data) : null;
        for (int sample = 0; sample < options.Samples; sample++)
        {
            RandomStream random = Stream(sample);

            // Paired replications are drawn together.
            int[]? uses = streams is null ? null : DrawCounts(streams.Count, random);
            double[] response = Problem.Sides[^Problem.Count..], noise = [.. Problem.Noise];
            for (int i = 0; i < data.Count; i++)
            {
                PointRuns point = data.Points[i];
                if (point.Values is not { Length: > 1 } values)
                {
                    response[i] += Math.Sqrt(noise[i]) * random.NextNormal();
                    continue;
                }
                int[] counts = uses is null
                    ? DrawCounts(values.Length, random)
                    : [.. point.Labels!.Select(label => uses[streams![label]])];
                double[] redrawn = [.. values.SelectMany((value, j) => Enumerable.Repeat(value, counts[j]))];
                if (redrawn.Length == 0)
                    continue;
                PointSummary summary = PointSummary.Of(redrawn);
                double change = summary.Mean - point.Summary.Mean;
                response[i] += (model.Options.LogResponse ? Math.Log(
                    Math.Max(1 + change / point.Summary.Mean, 0.5 / values.Length)) : change) / set.Scale;
                if (model.Noise == Noise.Sample && streams is null && summary.SampleVariance > 0)
                    noise[i] *= summary.SampleVariance / point.Summary.SampleVariance;
            }
            yield return WithResponse(response) with { Noise = noise };
        }
    }

    private static int[] DrawCounts(int count, RandomStream random)
    {
        var counts = new int[count];
        for (int draw = 0; draw < count; draw++)
            counts[random.NextInt(count)]++;
        return counts;
    }
}
