namespace SkGpu.Planning;

/// <summary>The scores of a criterion that looks at one output.</summary>
/// <param name="candidates">The shortlist.</param>
/// <param name="noises">The variance of the planned mean at each.</param>
/// <param name="lookahead">At the candidates, and then at any points that a score only refers to.</param>
/// <param name="scoring">Asked anew before each choice.</param>
/// <param name="isLog">Whether it gives logarithms.</param>
internal sealed class SurfaceScore(double[][] candidates, double[] noises, Lookahead lookahead,
    Func<Lookahead, SurfaceScore.Formula> scoring, bool isLog) : IBatchScore
{
    private Formula? formula;

    /// <summary>A candidate's score, from its place on the shortlist and the noise variance of the planned mean.</summary>
    public delegate double Formula(int candidate, double noise);

    public double[][] Candidates => candidates;

    public bool IsLog => isLog;

    public double Score(int candidate) => (formula ??= scoring(lookahead))(candidate, noises[candidate]);

    public void Observe(int candidate)
    {
        lookahead.Observe(candidate, noises[candidate]);
        formula = null;
    }
}
