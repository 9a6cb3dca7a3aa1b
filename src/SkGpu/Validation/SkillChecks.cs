using MathNet.Numerics.Distributions;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Solvers;
using static System.FormattableString;

namespace SkGpu.Validation;

/// <summary>
/// Whether a model predicts left-out design points better than their average and a regression do. It rests on predictions alone,
/// since under a link τ² cannot be compared with the response.
/// </summary>
internal sealed class SkillChecks
{
    // A share of the means' variance that is as good as none.
    private const double Little = 0.1;

    // A regression clearly wins with this share of the model's squared error, which is an RMSE 15% lower.
    private const double ClearWin = 0.72;

    // Beyond this Q² the model's errors do not matter, whatever beats them.
    private const double NearlyPerfect = 0.999;

    private readonly Metamodel model;
    private readonly LeftOut leftOut;
    private readonly double[] observed;
    private readonly double q2;

    public SkillChecks(Metamodel model, LeftOut leftOut)
    {
        (this.model, this.leftOut) = (model, leftOut);
        observed = Array.ConvertAll(model.Data.Points, point => point.Summary.Mean);
        Predicted = [.. leftOut.Mean];
        model.Link.ToResponse(Predicted, [.. leftOut.Mse]);
        q2 = Q2(observed, Predicted);
    }

    /// <summary>Each design point's prediction from the others, on the response's scale.</summary>
    public double[] Predicted { get; }

    public static ModelWarning? OfSwamping(Metamodel model)
    {
        // The median, since a few very noisy points get little weight and do no harm.
        double[] noise = model.Noise.Diagonal;
        double share = noise.Order().ElementAt(noise.Length / 2) / Vectors.Moments(model.Responses).Variance;
        return !(share > 0.5) ? null
            : new(WarningKind.NoiseSwampsSignal, Invariant($"Noise accounts for about {Math.Min(share, 1) * 100:F0}% of the ") +
                "variation among the design points' means, so the surface is poorly known. " +
                "Add replications, or make each run longer.");
    }

    public ModelWarning?[] Warnings()
    {
        ModelWarning? swamping = OfSwamping(model);
        ModelWarning? bias = model.Link.HasRelativeErrors ? LogBias() : null;
        ModelWarning? beaten = bias ?? BeatenByRegression();
        bool explainsNothing = ExplainsNothing();
        if (explainsNothing && swamping is not null && beaten is null)
        {
            return [new(WarningKind.NoiseSwampsSignal, "The inputs explain nothing that can be told from noise: " +
                Invariant($"leave-one-out Q² is {q2:F2}. If they should matter, add replications or widen their ranges."))];
        }
        ModelWarning? cause = swamping ?? (explainsNothing ? OfReversion() : null);
        return [cause, beaten ?? (cause is null ? WorseThanAverage() : null)];
    }

    private static double[] SquaredErrors(double[] values, double[] predictions) =>
        [.. values.Zip(predictions, (value, mean) => (value - mean) * (value - mean))];

    private static double Q2(double[] values, double[] predictions) =>
        Scoring.Q2(SquaredErrors(values, predictions).Sum(), Vectors.MeanAndSquares(values).Squares);

    /// <summary>
    /// Where the response spans decades, its largest point decides Q². So the order of the points must be missed too.
    /// </summary>
    private bool ExplainsNothing() => Q2(model.Responses, leftOut.Mean) < Little
        && !(MathNet.Numerics.Statistics.Correlation.Spearman(model.Responses, leftOut.Mean) > 0.5);

    private ModelWarning? OfReversion()
    {
        double[] responses = model.Responses;
        (double average, double variance) = Vectors.Moments(responses);
        double[] averageOfOthers = Array.ConvertAll(responses, y => average - (y - average) / (responses.Length - 1));
        if (SquaredErrors(averageOfOthers, leftOut.Mean).Average() > Little * variance)
            return null;
        return new(WarningKind.ReversionToMean, "The fit reverts to the mean between design points: the inputs explain nothing " +
            Invariant($"at one that is left out (Q² {q2:F2}). ") + Remedies.ForReversion(model));
    }

    /// <summary>
    /// The way back from logarithms takes the noise as lognormal. If it is, observed over predicted averages 1.
    /// </summary>
    private ModelWarning? LogBias()
    {
        (double ratio, double variance) = Vectors.Moments([.. observed.Zip(Predicted, (y, mean) => y / mean)]);
        int freedom = observed.Length - 1;
        double bias = Math.Abs(Math.Log(ratio)), error = Math.Sqrt(variance / freedom) / ratio;
        return bias > 0.1 && bias > StudentT.InvCDF(0, 1, freedom, 0.995) * error
            ? new(WarningKind.PoorPrediction, "Predictions of design points that " +
                Invariant($"were left out are about {1 / ratio:F2} times the observed means. ") +
                "A log response takes each mean as lognormal, and these are not. " +
                "Fit without the log response, or add replications at each point.")
            : null;
    }

    private ModelWarning? WorseThanAverage()
    {
        // The average of the other points errs by k/(k − 1) times a point's deviation, so its own Q² is a little below zero.
        double count = observed.Length;
        return 1 - q2 > 1.1 * Math.Pow(count / (count - 1), 2)
            ? new(WarningKind.PoorPrediction, Invariant($"Leave-one-out Q² is {q2:F2}: ") +
                $"the model predicts a design point worse than the average of the others does. {Remedies.ForErrors(model)}")
            : null;
    }

    private ModelWarning? BeatenByRegression()
    {
        if (q2 > NearlyPerfect || Regression.IfQuick(model.Training.Data) is not { } regression)
            return null;
        double[] theirs = regression.LeaveOneOut()[0].Mean;
        double[] ownSquares = SquaredErrors(observed, Predicted), theirSquares = SquaredErrors(observed, theirs);

        // A paired test of the errors' sizes, so that one unlucky point does not decide.
        (double gain, double variance) =
            Vectors.Moments([.. ownSquares.Zip(theirSquares, (own, their) => Math.Sqrt(own) - Math.Sqrt(their))]);
        int freedom = observed.Length - 1;
        bool isBeyondChance = gain > StudentT.InvCDF(0, 1, freedom, 0.99) * Math.Sqrt(variance / freedom);
        bool isClear = theirSquares.Sum() < ClearWin * ownSquares.Sum() && Q2(observed, theirs) > Little;
        return !isClear || !isBeyondChance ? null : new(WarningKind.PoorPrediction,
            $"A {Names.Of(regression.Trend)} regression predicts design points that are left out better than the model does: " +
            $"its RMSE is {Readable.Number(Math.Sqrt(theirSquares.Average()), 3)}, " +
            $"against {Readable.Number(Math.Sqrt(ownSquares.Average()), 3)}. " +
            Remedies.ForRegression(model, regression.Trend));
    }
}
