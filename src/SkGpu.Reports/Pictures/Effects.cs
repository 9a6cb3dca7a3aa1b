using ScottPlot;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>Sobol' indices as bars with their intervals, and the main effects of the inputs that matter most.</summary>
internal static class Effects
{
    // As many bars as a panel has room for.
    private const int MostInputs = 5;

    public static Figure Draw(Viewpoint view, SensitivityResult result)
    {
        SobolIndex[] indices = [.. result.Indices.OrderByDescending(index => index.Total).Take(MostInputs)];
        MainEffect[] effects = [.. indices.SelectMany(index => result.MainEffects.Where(effect => effect.Input == index.Input))];
        Axis vertical = Axis.Around(view.Response, effects.SelectMany(effect => effect.Means));
        return new($"What moves {view.Response}",
            (indices.Length < result.Indices.Count ? $"The {indices.Length} strongest of {result.Indices.Count} inputs. " : "") +
            "Each curve is averaged over the other inputs; the grey line is the overall mean.",
            [
                new(Mark.Area, Hues.Bar, "The input alone"), new(Mark.Area, Hues.Band, "Alone or with other inputs"),
                new(Mark.Line, Hues.Ink, $"{Words.Percent(view.Options.Level)} interval"),
            ],
            [Bars(view, indices), .. effects.Select(effect => Curve(view, effect, result.Mean, vertical))]);
    }

    private static Panel Bars(Viewpoint view, SobolIndex[] indices)
    {
        const double Thickness = 0.22, Cap = 0.07;
        var panel = new Panel(new("Share of the variance", 0, 1.01),
            new("", 0.4 - Math.Max(indices.Length, 3), 0.55) { HasTicks = false });
        void Bar(double top, double share, double error, Color colour)
        {
            panel.Band([0, share], [(top - Thickness, top), (top - Thickness, top)], colour);
            double middle = top - Thickness / 2;
            double[] ends = [Math.Max(share - view.Quantile * error, 0), Math.Min(share + view.Quantile * error, 1)];
            panel.Line(ends, [middle, middle], Hues.Ink, 1.2f);
            Array.ForEach(ends, end => panel.Line([end, end], [middle - Cap, middle + Cap], Hues.Ink, 1.2f));
        }
        foreach ((int rank, SobolIndex index) in indices.Index())
        {
            Bar(-rank, index.FirstOrder, index.FirstOrderError, Hues.Bar);
            Bar(-rank - Thickness, index.Total, index.TotalError, Hues.Band);
            panel.Note(view.Options.Label(index.Input), 0, -rank);
        }
        return panel;
    }

    /// <summary>A category has a dot for each level, and no line between them.</summary>
    private static Panel Curve(Viewpoint view, MainEffect effect, double mean, Axis vertical)
    {
        InputRange range = view.Region.Ranges.Single(each => each.Name == effect.Input);
        Axis axis = Axis.Of(view.Options.Label(effect.Input), range, 0.02);
        double[] places = [.. effect.Values.Select(axis.Place)];
        Axis spanned = Axis.Around(axis.Name, places, 0.02);
        if (!range.Kind.IsCategory)
            axis = axis with { From = spanned.From, To = spanned.To };
        var panel = new Panel(axis, vertical);
        panel.Line([axis.From, axis.To], [mean, mean], Hues.Muted, 1);
        if (!range.Kind.IsCategory)
            panel.Line(places, [.. effect.Means], Hues.Model);
        if (range.Kind.IsCategory || range.ValueCount <= Slice.MostMarked)
            panel.Dots(places.Zip(effect.Means, (x, y) => new Coordinates(x, y)), Hues.Model, range.Kind.IsCategory ? 9 : 5);
        return panel;
    }
}
