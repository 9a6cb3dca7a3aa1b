using MathNet.Numerics.Distributions;
using SkGpu.Designs;
using SkGpu.Structure;
using static System.FormattableString;
using static SkGpu.Analysis.ScoreRange;

namespace SkGpu.Analysis;

/// <summary>
/// A limit on an output's mean, which must hold with some probability under the model. The error has the shape that the
/// output's intervals have: so a limit at the end of an 80% interval holds with probability 0.9. Thread-safe.
/// </summary>
internal sealed class ChanceConstraint(IOutput output, OutputLimit limit, double confidence)
{
    private const int Halvings = 44;

    private readonly double risk = 1 - Checked(confidence);

    public IOutput Output => output;

    public OutputLimit Limit => limit;

    public double Confidence => confidence;

    /// <summary>One for each limit, on the output that it names.</summary>
    public static ChanceConstraint[] For(IEnumerable<OutputLimit> limits, IReadOnlyList<IOutput> outputs, double confidence)
    {
        Checked(confidence);
        return [.. limits.Select(limit => new ChanceConstraint(outputs[limit.Output], limit, confidence))];
    }

    /// <summary>The value that lies so many standard deviations above the middle of a prediction, in its link's shape.</summary>
    public static double ValueAt(Link link, Prediction prediction, double score) =>
        score < 0 ? link.Interval(prediction, -score).Lower : link.Interval(prediction, score).Upper;

    /// <summary>For each point, the scores of each constraint.</summary>
    public static ScoreRange[][] Boxes(ChanceConstraint[] constraints, IReadOnlyList<double[]> points, RunContext context)
    {
        Prediction[][] predictions = Array.ConvertAll(constraints, each => each.Output.Predict(points, context));
        return [.. points.Select((_, row) => constraints.Zip(predictions, (each, at) => each.Scores(at[row])).ToArray())];
    }

    /// <summary>That the true mean is within the limits. It keeps its digits far into either tail.</summary>
    public double Probability(Prediction prediction) => Scores(prediction).Probability;

    /// <summary>
    /// How far the prediction could shift, in the output's unit, and still hold with the confidence. It is negative where the
    /// constraint does not hold, and smooth where the probability is flat, so a search can follow it.
    /// </summary>
    public double Margin(Prediction prediction)
    {
        // With two limits, the farther one takes its part of the risk first.
        double spare = risk;
        if (double.IsFinite(limit.Lower) && double.IsFinite(limit.Upper))
        {
            (double from, double to) = Scores(prediction);
            spare = Math.Max(risk - Math.Min(Phi(from), Phi(-to)), risk / 2);
        }
        double score = -Normal.InvCDF(0, 1, spare);
        return Math.Min(ValueAt(output.Link, prediction, -score) - limit.Lower,
            limit.Upper - ValueAt(output.Link, prediction, score));
    }

    /// <summary>A point that a search left on the boundary still holds where another device rounds otherwise.</summary>
    public bool Holds(Prediction prediction) => Margin(prediction) >= -1e-6 * Math.Sqrt(prediction.Mse);

    public static double Checked(double confidence) => confidence is > 0 and < 1
        ? confidence
        : throw new BadInputException(Invariant($"The confidence is {confidence}; it must lie between 0 and 1, such as 0.9."));

    /// <summary>The standard normal scores between which the value is within the limits.</summary>
    private ScoreRange Scores(Prediction prediction) =>
        new(FirstScore(prediction, limit.Lower, orEqual: true), FirstScore(prediction, limit.Upper, orEqual: false));

    /// <summary>
    /// The least score whose value passes a level. Bisection serves every link, and values that pile on a bound.
    /// </summary>
    private double FirstScore(Prediction prediction, double level, bool orEqual)
    {
        if (double.IsInfinity(level))
            return level;
        (double below, double above) = (-Farthest - 1, Farthest + 1);
        for (int halving = 0; halving < Halvings; halving++)
        {
            double middle = (below + above) / 2, value = ValueAt(output.Link, prediction, middle);
            (below, above) = value > level || (orEqual && value == level) ? (below, middle) : (middle, above);
        }
        return above;
    }
}
