using SkGpu.Data;
using SkGpu.Models;
using SkGpu.Validation;

namespace SkGpu;

public sealed partial class KrigingModel
{
    /// <summary>
    /// Predicts each design point's mean from all the others, in closed form. θ, τ² and the noise stay as fitted,
    /// which flatters the model a little; β is estimated anew each time.
    /// </summary>
    public ValidationResult LeaveOneOut() => LeaveOneOut(withRegression: true);

    /// <summary>On a million points the regressions take several times the memory of the rest.</summary>
    internal ValidationResult LeaveOneOut(bool withRegression)
    {
        if (Data.Count < 2)
            throw new BadInputException("Too few design points: leaving one out takes at least 2.");
        double[] mean = [.. leftOut.Value.Mean], mse = [.. leftOut.Value.Mse];
        double[] noise = [.. Set.Noise.Diagonal];
        double[] residuals = [.. Set.Responses.Select((y, i) => Scoring.Standardise(y - mean[i], mse[i] + noise[i]))];
        Restore(Data.Coordinates(), mean, mse);
        for (int i = 0; i < noise.Length && Options.LogResponse; i++)
            noise[i] = mean[i] * mean[i] * (Math.Exp(noise[i]) - 1);

        // Each mean counts as one result.
        Observations means = Data.With(Data.Points.Select(point => new PointRuns(point.Inputs, new(point.Summary.Mean, 0, 1))));
        Regression? regression = withRegression ? Regression.For(Data, noise) : null;
        return new Scoring(means, noise).Report(Data, new(mean, mse), residuals, regression,
            regression?.LeaveOneOut(), [], "design points that were left out");
    }

    /// <summary>
    /// Predicts results that the fit did not see. Accuracy is over single replications, so it includes their noise.
    /// </summary>
    /// <param name="test">Its inputs are matched to the model's by position.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public ValidationResult Validate(Observations test, ComputeDevice? device = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(test);
        double[] points = test.Coordinates(), mean = new double[test.Count],
            mse = new double[test.Count], noise = new double[test.Count];
        PredictionTally tally = Predict(points, mean, mse, device, cancellationToken);
        if (test.HasStandardErrors)
            noise = [.. test.Points.Select(point => point.Summary.SampleVariance)];
        else
            PredictNoiseVariance(points, noise, device, cancellationToken);

        double Residual(PointSummary observed, int i)
        {
            if (!Options.LogResponse || observed.Mean <= 0)
                return Scoring.Standardise(observed.Mean - mean[i], mse[i] + noise[i] / observed.Replications);
            double variance = LogScale.LogVariance(mean[i], mse[i]) +
                LogScale.LogVariance(mean[i], noise[i] / observed.Replications);
            return Scoring.Standardise(Math.Log(observed.Mean / mean[i]) + variance / 2, variance);
        }
        double[] residuals = [.. test.Points.Select((point, i) => Residual(point.Summary, i))];
        var regression = Regression.For(Data, [.. Set.Noise.Diagonal.Select((variance, i) =>
            Options.LogResponse ? variance * Data.Summary(i).Mean * Data.Summary(i).Mean : variance)]);
        return new Scoring(test, noise).Report(test, new(mean, mse), residuals, regression,
            regression?.Predict(test), [.. tally.Warnings], "test results");
    }
}
