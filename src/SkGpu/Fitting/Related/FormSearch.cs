using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// Climbs the forms that an output's relation may take: which sources, and what kind of discrepancy and of noise.
/// </summary>
/// <param name="borrower">The output.</param>
/// <param name="data">Its runs.</param>
/// <param name="family">Of every discrepancy.</param>
/// <param name="areLevels">
/// Whether the sources are rougher versions of it. Their errors depend on each other, so a form has one.
/// </param>
internal sealed class FormSearch(Borrower borrower, Evidence data, Covariance family, bool areLevels)
{
    // A level's factor is either near 1, within this, or as free as that of any other source.
    private const double NearOne = 0.25;

    // A level's few points may miss most of its range, so priors that they scale are widened by this factor.
    private const double WiderForLevels = 1.5;

    // A level draws on one that is not just below it only for this gain in log evidence.
    private const double SkipCharge = 2;

    // A proportional discrepancy is tried where the source's means differ by more than this factor.
    private const double LeastRatio = 2;

    private double Spread => (areLevels ? WiderForLevels : 1) * borrower.Spread;

    /// <summary>Each source alone; then more of them, while that pays; and then variants of the best.</summary>
    public RelatedCandidate[] Run(int[] sources, RunContext context)
    {
        Loading[] loadings = [.. sources.SelectMany(Loadings)];
        RelatedCandidate[] singles = RelatedCandidate.Settle(
            loadings.Select(loading => new RelatedCandidate(borrower, data, new(loading), family)), context.Phase(0, 0.5));
        if (singles.Length == 0)
            return [];
        RelatedCandidate[] forms = areLevels ? OfOneLevel(singles, sources[^1])
            : [.. singles, .. Grown(singles, loadings, context)];
        RelatedCandidate[] leaders = areLevels ? forms : [forms.MaxBy(form => form.Score)!];
        IEnumerable<RelatedCandidate> refined = leaders.SelectMany(leader => Refinements(leader.Form).Select(leader.With));
        return [.. forms, .. RelatedCandidate.Settle(refined, context.Phase(0.6, 1))];
    }

    private static RelatedCandidate[] OfOneLevel(RelatedCandidate[] singles, int nearest) =>
        [.. singles.GroupBy(form => form.Form.Loadings[0].Source)
            .MaxBy(level => level.Max(form => form.Score) - (level.Key == nearest ? 0 : SkipCharge))!];

    private static IEnumerable<RelatedCandidate> Grown(RelatedCandidate[] singles, Loading[] loadings, RunContext context)
    {
        for (RelatedCandidate best = singles.MaxBy(form => form.Score)!; ;)
        {
            RelatedCandidate[] larger = [.. from loading in loadings
                                            where best.Form.Loadings.All(own => own.Source != loading.Source)
                                            select best.With(best.Form with { Loadings = [.. best.Form.Loadings, loading] })];
            RelatedCandidate? next = RelatedCandidate.Settle(larger, context.Phase(0.5, 0.5)).MaxBy(each => each.Score);
            if (next is null || next.Score <= best.Score)
                yield break;
            yield return best = next;
        }
    }

    private IEnumerable<Loading> Loadings(int source)
    {
        SourceAtDesign known = borrower.At(source);
        (double level, double variance) = Vectors.Moments(known.Mean);
        double spread = Math.Sqrt(variance + Enumerable.Range(0, data.Count).Average(known.Mse));
        if (!(spread > 1e-12 * Math.Abs(level)))
            yield break;
        yield return new(source, level, 0, Spread / spread, 0);
        if (areLevels)
            yield return new(source, level, 1, NearOne, 1);
    }

    /// <summary>The same sources, with other kinds of discrepancy and of noise.</summary>
    private IEnumerable<RelationForm> Refinements(RelationForm form)
    {
        // A plane whose rise over each of d spans has this deviation varies as much as the output does.
        int coordinates = Math.Max(Enumerable.Range(0, data.Design.Box.Inputs).Count(data.Design.Box.Varies), 1);
        List<RelationForm> forms = [form, form with { Slope = Spread * Math.Sqrt(12.0 / coordinates) }];

        Loading first = form.Loadings[0];
        double[] sizes = Array.ConvertAll(borrower.At(first.Source).Mean, mean => mean / first.Level);
        if (sizes.Min() >= 0 && sizes.Max() > LeastRatio * sizes.Min())
            forms.Add(form with { IsProportional = true });

        bool mayInherit = areLevels && borrower.Plain.Noise.IsByLikelihood && data.Count <= Weighing.LargestDrawn;
        return forms.Skip(1).Concat(mayInherit ? forms.Select(each => each with { InheritsNoise = true }) : []);
    }
}
