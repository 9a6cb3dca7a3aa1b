using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Numerics;

namespace SkGpu.Validation;

/// <summary>Scores predictions against some results.</summary>
/// <param name="results">The results.</param>
/// <param name="noise">The variance of one of them, at each design point.</param>
internal sealed class Scoring(Observations results, double[] noise)
{
    public static double Standardise(double error, double variance) => error / Math.Sqrt(Math.Max(variance, Floor(error)));

    public static double Q2(double squares, double spread) => spread > 0 ? 1 - squares / spread : 0;

    // A noise-free result at a design point has no variance at all, and its error is rounding.
    private static double Floor(double size) => 1e-24 * size * size + 1e-300;

    public ValidationResult Report(Metamodel model, Observations data, Forecast forecast, double[] residuals,
        Regression? regression, Forecast[]? baselines,
        List<ModelWarning> warnings, string what)
    {
        Accuracy accuracy = Score(forecast);

        // Replications at one point share its error, so the points are the independent trials.
        if (Diagnostics.Coverage(model, (long)Math.Round(accuracy.Coverage * data.Count), data.Count, what) is { } warning)
            warnings.Add(warning);
        ValidationPoint[] points = [.. results.Points.Select((point, i) =>
            new ValidationPoint(point.Summary.Mean, forecast.Mean[i], forecast.Mse[i],
                noise[i] / point.Summary.Replications, residuals[i]))];
        return new(data, points, accuracy, regression?.Trend ?? Trend.Constant,
            baselines is null ? null : (Score(baselines[0]), Score(baselines[1])), warnings);
    }

    private Accuracy Score(Forecast forecast)
    {
        double z = Special.TwoSidedQuantile(Diagnostics.Level), count = results.Replications;
        double overall = results.Points.Sum(point => point.Summary.Mean * (point.Summary.Replications / count));
        double squares = 0, spread = 0, score = 0, covered = 0;
        foreach ((int i, PointRuns point) in results.Points.Index())
        {
            (double mean, int n) = (forecast.Mean[i], point.Summary.Replications);
            double error = point.Summary.Mean - mean, variance = Math.Max(forecast.Mse[i] + noise[i], Floor(mean));
            double pointSquares = n * error * error + point.Summary.SumOfSquares;
            squares += pointSquares;
            spread += n * (point.Summary.Mean - overall) * (point.Summary.Mean - overall) + point.Summary.SumOfSquares;
            score -= pointSquares / variance + n * Math.Log(variance);

            // Where only a summary is known, its mean stands for its replications.
            covered += point.Values?.Count(y => (y - mean) * (y - mean) <= z * z * variance)
                ?? (error * error <= z * z * Math.Max(forecast.Mse[i] + noise[i] / n, Floor(mean)) ? n : 0);
        }
        return new(Math.Sqrt(squares / count), Q2(squares, spread), score / count, covered / count);
    }
}

/// <summary>Predictions at several points.</summary>
internal sealed record Forecast(double[] Mean, double[] Mse);
