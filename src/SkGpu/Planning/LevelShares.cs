using SkGpu.Designs;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Planning;

/// <summary>
/// Takes a score of several outputs, which knows only the highest level, to all the levels. Runs earn the score of their point
/// times the share that they would teach of what the highest level's would: the fall in the outputs' MSEs there, each over its
/// τ². A limit counts as far as it is in doubt.
/// </summary>
internal sealed class LevelShares : IBatchScore
{
    private readonly FrontSearch search;

    // For each output: all the choices; and those of the highest level, as the search sees them, without the cheaper picks.
    private readonly (RunChoices All, RunChoices Highest, double[] Weights)[] outputs;

    public LevelShares(FrontSearch search, IReadOnlyList<Metamodel> models, Aim aim, RunOffer[] offers, RunContext context)
    {
        this.search = search;
        RunChoices Among(RunOffer[] some, int output) => new(models, output, some, search.Candidates, [], null, context);
        double[] Weights(int output)
        {
            IJointSurface surface = models[output].Latent;
            bool isGoal = search.HasFeasible && aim.Goals.Any(goal => goal.Output == output);
            OutputLimit[] limits = Array.FindAll(aim.Limits, limit => limit.Output == output);
            (double[] means, double[] mses) = surface.Predict(Vectors.Flatten(search.Candidates), context);
            double Weight(double mean, double mse) =>
                isGoal ? 1 : limits.Select(limit => Doubt(limit, mean, mse)).DefaultIfEmpty().Max();
            return [.. means.Zip(mses, (mean, mse) => Weight(mean, mse) / surface.Variance)];
        }
        outputs = Array.ConvertAll(aim.Outputs, output => (Among(offers, output), Among(offers[..1], output), Weights(output)));
    }

    public double[][] Candidates => outputs[0].All.Points;

    public bool IsLog => true;

    public double Score(int candidate)
    {
        int point = outputs[0].All[candidate].Point;
        double own = outputs.Sum(output => output.Weights[point] * output.All.OwnFall(candidate));
        double highest = outputs.Sum(output => output.Weights[point] * output.Highest.OwnFall(point));
        return highest > 0 ? search.Score(point) + Math.Log(own / highest) : double.NegativeInfinity;
    }

    public void Observe(int candidate)
    {
        bool isHighest = candidate < search.Candidates.Length;
        foreach ((RunChoices all, RunChoices highest, _) in outputs)
        {
            all.Observe(candidate);
            if (isHighest)
                highest.Observe(candidate);
        }
        if (isHighest)
            search.Observe(candidate);
    }

    /// <summary>1 on the limit and beyond it. Inside, it falls as a normal density does.</summary>
    private static double Doubt(OutputLimit limit, double mean, double mse)
    {
        double inside = Math.Min(mean - limit.Lower, limit.Upper - mean);
        return inside > 0 ? Math.Exp(-inside * inside / (2 * mse)) : 1;
    }
}
