using SkGpu.Estimation;
using SkGpu.Numerics;

namespace SkGpu.Fitting;

/// <summary>Weighs candidates by their evidence, and draws parameters from those that count.</summary>
internal sealed class Weighing
{
    /// <summary>
    /// Weights go as the evidence to this power. None of the candidates is the truth, and the evidence overrates the best of
    /// several wrong ones.
    /// </summary>
    public const double Tempering = 0.35;

    /// <summary>
    /// Beyond so many design points the parameters are known well enough, and each candidate gives its peak alone.
    /// </summary>
    public const int LargestDrawn = 400;

    private const int Draws = 32, MostPeaks = 2;
    private const double LeastWeight = 0.04, WeighedWithin = 5 / Tempering;

    private readonly Candidate[] candidates;
    private readonly Curvature[]? curvatures;
    private readonly double[] evidence, weights;

    /// <param name="climbed">Each at its peak.</param>
    /// <param name="keepsOne">Whether the best alone gets any weight.</param>
    /// <param name="context">Gives the device.</param>
    public Weighing(IEnumerable<Candidate> climbed, bool keepsOne, RunContext context)
    {
        candidates =
            [.. climbed.Where(candidate => double.IsFinite(candidate.Score)).OrderByDescending(candidate => candidate.Score)];
        if (candidates.Length == 0)
        {
            throw new NumericalException(
                "The covariance matrix cannot be factored at any parameters that were tried, even with jitter.");
        }
        bool isDrawn = !keepsOne && candidates[0].Data.Count <= LargestDrawn && candidates[0].Position.Length > 0;
        int count = Math.Min(candidates.Count(each => each.Score > candidates[0].Score - WeighedWithin),
            isDrawn ? int.MaxValue : keepsOne ? 1 : MostPeaks);
        curvatures = isDrawn ? Curvature.At([.. candidates.Take(count).Select(candidate => candidate.Peak)], context) : null;

        // A candidate that is out of the running is given the width of the last one that is in it.
        evidence = [.. candidates.Select((each, i) => each.Score + (curvatures?[Math.Min(i, count - 1)].LogVolume ?? 0))];
        weights = Shares([.. evidence.Select((value, i) => i < count ? value : double.NegativeInfinity)], Tempering);
    }

    public bool HasDraws => curvatures is not null;

    public Candidate Best => candidates[Array.IndexOf(weights, weights.Max())];

    /// <summary>The best of the other families with the same link, if it is in the running.</summary>
    public Candidate? RunnerUp => Array.Find(candidates,
        each => each.Link == Best.Link && each.Family != Best.Family && each.Score > Best.Score - WeighedWithin);

    /// <summary>Weights that go as some evidence to a power, without those that hardly count.</summary>
    public static double[] Shares(double[] logEvidence, double power)
    {
        double[] odds = Array.ConvertAll(logEvidence, value => Math.Exp(power * (value - logEvidence.Max())));
        odds = Array.ConvertAll(odds, each => each < Math.Min(LeastWeight * odds.Sum(), 1) ? 0 : each);
        return Array.ConvertAll(odds, each => each / odds.Sum());
    }

    /// <summary>Best first.</summary>
    public ModelCandidate[] Describe() => [.. candidates.Select((each, i) =>
        new ModelCandidate(each.Family.Name, each.Row.Bends.Count(bend => bend != 0), each.LogLikelihood(), each.Position.Length,
            -2 * evidence[i])
        {
            Link = each.Link.Kind,
            Weight = weights[i],
        }).OrderByDescending(each => each.Weight).ThenBy(each => each.Criterion)];

    /// <summary>Their weights sum to one.</summary>
    public Member[] Members(long seed, RunContext context)
    {
        int[] kept = [.. Enumerable.Range(0, candidates.Length).Where(i => weights[i] > 0)];
        if (curvatures is null)
            return Array.ConvertAll(kept, i => candidates[i].ToMember(weights[i]));
        HamiltonianChain[] chains = Array.ConvertAll(kept, i =>
            new HamiltonianChain(candidates[i].Peak, curvatures[i], (int)Math.Ceiling(Draws * weights[i]),
                new RandomStream(seed, 16 + i)));
        HamiltonianChain.Run(chains, context);
        return [.. kept.Zip(chains).SelectMany(pair => pair.Second.Draws.Select(position =>
            (candidates[pair.First] with { Position = position }).ToMember(weights[pair.First] / pair.Second.Draws.Count)))];
    }
}
