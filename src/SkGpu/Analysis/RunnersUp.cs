using MathNet.Numerics.Distributions;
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
        double[] chances =
            [.. differences.Zip(problem.Feasibility(rivals), (difference, feasible) => Gains(difference) * feasible)];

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

    /// <summary>The probability that a difference is in the rival's favour. A sure tie counts as even odds.</summary>
    private double Gains(Prediction difference) => difference.Mse > 0
        ? Normal.CDF(0, 1, -sign * difference.Mean / Math.Sqrt(difference.Mse))
        : (1 - sign * Math.Sign(difference.Mean)) / 2;
}
