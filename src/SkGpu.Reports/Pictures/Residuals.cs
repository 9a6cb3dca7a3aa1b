using MathNet.Numerics.Distributions;
using ScottPlot;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>How well each design point is predicted from the others.</summary>
internal static class Residuals
{
    public static Figure Draw(Viewpoint view, ValidationResult check)
    {
        // Of very many points, both tails are kept whole and the middle is thinned.
        ValidationPoint[] sorted = [.. check.Points.OrderBy(point => point.StandardisedResidual)];
        int count = sorted.Length, stride = count / Viewpoint.MostDots + 1;
        (ValidationPoint Point, double Expected)[] shown = [.. sorted.Index()
            .Where(item => item.Index % stride == 0 || Math.Min(item.Index, count - 1 - item.Index) < 50)
            .Select(item => (item.Item, Normal.InvCDF(0, 1, (item.Index + 0.5) / count)))];

        Axis values = Axis.Around($"Predicted {view.Response}",
            sorted.SelectMany(point => (double[])[point.Observed, point.Mean]));
        double reach = 1.08 * Math.Max(Math.Max(-sorted[0].StandardisedResidual, sorted[^1].StandardisedResidual),
            1.3 * view.Quantile);
        Axis residuals = new("Standardised residual", -reach, reach),
            normal = Axis.Around("Normal quantile", shown.Select(item => item.Expected), 0.08);
        Panel agreement = new(values, values with { Name = "Simulated mean" }),
            spread = new(values, residuals), quantiles = new(normal, residuals);
        agreement.Line([values.From, values.To], [values.From, values.To], Hues.Model, 1.4f);
        spread.Band([values.From, values.To], [(-view.Quantile, view.Quantile), (-view.Quantile, view.Quantile)], Hues.WideBand);
        spread.Line([values.From, values.To], [0, 0], Hues.Model, 1.4f);
        quantiles.Line([normal.From, normal.To], [normal.From, normal.To], Hues.Model, 1.4f);

        Color colour = Hues.Data.WithAlpha(0.8);
        agreement.Dots(shown.Select(item => new Coordinates(item.Point.Mean, item.Point.Observed)), colour, 6);
        spread.Dots(shown.Select(item => new Coordinates(item.Point.Mean, item.Point.StandardisedResidual)), colour, 6);
        quantiles.Dots(shown.Select(item => new Coordinates(item.Expected, item.Point.StandardisedResidual)), colour, 6);
        int inside = sorted.Count(point => Math.Abs(point.StandardisedResidual) <= view.Quantile);
        return new($"Leave-one-out check of {view.Response}",
            $"Each design point is predicted from the others. " +
            $"RMSE {Words.Number(check.Kriging.Rmse)}, Q² {Words.Number(check.Kriging.Q2, 3)}; " +
            $"{inside} of {count} lie in the band.",
        [
            new(Mark.Dot, Hues.Data, "Design point"), new(Mark.Line, Hues.Model, "Ideal"),
            new(Mark.Area, Hues.WideBand, $"Should hold {Words.Percent(view.Options.Level)}"),
        ], [agreement, spread, quantiles]);
    }
}
