using SkGpu.Estimation;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// Fits the noise and the surface in turn, for every link at once. Each round's residuals join the replications' own scatter, so
/// single and replicated runs count alike; and the variance follows the fitted mean, so skewed noise does not bias it.
/// </summary>
internal static class NoiseRounds
{
    /// <summary>After a climb, a belief takes so many sweeps to settle.</summary>
    public const int Sweeps = 4;

    private const int FewestRounds = 2, MostRounds = 7, FewStartsAbove = 200;

    // The rounds end once the variances' logarithms move by less than this, on average.
    private const double Settled = 0.3;

    // The stiff smoother takes this share of the means' variance as the noise of one run.
    private const double StiffNoise = 0.3;

    // Pilots start from the priors' centre, and from shorter reaches with less noise. These are shifts of logarithms.
    private static readonly (double Scale, double Noise)[] Ladder = [(0, 0), (1, -1), (2, -3)];

    /// <summary>One candidate for each link, of the first family, all with the same noise.</summary>
    public static Candidate[] Run(Evidence data, MemberLink[] links, RunContext context)
    {
        Candidate pilot = Pilot(data, context.Phase(0, 0.25));
        (MeanNoise noise, double[] means) = Next(pilot);
        Candidate Start(MemberLink link)
        {
            Candidate start = pilot.With(noise, Linearisation.At(link, means));
            return link.IsLinear ? start : start.Relinearised(Sweeps / 2, context);
        }
        Candidate[] candidates = Settle(Array.ConvertAll(links, Start), context.Phase(0.25, 0.6));
        for (int round = 2; round <= MostRounds; round++)
        {
            MeanNoise next = Next(candidates.MaxBy(candidate => candidate.Score)!).Noise;
            if ((round > FewestRounds || noise.Kind is Noise.None or Noise.Sample) && !(next.Distance(noise) >= Settled))
                break;
            noise = next;
            RunContext phase = context.Phase(1 - 0.4 * Math.Pow(0.3, round - 2), 1 - 0.4 * Math.Pow(0.3, round - 1));
            candidates = Settle(Array.ConvertAll(candidates, candidate => candidate.With(noise, candidate.Belief)), phase);
        }
        return candidates;
    }

    /// <summary>The noise that a candidate's belief leaves, and the means that it was fitted to.</summary>
    public static (MeanNoise Noise, double[] Means) Next(Candidate candidate)
    {
        (Evidence data, Linearisation belief) = (candidate.Data, candidate.Belief);
        Replicates runs = data.Runs;
        VarianceEvidence Of(int point)
        {
            (double mean, double variance, _) = belief.Link.Moments(belief.Latent[point], belief.Variances[point]);
            double expected = Math.Pow(runs.Means[point] - mean, 2) + variance;
            return new(point, data.KeepInside(mean, belief.Link.IsLinear ? Math.Sqrt(variance) / 2 : 0),
                runs.Squares[point] + runs.Counts[point] * expected, runs.Freedoms[point] + 1, runs.Counts[point]);
        }
        if (candidate.Noise.Kind == Noise.None)
            return (candidate.Noise, Array.ConvertAll(runs.Means, mean => data.KeepInside(mean, 0)));
        VarianceEvidence[] evidence = [.. Enumerable.Range(0, data.Count).Select(Of)];
        return (MeanNoise.Fit(data, evidence), Array.ConvertAll(evidence, each => each.Mean));
    }

    private static Candidate[] Settle(Candidate[] candidates, RunContext context) =>
        Array.ConvertAll(Candidate.Climb(candidates, Tolerance.Rough, context), each =>
            each.Relinearised(Sweeps, context).Scored(context));

    private static Candidate Pilot(Evidence data, RunContext context)
    {
        Candidate centre = Plain(data, First(data, context));
        int count = (int)Math.Ceiling(data.Options.Starts * (data.Count <= FewStartsAbove ? 3 : 1) / 8.0);
        List<Candidate> starts =
            [.. Ladder.Take(count).Select(step => centre.Moved(ParameterKind.Scale, scale => scale + step.Scale)
            .Moved(ParameterKind.NoiseScale, _ => data.Runs.IsReplicated ? 0 : step.Noise))];
        if (count > starts.Count)
        {
            var more = new Starts(count - starts.Count, data.Options.Seed, default);
            starts.AddRange(more.Screen(centre.Objective, context).Select(position => centre with { Position = position }));
        }
        Candidate best = Candidate.Climb(starts, Tolerance.Rough, context).MaxBy(candidate => candidate.Score)!;
        return double.IsFinite(best.Score)
            ? best.Relinearised(1, context)
            : throw new NumericalException(data.Training.Solver.FailureOf(best.Objective.Problem));
    }

    private static Candidate Plain(Evidence data, MeanNoise noise) =>
        new(data, noise, Linearisation.At(MemberLink.Identity, data.Runs.Means), data.Training.Families[0]);

    /// <summary>From the replications, where most points have some.</summary>
    private static MeanNoise First(Evidence data, RunContext context)
    {
        Replicates runs = data.Runs;
        if (!LinkChoice.HasNoise(runs, data.Options))
            return MeanNoise.None(runs);
        if (!runs.IsReplicated || !runs.HasScatter)
            return OfStiffSmoother(data, context);

        // A mean of zero, where zeros are common, stands for a small one.
        double margin = data.Bounds.Any(bound => bound.IsPiled) ? 50 * data.Bounds.Min(bound => bound.SmallGap) : 0;
        return MeanNoise.Fit(data, [.. runs.Means.Select((mean, point) =>
            new VarianceEvidence(point, data.KeepInside(mean, margin), runs.Squares[point], runs.Freedoms[point],
                runs.Counts[point]))]);
    }

    /// <summary>
    /// A fitted surface with constant noise would put spikes through skewed single runs, and leave no residuals there.
    /// </summary>
    private static MeanNoise OfStiffSmoother(Evidence data, RunContext context)
    {
        Replicates runs = data.Runs;
        var constant = new MeanNoise(runs, Noise.Constant, null, [.. runs.Means.Select(_ => StiffNoise * runs.Variance)]);
        Linearisation fitted = Plain(data, constant).Moved(ParameterKind.Variance, _ => 0).Relinearised(1, context).Belief;
        VarianceEvidence Of(int point)
        {
            (double mean, double variance) = (fitted.Latent[point], fitted.Variances[point]);
            double squares = runs.Counts[point] * (Math.Pow(runs.Means[point] - mean, 2) + 1e-24 * runs.Variance);
            double unspent = Math.Max(1 - variance / constant.Diagonal[point], 1e-3);
            return new(point, data.KeepInside(mean, Math.Sqrt(variance) / 2), runs.Squares[point] + squares,
                runs.Freedoms[point] + unspent, runs.Counts[point]);
        }
        return MeanNoise.Fit(data, [.. Enumerable.Range(0, data.Count).Select(Of)]);
    }
}
