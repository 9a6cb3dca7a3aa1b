using SkGpu.Analysis;
using SkGpu.Fitting;
using SkGpu.Planning;

namespace SkGpu.Studies;

/// <summary>The answer of a study that seeks the best settings. <see cref="StudyResult"/> describes each part.</summary>
internal sealed record Conclusion(Recommendation? Best = null, Optimum? Answer = null, TradeOff? TradeOff = null)
{
    public static Conclusion Of(Knowledge known, Aim aim, NextOptions choices, RunContext context)
    {
        if (!aim.SeeksBest || known.Model is null)
            return new();
        Metamodel[] models = Array.ConvertAll(known.Models, model => model.Value);
        if (aim.Criterion == Criterion.Pareto)
        {
            var options = new TradeOffOptions
            {
                Region = choices.Region,
                Constraints = choices.Constraints,
                Confidence = choices.Confidence,
                Seed = choices.Seed,
            };
            int[] traded = Array.ConvertAll(aim.Goals, goal => goal.Output);
            bool[] maximized = Array.ConvertAll(aim.Goals, goal => goal.Sign > 0);
            return new(TradeOff: new ParetoSearch(models, traded, maximized, options, context).Run());
        }
        Recommendation? best = new Standings(known.For(aim), choices, context).Recommend();
        OptimumSearch search = aim.Search(models, choices, context);
        return new(best, best is null ? search.Run() : search.At([.. best.Point]));
    }
}
