using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace SkGpu.Reports.Drawing;

/// <summary>One pair of axes, and the marks on it.</summary>
internal sealed class Panel
{
    public const float TickSize = 12, NameSize = 13.5f;
    private const float Top = 8, Bottom = 52, Right = 22, NameRoom = 34, BarRoom = 34;

    private readonly Axis x, y;
    private readonly List<(string Text, Coordinates Start)> notes = [];
    private (Axis Axis, ScottPlot.Panels.ColorBar Bar)? scale;

    public Panel(Axis x, Axis y)
    {
        (this.x, this.y) = (x, y);
        _ = Lettering.Typeface;
        Plot = new();
        Plot.RenderManager.ClearCanvasBeforeEachRender = false;

        // ScottPlot would draw a new plot twice, one pass over the other.
        Plot.RenderManager.RenderFinished += (_, _) => Plot.RenderManager.EnableRendering = false;
        Plot.FigureBackground.Color = Colors.Transparent;
        Plot.Grid.MajorLineColor = Hues.Grid;
        Plot.Axes.AntiAlias(true);
        Plot.Axes.Top.FrameLineStyle.Width = Plot.Axes.Right.FrameLineStyle.Width = 0;
    }

    public Plot Plot { get; }

    public void Line(double[] xs, double[] ys, Color colour, float width = 2.2f, bool isDashed = false)
    {
        var line = Plot.Add.ScatterLine(xs, ys, colour);
        (line.LineWidth, line.LinePattern) = (width, isDashed ? LinePattern.DenselyDashed : LinePattern.Solid);
    }

    public void Band(double[] xs, (double Lower, double Upper)[] bounds, Color colour)
    {
        var band = Plot.Add.FillY(xs, Array.ConvertAll(bounds, ends => ends.Lower), Array.ConvertAll(bounds, ends => ends.Upper));
        (band.FillColor, band.LineWidth) = (colour, 0);
    }

    /// <summary>Smaller where there are many.</summary>
    public void Dots(IEnumerable<Coordinates> points, Color colour, float size = 7, Color? rim = null)
    {
        Coordinates[] all = [.. points];
        if (all.Length == 0)
            return;
        var dots = Plot.Add.Markers(all, MarkerShape.FilledCircle,
            size * MathF.Max(MathF.Min(1, MathF.Pow(60f / all.Length, 0.25f)), 0.45f), colour);
        (dots.MarkerStyle.OutlineColor, dots.MarkerStyle.OutlineWidth) = (rim ?? Colors.Transparent, rim is null ? 0 : 0.8f);
    }

    /// <summary>Text that starts at a point and stands on it.</summary>
    public void Note(string text, double atX, double atY) => notes.Add((text, new(atX, atY)));

    public void ColourScale(Axis axis, IColormap colours)
    {
        var bar = Plot.Add.ColorBar(new ColourAxis(axis, colours));
        bar.Width = 14;
        scale = (axis, bar);
    }

    /// <summary>The room that the vertical axis takes. Panels in a grid use the most that any needs.</summary>
    public float LeftMargin(float height) => NameRoom + Widest(y.Ticks(UprightTicks(height))) + 8;

    /// <summary>Draws all but the names, which it returns.</summary>
    public List<Caption> Draw(SKCanvas canvas, SKRect place, float left)
    {
        float right = scale is null ? Right : BarRoom + Widest(scale.Value.Axis.Ticks(UprightTicks(place.Height))) + NameRoom + 6;
        var data = new SKRect(place.Left + left, place.Top + Top, place.Right - right, place.Bottom - Bottom);
        Style(Plot.Axes.Bottom, x.Ticks(Math.Clamp(data.Width / Math.Max(70, 2.2 * Widest(x.Ticks(5))), 2, 9)));
        Style(Plot.Axes.Left, y.Ticks(UprightTicks(place.Height)));
        Plot.Axes.SetLimits(x.From, x.To, y.From, y.To);
        Plot.Layout.Fixed(new PixelPadding(left, right, Bottom, Top));
        if (scale is ({ } values, { } bar))
            Style(bar.Axis, values.Ticks(UprightTicks(place.Height)));
        using (new SKAutoCanvasRestore(canvas))
        {
            canvas.Translate(place.Left, place.Top);
            Plot.Render(canvas, (int)place.Width, (int)place.Height);
        }

        Caption Upright(Axis axis, float at) =>
            new Caption(axis.Name, at, data.MidY, NameSize) { IsCentred = true, IsUpright = true }.Within(data.Height + 2 * Top);
        Caption Placed(string text, Pixel start) =>
            new Caption(text, place.Left + start.X + 5, place.Top + start.Y - 4, NameSize).Within(data.Width);
        return
        [
            new Caption(x.Name, data.MidX, data.Bottom + 39, NameSize) { IsCentred = true }.Within(data.Width + Right),
            Upright(y, place.Left + 24),
            .. scale is null ? [] : (Caption[])[Upright(scale.Value.Axis, place.Right - 18)],
            .. notes.Select(note => Placed(note.Text, Plot.GetPixel(note.Start))),
        ];
    }

    private static double UprightTicks(float height) => Math.Clamp((height - Top - Bottom) / 50, 3.5, 8);

    private static float Widest(Tick[] ticks) =>
        ticks.Select(tick => Lettering.Width(tick.Label, TickSize)).DefaultIfEmpty().Max();

    private static void Style(IAxis axis, Tick[] ticks)
    {
        axis.TickGenerator = new NumericManual(ticks);
        (axis.TickLabelStyle.FontSize, axis.TickLabelStyle.ForeColor) = (TickSize, Hues.Muted);
        axis.FrameLineStyle.Color = axis.MajorTickStyle.Color = Hues.Rule;
    }

    private sealed record ColourAxis(Axis Values, IColormap Colormap) : IHasColorAxis
    {
        public ScottPlot.Range GetRange() => new(Values.From, Values.To);
    }
}
