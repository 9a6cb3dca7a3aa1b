namespace SkGpu.Planning;

/// <summary>The scores of a criterion that looks at one output.</summary>
/// <param name="choices">What may be run.</param>
/// <param name="scoring">Asked anew before each choice.</param>
/// <param name="isImprovement">Whether it gives logarithms of expected improvements.</param>
internal sealed class SurfaceScore(RunChoices choices, Func<Lookahead, SurfaceScore.Formula> scoring, bool isImprovement)
    : IBatchScore
{
    private const double RepeatStep = 2;

    private readonly double dearest = choices.Offers.Max(offer => offer.Cost);
    private Formula? formula;

    public delegate double Formula(PlannedMean runs);

    public double[][] Candidates => choices.Points;

    public bool IsLog => isImprovement;

    /// <summary>
    /// A few noisy runs seldom overturn a decision, though many would. So cheap runs are credited with their share of what they
    /// would gain if repeated, for up to the cost of the dearest.
    /// </summary>
    public double Score(int candidate)
    {
        formula ??= scoring(choices.Lookahead);
        PlannedMean runs = choices[candidate];
        double score = formula(runs);
        double most = isImprovement && runs.Noise > 0 ? Math.Min(dearest / choices.OfferOf(candidate).Cost, int.MaxValue) : 1;
        for (double repeats = RepeatStep; repeats <= most; repeats *= RepeatStep)
            score = Math.Max(score, formula(runs with { Noise = runs.Noise / repeats }) - Math.Log(repeats));
        return score;
    }

    public void Observe(int candidate)
    {
        choices.Observe(candidate);
        formula = null;
    }
}
