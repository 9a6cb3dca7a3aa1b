using SkGpu.Estimation;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>Finds which sources an output draws on and how, and how far to trust that beside its separate model.</summary>
/// <param name="borrower">The output.</param>
/// <param name="allowed">The sources to try.</param>
/// <param name="areLevels">Whether those are rougher versions of it. Their errors then depend on each other, so a form has one.</param>
/// <param name="context">Gives the threads.</param>
internal sealed class RelationSearch(Borrower borrower, int[] allowed, bool areLevels, RunContext context)
{
    /// <summary>An output with more design points keeps its separate model, since its relation is a dense fit.</summary>
    public const int MostPoints = 1000;

    private static double Env(string name, double value) => Environment.GetEnvironmentVariable(name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;

    private static readonly double Tempering = Env("T", 0.7), LeftOutWeight = Env("A", 0.5), Bias = Env("B", 0), Wide = Env("W", 1);

    // A level's factor is either near 1, within this, or as free as that of any other source.
    private const double NearOne = 0.25;

    private const double LeastWeight = 0.04;
    private const int Draws = 12, MostPeaks = 2;

    // A proportional discrepancy is tried where the source's means differ by more than this factor.
    private const double LeastRatio = 2;

    private readonly Evidence data = new(borrower.Plain.Training, null, context);

    private bool IsSmall => data.Count <= Weighing.LargestDrawn;

    /// <summary>Fits an output's separate model, and names the output in a refusal.</summary>
    public static Metamodel FitSeparate(string name, Func<Metamodel> fit)
    {
        try
        {
            return fit();
        }
        catch (BadInputException error)
        {
            throw error.About($"For {name}");
        }
    }

    /// <summary>None for an output whose means are all equal, or that has too many design points.</summary>
    public static Relation Run(Borrower borrower, int[] allowed, bool areLevels, RunContext context) =>
        allowed.Length > 0 && borrower.Spread > 1e-140 && borrower.Plain.Data.Count <= MostPoints
            ? new RelationSearch(borrower, allowed, areLevels, context).Run()
            : Relation.None;

    private Relation Run()
    {
        Covariance[] families = data.Options.ToFamilies();
        RelatedCandidate[] alone = RelatedCandidate.Settle([new(borrower, data, new(), families[0])], context.Phase(0, 0.1));
        RelatedCandidate[] forms = [.. alone, .. Forms(families[0], context.Phase(0.1, 0.6))];
        if (forms.Length == 0)
            return Relation.None;

        // The forms are weighed under one family, so that none gains by having more variants.
        double[] weights = Weights([.. forms.Select(form => form.Score + (form.Form.Loadings.Length > 0 ? Bias : 0))], Tempering);
        double unrelated = borrower.SharesNoise || alone.Length == 0 ? 0 : weights[0];
        (RelatedCandidate Form, double Weight)[] kept = [.. forms.Zip(weights).Skip(unrelated > 0 ? 1 : 0).Where(each => each.Second > 0)];
        if (kept.Length == 0)
            return Relation.None;
        RelatedDraw[] draws = Draw([.. kept.SelectMany(each => Variants(each.Form, each.Weight / (1 - unrelated), families))]);
        double lead = Lead(draws);
        double share = (1 - unrelated) / (1 - unrelated + Math.Max(unrelated, Env("U", 0.2)) * Math.Exp(-LeftOutWeight * lead));
        if (Env("D", 0) > 0)
            Console.Error.WriteLine($"{borrower.Plain.Data.ResponseName} lead {lead:F1} share {share:F2} " + string.Join(" ", forms.Select(f => $"[{string.Join(",", f.Form.Loadings.Select(l => $"{l.Source}:{l.Centre}:{l.Factor:F2}"))}{(f.Form.IsProportional ? "p" : "")}{(f.Form.Slope > 0 ? "L" : "")}{(f.Form.InheritsNoise ? "n" : "")} {f.Score - forms[0].Score:F1}]")));
        return new(draws, share < LeastWeight ? 0 : share > 1 - LeastWeight ? 1 : share);
    }

    /// <summary>In proportion to the tempered evidence, without those that hardly count.</summary>
    private static double[] Weights(double[] evidence, double tempering)
    {
        double[] odds = Array.ConvertAll(evidence, value => Math.Exp(tempering * (value - evidence.Max())));
        odds = Array.ConvertAll(odds, each => each < 1 && each < LeastWeight * odds.Sum() ? 0 : each);
        return Array.ConvertAll(odds, each => each / odds.Sum());
    }

    /// <summary>Each source alone; then more of them, while that pays; and then variants of the best.</summary>
    private List<RelatedCandidate> Forms(Covariance family, RunContext phase)
    {
        Loading[] loadings = [.. allowed.SelectMany(Loadings)];
        RelatedCandidate[] singles = RelatedCandidate.Settle(
            loadings.Select(loading => new RelatedCandidate(borrower, data, new(loading), family)), phase.Phase(0, 0.6));
        List<RelatedCandidate> forms = [.. singles];
        if (forms.MaxBy(form => form.Score) is not { } best)
            return forms;
        while (!areLevels && WithOneMore(best, loadings) is { } larger && larger.Score > best.Score)
            forms.Add(best = larger);
        RelatedCandidate[] leaders = areLevels
            ? Array.FindAll(singles, form => form.Form.Loadings[0].Source == best.Form.Loadings[0].Source)
            : [best];
        forms.AddRange(RelatedCandidate.Settle(
            leaders.SelectMany(leader => Refinements(leader.Form).Select(leader.With)), phase.Phase(0.6, 1)));
        return forms;
    }

    /// <summary>The same sources, with other kinds of discrepancy and of noise.</summary>
    private IEnumerable<RelationForm> Refinements(RelationForm form)
    {
        int coordinates = Enumerable.Range(0, data.Design.Box.Inputs).Count(data.Design.Box.Varies);
        List<RelationForm> forms = [form];
        if (Env("L", 1) > 0)
            forms.Add(form with { Slope = Env("S", 1) * borrower.Spread * Math.Sqrt(12.0 / Math.Max(coordinates, 1)) });
        if (MayBeProportional(form.Loadings[0]))
            forms.Add(form with { IsProportional = true });
        bool mayInherit = IsSmall && borrower.Plain.Noise.IsByLikelihood && borrower.NoiseBelow is not null;
        return forms.Skip(1).Concat(mayInherit ? forms.Select(each => each with { InheritsNoise = true }) : []);
    }

    private RelatedCandidate? WithOneMore(RelatedCandidate candidate, Loading[] loadings)
    {
        IEnumerable<RelatedCandidate> larger =
            from loading in loadings.ExceptBy(candidate.Form.Loadings.Select(own => own.Source), each => each.Source)
            select candidate.With(candidate.Form with { Loadings = [.. candidate.Form.Loadings, loading] });
        return RelatedCandidate.Settle(larger, context.Phase(0.5, 0.5)).MaxBy(each => each.Score);
    }

    private IEnumerable<Loading> Loadings(int source)
    {
        SourceAtDesign known = borrower.At(source);
        (double level, double variance) = Vectors.Moments(known.Mean);
        double spread = Math.Sqrt(variance + Enumerable.Range(0, data.Count).Average(known.Mse));
        if (!(spread > 1e-12 * Math.Abs(level)))
            yield break;
        yield return new(source, level, 0, Wide * borrower.Spread / spread, 0);
        if (areLevels)
            yield return new(source, level, 1, NearOne, 1);
    }

    private bool MayBeProportional(Loading first)
    {
        double[] shares = Array.ConvertAll(borrower.At(first.Source).Mean, mean => mean / first.Level);
        return Env("P", 1) > 0 && shares.Min() >= 0 && shares.Max() > LeastRatio * shares.Min();
    }

    /// <summary>A form's weight, shared among its families as the default fit would.</summary>
    private IEnumerable<(RelatedCandidate Candidate, double Weight)> Variants(RelatedCandidate form, double weight, Covariance[] families)
    {
        RelatedCandidate[] variants = [form, .. RelatedCandidate.Settle(families.Skip(1).Select(form.With), context.Phase(0.7, 0.7))];
        double[] shares = Weights([.. variants.Select(each => each.Score + Candidate.BonusOf(each.Family))], Weighing.Tempering);
        return variants.Zip(shares, (variant, share) => (variant, weight * share));
    }

    private RelatedDraw[] Draw((RelatedCandidate Candidate, double Weight)[] all)
    {
        (RelatedCandidate Candidate, double Weight)[] kept = [.. all.OrderByDescending(each => each.Weight)
            .Where((each, place) => place == 0 || each.Weight >= LeastWeight).Take(IsSmall ? Draws : MostPeaks)];
        double total = kept.Sum(each => each.Weight);
        if (!IsSmall || kept[0].Candidate.Position.Length == 0)
            return [.. kept.Select(each => each.Candidate.ToDraw(each.Weight / total))];

        RunContext phase = context.Phase(0.7, 1);
        Curvature[] curvatures = Curvature.At([.. kept.Select(each => each.Candidate.Peak)], phase);
        HamiltonianChain[] chains = [.. kept.Select((each, i) => new HamiltonianChain(each.Candidate.Peak, curvatures[i],
            (int)Math.Ceiling(Draws * each.Weight / total), new RandomStream(data.Options.Seed, 64 + i)))];
        HamiltonianChain.Run(chains, phase);
        return [.. kept.Zip(chains, (each, chain) => chain.Draws.Select(position =>
            (each.Candidate with { Position = position }).ToDraw(each.Weight / total / chain.Draws.Count))).SelectMany(own => own)];
    }

    /// <summary>
    /// By how much the draws predict the responses that are left out better than the separate model, in log density. That model
    /// has links, which the evidence of the forms knows nothing of.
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
        return Enumerable.Range(0, runs.Count).Sum(point => LogDensity(related, expected, point) - LogDensity(separate, own, point));
    }
}
