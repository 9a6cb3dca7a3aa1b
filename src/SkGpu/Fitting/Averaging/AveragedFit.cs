using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// The default fit. The noise and the links are settled in rounds, the families are compared, and parameters are drawn from the
/// candidates that count. A large design is searched on a sample, and its winner is carried to more and more of the data.
/// </summary>
internal static class AveragedFit
{
    /// <summary>A larger design gets one member.</summary>
    public const int LargestAveraged = 1500;

    private const int SampleSize = 1000;

    // A link whose first family is further behind than this gets no other.
    private const double LinksWithin = 3 / Weighing.Tempering;

    public static Metamodel Run(Training training, RunContext context)
    {
        var data = new Evidence(training, null, context);
        MemberLink[] links = LinkChoice.Links(data.Runs, data.Bounds, data.Options);
        Evidence searched = Searched(data, context);
        double share = searched.Count == data.Count ? 1 : 0.4;
        Candidate[] settled = NoiseRounds.Run(searched, links, context.Phase(0, 0.4 * share, "Fitting the noise"));
        RunContext phase = context.Phase(0.4 * share, 0.7 * share, "Comparing models");
        var weighing = new Weighing(Compare(settled, phase), keepsOne: share < 1 || !data.Averages, phase);
        if (share < 1)
            return LargeDesign.Finish(data, weighing, context.Phase(share, 1, "Fitting the surface"));

        phase = context.Phase(0.7, 1, data.Averages ? "Averaging" : "Fitting the surface");
        Member[] members = data.Averages ? weighing.Members(data.Options.Seed, phase)
            : [WithoutPriors(weighing.Best, phase).ToMember(1)];
        var record = new FitRecord(weighing.Describe(), [], data.Count);
        MeanNoise noise = weighing.Best.Noise;

        // A monotone fit weighs the draws once more before it thins them.
        if (!weighing.HasDraws || data.Options.IsMonotone())
            return FitNotes.AddedTo(AveragedModel.Create(data, noise, members, record, context));
        context = context.OnHost;
        FittedMember[] fitted = Array.ConvertAll(members, member => member.Condition(searched, noise, context));
        return FitNotes.AddedTo(Thinned(data, noise, members, fitted, record, context));
    }

    /// <summary>Every family, for each link that is in the running.</summary>
    public static Candidate[] Compare(Candidate[] settled, RunContext context)
    {
        Evidence data = settled[0].Data;
        Candidate best = settled.MaxBy(candidate => candidate.Score)!;
        bool isSmall = data.Count <= Weighing.LargestDrawn;
        Candidate[] running = isSmall ? Array.FindAll(settled, candidate => candidate.Score >= best.Score - LinksWithin) : [best];
        Candidate[] starts = [.. running.SelectMany(candidate => data.Training.Families.Select(candidate.With))];
        return [.. Candidate.Climb(starts, isSmall ? Tolerance.Rough : Tolerance.Coarse, context), .. settled.Except(running)];
    }

    /// <summary>The peak of the likelihood that is nearest to that of the posterior.</summary>
    public static Candidate WithoutPriors(Candidate peak, RunContext context)
    {
        Candidate start = new Candidate(peak.Data, peak.Noise, peak.Belief, peak.Family, hasPriors: false).StartedFrom(peak);
        return Candidate.Climb([start], Tolerance.Fine, context)[0];
    }

    /// <summary>The search needs an exact, smooth likelihood, so it factors whichever solver the model gets.</summary>
    private static Evidence Searched(Evidence data, RunContext context)
    {
        Training all = data.Training;
        int largestSearched = data.Averages && all.IsFactored ? SampleSize : LargestAveraged;
        Training part = data.Count > largestSearched ? Subsets.Varied(all, SampleSize, context)
            : all.IsFactored ? all
            : all.Subset([.. Enumerable.Range(0, data.Count)], SolverKind.Dense, context);
        return part == all ? data : new(part, data.Bounds, context);
    }

    /// <summary>The noise's factor and the points' left-out predictions come from all the draws.</summary>
    public static AveragedModel Thinned(Evidence data, MeanNoise noise, Member[] drawn, FittedMember[] fitted, FitRecord record,
        RunContext context)
    {
        int count = Thinning.Affordable(data.Design, hasLink: drawn.Any(member => !member.Belief.Link.IsLinear));
        double[] weights =
            Thinning.Weights([.. fitted.Select(member => member.Surface)], count, data.Design, data.Options.Seed, context);
        Member[] kept =
            [.. drawn.Zip(weights, (member, weight) => member with { Weight = weight }).Where(member => member.Weight > 0)];
        LeftOut leftOut = MixedLeftOut.Of(drawn, fitted, data.Runs, AveragedModel.RangeOf(data, kept), context);
        var ensemble = new Ensemble(kept, Ensemble.AverageNoiseScale(drawn), leftOut.IsKnown ? leftOut : null);
        return AveragedModel.Create(data, noise, ensemble, record, context);
    }
}
