using MathNet.Numerics.LinearAlgebra;
using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Validation;

/// <summary>
/// The baselines of Staum, "Better simulation metamodeling: the why, what, and how of stochastic kriging": a polynomial
/// through the design points' means, by ordinary and by weighted least squares. Forecasts come in that order.
/// </summary>
internal sealed class Regression
{
    // Keeps the baselines cheap beside the model.
    private const int MostTerms = 250;
    private const double MostWork = 2e9, MostQuickWork = 1e7;
    private const int MostQuickPoints = 20_000;

    private readonly TrendModel terms;
    private readonly Observations data;
    private readonly Fit[] fits;

    private Regression(Observations data, double[] noise, Trend trend)
    {
        (this.data, Trend) = (data, trend);
        terms = new TrendModel(data, InputBox.Around(data), new(trend) { KeepsAllLevels = true });
        Fit ordinary = Solve([.. noise.Select(_ => 1.0)]);
        double[] fitted = Forecast(ordinary, data).Mean;
        double scatter = data.Points.Select((point, i) => Math.Pow(point.Summary.Mean - fitted[i], 2))
            .Sum() / (data.Count - terms.EstimatedCount);

        // Ordinary least squares takes its scatter from the residuals, so it allows for lack of fit. Weighted least squares does
        // not.
        ordinary = ordinary with { Dispersion = scatter, LackOfFit = Math.Max(scatter - noise.Average(), 0) };
        double floor = 1e-10 * noise.Max();
        fits = [ordinary, floor > 0 ? Solve([.. noise.Select(variance => Math.Max(variance, floor))]) : ordinary];
    }

    public Trend Trend { get; }

    /// <summary>Null where even a constant leaves no point to spare.</summary>
    public static Regression? For(Observations data, double[] noise) =>
        data.Count < 2 ? null : new(data, noise, Richest(data, MostWork));

    /// <summary>Unweighted, and quick enough to go with every fit. Null where that allows no more than a constant.</summary>
    public static Regression? IfQuick(Observations data) =>
        data.Count <= MostQuickPoints && Richest(data, MostQuickWork) is not Trend.Constant and var trend
            ? new(data, new double[data.Count], trend)
            : null;

    public Forecast[] Predict(Observations points) => [.. fits.Select(fit => Forecast(fit, points))];

    /// <summary>With leverage h, leaving a point out divides its residual, and the fit's variance there, by 1 − h.</summary>
    public Forecast[] LeaveOneOut() => [.. fits.Select(fit =>
    {
        (double[] mean, double[] variance) = Forecast(fit with { Dispersion = 1, LackOfFit = 0 }, data);
        for (int i = 0; i < mean.Length; i++)
        {
            double y = data.Summary(i).Mean, spare = Math.Max(1 - variance[i] / fit.Variances[i], 1e-12);
            (mean[i], variance[i]) = (y - (y - mean[i]) / spare, fit.Dispersion * variance[i] / spare + fit.LackOfFit);
        }
        return new Forecast(mean, variance);
    })];

    private static Trend Richest(Observations data, double work)
    {
        double inputs = data.InputCount, most = Math.Min(Math.Min(data.Count / 2, MostTerms), Math.Sqrt(work / data.Count));
        return (inputs + 1) * (inputs + 2) / 2 <= most ? Trend.Quadratic : inputs + 1 <= most ? Trend.Linear : Trend.Constant;
    }

    private Matrix<double> Design(Observations points) =>
        Matrix<double>.Build.Dense(points.Count, terms.EstimatedCount, terms.Values(points.Coordinates()));

    private Fit Solve(double[] variances)
    {
        var factors = Design(data).MapIndexed((i, _, value) => value / Math.Sqrt(variances[i])).QR();
        Vector<double> response = Vector<double>.Build.Dense(data.Count, i => data.Summary(i).Mean / Math.Sqrt(variances[i]));
        return new(variances, factors.Solve(response), factors.R.Inverse());
    }

    private Forecast Forecast(Fit fit, Observations points)
    {
        Matrix<double> design = Design(points);
        return new([.. design * fit.Coefficients], [.. (design * fit.InverseFactor).ToRowArrays()
            .Select(row => fit.Dispersion * Vectors.Dot(row, row) + fit.LackOfFit)]);
    }

    private sealed record Fit(double[] Variances, Vector<double> Coefficients,
        Matrix<double> InverseFactor, double Dispersion = 1, double LackOfFit = 0);
}
