using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Solvers;

namespace SkGpu.Validation;

/// <summary>Scores a model on results that it has not used, beside two regressions.</summary>
internal static class Validator
{
    /// <summary>Why the design points cannot be left out, or null.</summary>
    public static string? LeaveOneOutObstacle(Metamodel model, RunContext context) => model.Data.Count < 2
        ? "Too few design points: leaving one out takes at least 2."
        : model.Latent.LeaveOneOut(context).Obstacle;

    /// <param name="model">What is checked.</param>
    /// <param name="withRegression">
    /// And with the check of a tree's shape. On a million points the regressions take several times the memory of the rest.
    /// </param>
    /// <param name="context">Gives the threads.</param>
    public static ValidationResult LeaveOneOut(Metamodel model, bool withRegression, RunContext context)
    {
        Require.NoObstacle(LeaveOneOutObstacle(model, context));
        Observations data = model.Data;
        LeftOut leftOut = model.Latent.LeaveOneOut(context);
        double[] mean = [.. leftOut.Mean], mse = [.. leftOut.Mse], latentNoise = model.Noise.Diagonal;
        double[] residuals = [.. model.Responses.Select((y, i) => Scoring.Standardise(y - mean[i], mse[i] + latentNoise[i]))];
        model.Surface.ToResponse(data.Coordinates(), mean, mse);
        double[] noise = [.. mean.Zip(latentNoise, model.Link.ResponseVariance)];

        // Each mean counts as one result.
        Observations means = data.With(data.Points.Select(point => new PointRuns(point.Inputs, new(point.Summary.Mean, 0, 1))));
        Regression? regression = withRegression ? Regression.For(model.Training.Data, noise) : null;
        ModelWarning[] unseen = withRegression && RegimeChecks.Warning(model, context) is { } doubt ? [doubt] : [];
        return new Scoring(means, noise).Report(model, data, new(mean, mse), residuals,
            regression, regression?.LeaveOneOut(), [.. unseen], "design points that were left out");
    }

    public static ValidationResult OnTestData(Metamodel model, Observations test, RunContext context)
    {
        if (model is FidelityModel levels && test.InputCount == levels.Runs.InputCount)
        {
            HighestRuns highest = HighestRuns.Of(levels, test.With(levels.Runs.InTheseLevels(test)), levels.Column);
            return OnTestData(model, highest.Data, context).With(highest.Warnings);
        }
        if (test.InputCount == model.Data.InputCount && !model.Coding.IsIdentity)
            test = test.With(model.Data.InTheseLevels(test)).WithKinds(model.Data.InputKinds);
        double[] points = test.Coordinates();
        double[] mean = new double[test.Count], mse = new double[test.Count], noise = new double[test.Count];
        PredictionTally tally = model.Surface.Predict(points, mean, mse, context);
        if (!test.HasStandardErrors)
            model.NoiseVariances(points, noise, context);
        double DesignNoise(double latent, int i) => latent * Math.Pow(model.Link.Derivative(model.Data.Summary(i).Mean), 2);
        var regression = Regression.For(model.Training.Data, [.. model.Noise.Diagonal.Select(DesignNoise)]);
        return OfForecast(model, test, new(mean, mse), noise, tally, regression);
    }

    /// <summary>Scores predictions at the test's points. Its own standard errors, if it has them, replace the noise.</summary>
    public static ValidationResult OfForecast(Metamodel model, Observations test, Forecast forecast, double[] noise,
        PredictionTally tally, Regression? regression)
    {
        if (test.HasStandardErrors)
            noise = [.. test.Points.Select(point => point.Summary.SampleVariance)];
        double Residual(PointRuns point, int i)
        {
            (PointSummary runs, Prediction predicted) = (point.Summary, new(forecast.Mean[i], forecast.Mse[i]));
            (double error, double variance) = model.Link.Residual(runs.Mean, predicted, noise[i] / runs.Replications);
            return Scoring.Standardise(error, variance);
        }
        return new Scoring(test, noise).Report(model, test, forecast, [.. test.Points.Select(Residual)], regression,
            regression?.Predict(model.Coding.Encode(test)), [.. tally.Warnings], "test results");
    }
}
