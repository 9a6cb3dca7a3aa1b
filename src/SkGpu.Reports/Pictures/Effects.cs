using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>Sobol' indices as bars, and the main effects of the inputs that matter most.</summary>
internal static class Effects
{
    // As many bars as a panel has room for.
    private const int MostInputs = 5;

    public static Figure Draw(Viewpoint view, SensitivityResult result)
    {
        SobolIndex[] indices = [.. result.Indices.OrderByDescending(index => index.Total).Take(MostInputs)];
        var bars = new Panel(new("Share of the variance", 0, 1),
            new("", 0.3 - Math.Max(indices.Length, 3), 0.65) { HasTicks = false });
        foreach ((int rank, SobolIndex index) in indices.Index())
        {
            (double, double)[] thickness = [(-rank - 0.36, -rank), (-rank - 0.36, -rank)];
            bars.Band([0, index.Total], thickness, Hues.Band);
            bars.Band([0, index.FirstOrder], thickness, Hues.Model);
            bars.Note(view.Options.Label(index.Input), 0, -rank);
        }

        MainEffect[] effects = [.. indices.SelectMany(index => result.MainEffects.Where(effect => effect.Input == index.Input))];
        Axis vertical = Axis.Around(view.Response, effects.SelectMany(effect => effect.Means));
        Panel Curve(MainEffect effect)
        {
            var panel = new Panel(Axis.Around(view.Options.Label(effect.Input), effect.Values, 0.02), vertical);
            panel.Line([effect.Values[0], effect.Values[^1]], [result.Mean, result.Mean], Hues.Muted, 1, isDashed: true);
            panel.Line([.. effect.Values], [.. effect.Means], Hues.Model);
            return panel;
        }
        return new($"What moves {view.Response}",
            (indices.Length < result.Indices.Count ? $"The {indices.Length} strongest of {result.Indices.Count} inputs. " : "") +
            "Each curve is averaged over the other inputs; the dashed line is the overall mean.",
            [new(Mark.Area, Hues.Model, "The input alone"), new(Mark.Area, Hues.Band, "With other inputs")],
            [bars, .. effects.Select(Curve)]);
    }
}
