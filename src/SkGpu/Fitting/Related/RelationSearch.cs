using SkGpu.Estimation;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>Finds how an output draws on its sources, and how far to trust that beside its separate model.</summary>
internal sealed class RelationSearch
{
    // Forms are weighed by their evidence to this power, as the default fit tempers its candidates.
    private const double Tempering = 0.7;

    // In the log odds of the forms against the separate model: the weights of what that model's link gains, and of the forms'
    // lead in leave-one-out; and the odds before the runs. They were chosen on the experiments' problems, with other seeds.
    private const double LinkWeight = 1.5, LeadWeight = 0.3, OddsOfResponses = -2, OddsOfLevels = 1;

    private const int Draws = 12, MostPeaks = 2;

    private readonly Borrower borrower;
    private readonly bool areLevels;
    private readonly Evidence data;
    private readonly RunContext context;

    private RelationSearch(Borrower borrower, bool areLevels, RunContext context)
    {
        (this.borrower, this.areLevels, this.context) = (borrower, areLevels, context);
        data = new(borrower.Plain.Training, null, context);
    }

    private bool IsSmall => data.Count <= Weighing.LargestDrawn;

    /// <summary>None for an output whose means are all equal, or that has too many design points.</summary>
    /// <param name="borrower">The output.</param>
    /// <param name="allowed">The sources to try.</param>
    /// <param name="areLevels">Whether those are rougher versions of it, in ascending order.</param>
    /// <param name="context">Gives the threads.</param>
    public static Relation Run(Borrower borrower, int[] allowed, bool areLevels, RunContext context) =>
        allowed.Length > 0 && borrower.Spread > Fitter.SmallestDifference && SeparateModel.IsRelatable(borrower.Plain)
            ? new RelationSearch(borrower, areLevels, context).Run(allowed)
            : Relation.None;

    /// <summary>The evidence that the separate model's best link has over the identity, which no form can match.</summary>
    private static double LinkGain(ModelCandidate[] candidates) =>
        Array.FindAll(candidates, each => each.Link == ResponseLink.Identity) is { Length: > 0 } straight
            ? (straight.Min(each => each.Criterion) - candidates.Min(each => each.Criterion)) / 2
            : 0;

    private Relation Run(int[] allowed)
    {
        Covariance[] families = data.Options.ToFamilies();
        RelatedCandidate[] alone = RelatedCandidate.Settle([new(borrower, data, new(), families[0])], context.Phase(0, 0.1));

        // With shared noise, an output gains from its sources even where its surface has no part of theirs.
        var search = new FormSearch(borrower, data, families[0], areLevels);
        RelatedCandidate[] forms = [.. borrower.SharesNoise ? alone : [], .. search.Run(allowed, context.Phase(0.1, 0.6))];
        if (forms.Length == 0 || alone.Length == 0)
            return Relation.None;

        // The forms are weighed under one family, so that none gains by having more variants.
        double[] weights = Weighing.Shares([.. forms.Select(form => form.Score)], Tempering);
        RelatedDraw[] draws = Draw([.. forms.Zip(weights).Where(each => each.Second > 0)
            .SelectMany(each => Variants(each.First, each.Second, families))]);

        double rival = alone[0].Score + LinkWeight * LinkGain(borrower.Plain.Record.Candidates);
        double best = forms.Max(form => form.Score);
        double logOdds = Tempering * (best - rival) + Math.Log(forms.Sum(form => Math.Exp(Tempering * (form.Score - best))))
            + LeadWeight * Lead(draws) + (areLevels ? OddsOfLevels : OddsOfResponses);
        double share = Weighing.Shares([logOdds, 0], 1)[0];
        return share > 0 || borrower.SharesNoise ? new(draws, share) : Relation.None;
    }

    /// <summary>A form's weight, shared among its families as the default fit would.</summary>
    private IEnumerable<Weighted> Variants(RelatedCandidate form, double weight, Covariance[] families)
    {
        RelatedCandidate[] variants =
            [form, .. RelatedCandidate.Settle(families.Skip(1).Select(form.With), context.Phase(0.7, 0.7))];
        double[] shares =
            Weighing.Shares([.. variants.Select(each => each.Score + Candidate.BonusOf(each.Family))], Weighing.Tempering);
        return variants.Zip(shares, (variant, share) => new Weighted(variant, weight * share)).Where(each => each.Weight > 0);
    }

    private RelatedDraw[] Draw(Weighted[] all)
    {
        Weighted[] kept = [.. all.OrderByDescending(each => each.Weight).Take(IsSmall ? Draws : MostPeaks)];
        double total = kept.Sum(each => each.Weight);
        if (!IsSmall || kept[0].Candidate.Position.Length == 0)
            return [.. kept.Select(each => each.Candidate.ToDraw(each.Weight / total))];

        RunContext phase = context.Phase(0.7, 1);
        Curvature[] curvatures = Curvature.At([.. kept.Select(each => each.Candidate.Peak)], phase);
        HamiltonianChain[] chains = [.. kept.Select((each, i) => new HamiltonianChain(each.Candidate.Peak, curvatures[i],
            Math.Max((int)Math.Round(Draws * each.Weight / total), 1), new RandomStream(data.Options.Seed, 64 + i)))];
        HamiltonianChain.Run(chains, phase);
        return [.. kept.Zip(chains).SelectMany(pair => pair.Second.Draws.Select(position =>
            (pair.First.Candidate with { Position = position }).ToDraw(pair.First.Weight / total / pair.Second.Draws.Count)))];
    }

    /// <summary>
    /// By how much the draws predict the responses that are left out better than the separate model, in log density.
    /// </summary>
    private double Lead(RelatedDraw[] draws)
    {
        RelatedRuns runs = borrower.Runs();
        LeftOut related = borrower.Condition(draws).LeaveOneOut(context), separate = borrower.Plain.Latent.LeaveOneOut(context);
        if (!related.IsKnown || !separate.IsKnown)
            return 0;
        double LogDensity(LeftOut leftOut, double[] noise, int point)
        {
            double inherited = runs.Sources.Values.Sum(source => source.Gains[point] * source.Gains[point] * source.Mse(point));
            double variance = leftOut.Mse[point] + noise[point] + inherited + Math.Pow(1e-8 * borrower.Spread, 2);
            return -(Math.Log(variance) + Math.Pow(runs.Responses[point] - leftOut.Mean[point], 2) / variance) / 2;
        }
        (double ownScale, double inheritedScale) = new Relation(draws, 1).NoiseScales;
        double[] own = borrower.Noise(isInherited: false), expected = Array.ConvertAll(own, variance => ownScale * variance);
        if (inheritedScale > 0)
            Vectors.AddScaled(expected, inheritedScale, borrower.Noise(isInherited: true));
        return Enumerable.Range(0, runs.Count)
            .Sum(point => LogDensity(related, expected, point) - LogDensity(separate, own, point));
    }

    private sealed record Weighted(RelatedCandidate Candidate, double Weight);
}
