using SkGpu.Data;
using SkGpu.Designs;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>One setting dominates another if it is as good in every goal, and better in one.</summary>
internal static class Dominance
{
    private const int Draws = 1000, MostSettings = 400;

    public static bool IsAsGood(double[] costs, double[] others)
    {
        for (int goal = 0; goal < costs.Length; goal++)
        {
            if (costs[goal] > others[goal])
                return false;
        }
        return true;
    }

    /// <summary>
    /// For each point, the share of plausible surfaces on which no feasible rival dominates it. Its rivals are the other points,
    /// and those a discrete step from any. Ever smaller continuous steps would dominate every point, and by next to nothing.
    /// </summary>
    public static double[] ChancesOfNone(DecisionProblem problem, int[] traded, Goal[] goals, double[][] points, long seed)
    {
        FeasibleRegion region = problem.Region.Feasible;
        int[] discrete = [.. Enumerable.Range(0, region.Ranges.Length).Where(input => region.Ranges[input].IsDiscrete)];
        double[][] neighbours = [.. points.SelectMany(point => discrete.SelectMany(input => region.Moves(point, input, 0)))];
        new RandomStream(seed).Shuffle<double[]>(neighbours);
        double[][] settings = [.. points.Union(neighbours, InputsComparer.Instance).Take(MostSettings)];

        // The outputs of a joint model are drawn together. Each other one has a stream of its own.
        int[] outputs = [.. traded.Union(problem.Constraints.Select(each => each.Limit.Output))];
        Dictionary<int, double[][]> paths = problem.Errors.DrawTied(outputs, settings, Draws, seed, problem.Context);
        foreach (int output in outputs.Where(output => !paths.ContainsKey(output)))
        {
            long own = (long)new RandomStream(seed, output + 1).NextBits();
            paths[output] = Draw(problem.Outputs[output], settings, own, problem.Context);
        }
        var survived = new int[points.Length];
        for (int draw = 0; draw < Draws; draw++)
        {
            problem.Context.Cancellation.ThrowIfCancellationRequested();
            double Value(int output, int setting) => paths[output][draw][setting];
            bool IsFeasible(int setting) => Array.TrueForAll(problem.Constraints, each =>
                Value(each.Limit.Output, setting) is var value && value >= each.Limit.Lower && value <= each.Limit.Upper);
            double[][] costs = [.. settings.Select((_, setting) =>
                goals.Select((goal, i) => (goal.IsMaximum ? -1 : 1) * Value(traded[i], setting)).ToArray())];
            double[][] rivals = [.. costs.Where((_, setting) => IsFeasible(setting))];
            foreach ((int point, double[] own) in costs.Take(points.Length).Index())
                survived[point] += Array.Exists(rivals, rival => IsAsGood(rival, own) && !IsAsGood(own, rival)) ? 0 : 1;
        }
        return Array.ConvertAll(survived, count => (double)count / Draws);
    }

    /// <summary>Where an output cannot draw its settings together, it draws each alone.</summary>
    private static double[][] Draw(IOutput output, double[][] settings, long seed, RunContext context)
    {
        if (output.Draw(settings, Draws, seed, context) is { } paths)
            return paths;
        Prediction[] predictions = output.Predict(settings, context);
        var random = new RandomStream(seed);
        return [.. Enumerable.Range(0, Draws).Select(_ =>
            Array.ConvertAll(predictions, at => ChanceConstraint.ValueAt(output.Link, at, random.NextNormal())))];
    }
}
