using SkGpu.Structure;

namespace SkGpu.Analysis;

/// <summary>
/// Picks the rivals of an answer that the data cannot rule out. Two settings' errors are often much alike, so their own intervals
/// overlap where their difference is clear. It is the difference that is judged.
/// </summary>
internal sealed class RunnersUp(DecisionProblem problem, IOutput objective, double sign)
{
    private const int Most = 5;

    public RunnerUp[] Among(double[][] rivals, double[] best)
    {
        InputRange[] ranges = problem.Region.Ranges;
        rivals = Array.FindAll(rivals, rival => Alternatives.DifferMaterially(ranges, rival, best));
        Prediction[] differences = Differences(rivals, best);
        double[] chances = Chances(rivals, best, differences);

        var picked = new List<int>();
        bool IsNew(int rival) => picked.TrueForAll(other => Alternatives.DifferMaterially(ranges, rivals[rival], rivals[other]));
        foreach (int rival in Enumerable.Range(0, rivals.Length).OrderByDescending(i => chances[i]))
        {
            if (chances[rival] >= problem.RuledOut && picked.Count < Most && IsNew(rival))
                picked.Add(rival);
        }
        RunnerUp Describe(int rival, Setting setting) =>
            new(setting, differences[rival], Link.Identity.Interval(differences[rival], problem.Quantile), chances[rival]);
        return [.. picked.Zip(problem.Describe(picked.ConvertAll(rival => rivals[rival])), Describe)];
    }

    private Prediction[] Differences(double[][] rivals, double[] best)
    {
        Prediction reference = objective.Predict([best], problem.Context)[0];
        double[] correlations = objective.Correlations(rivals, [best], problem.Context) ?? new double[rivals.Length];
        return [.. objective.Predict(rivals, problem.Context).Zip(correlations, (own, correlation) =>
        {
            double covariance = correlation * Math.Sqrt(own.Mse) * Math.Sqrt(reference.Mse);
            return new Prediction(own.Mean - reference.Mean, Math.Max(own.Mse + reference.Mse - 2 * covariance, 0));
        })];
    }

    /// <summary>For each rival, the probability that it meets every limit and is better too.</summary>
    private double[] Chances(double[][] rivals, double[] best, Prediction[] differences)
    {
        int[] outputs = [.. problem.Constraints.Select(each => each.Limit.Output), Array.IndexOf(problem.Outputs, objective)];
        ScoreRange[][] boxes = [.. ChanceConstraint.Boxes(problem.Constraints, rivals, problem.Context)
            .Zip(differences, (limits, difference) => (ScoreRange[])[.. limits, Gains(difference)])];
        double[][] CorrelationsAt(int[] rows)
        {
            double[][] points = [.. rows.Select(row => rivals[row]), best];
            double[] deviations = Array.ConvertAll(objective.Predict(points, problem.Context), at => Math.Sqrt(at.Mse));
            return problem.Errors.WithDifference(outputs, points, deviations, problem.Context);
        }
        return NormalBox.Probabilities(boxes, problem.Errors.AreTied(outputs) ? CorrelationsAt : null, NormalBox.Fine);
    }

    /// <summary>The errors that put a difference in the rival's favour. A sure tie counts as even odds.</summary>
    private ScoreRange Gains(Prediction difference) => difference is { Mean: 0, Mse: 0 }
        ? ScoreRange.Gaining(0, 1)
        : ScoreRange.Gaining(-sign * difference.Mean, -sign * Math.Sqrt(difference.Mse));
}
