using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace SkGpu.Reports.Drawing;

/// <summary>One pair of axes, and the marks on it.</summary>
internal sealed class Panel
{
    public const float TickSize = 12, NameSize = 13.5f;
    private const float Top = 8, Bottom = 52, Right = 22, NameRoom = 34, BarRoom = 34, MostLevelRoom = 90;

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

    public Labels Labels { get; } = new();

    /// <summary>What sets this panel apart from the others, if its axes do not.</summary>
    public string Heading { get; init; } = "";

    public float HeadRoom => Heading == "" ? 0 : 18;

    public void Line(double[] xs, double[] ys, Color colour, float width = 2.2f) =>
        Plot.Add.ScatterLine(xs, ys, colour).LineWidth = width;

    /// <summary>A thin line with this text on it, where there is room.</summary>
    public void LabelledLine(Coordinates[] points, Color colour, string text)
    {
        Line([.. points.Select(point => point.X)], [.. points.Select(point => point.Y)], colour, 0.8f);
        Labels.Add(points, text);
    }

    public void Band(double[] xs, (double Lower, double Upper)[] bounds, Color colour)
    {
        var band = Plot.Add.FillY(xs, Array.ConvertAll(bounds, ends => ends.Lower), Array.ConvertAll(bounds, ends => ends.Upper));
        (band.FillColor, band.LineWidth) = (colour, 0);
    }

    /// <summary>Smaller where there are many.</summary>
    public void Dots(IEnumerable<Coordinates> points, Color colour, float size = 7, Color? rim = null,
        MarkerShape shape = MarkerShape.FilledCircle)
    {
        Coordinates[] all = [.. points];
        if (all.Length == 0)
            return;
        Labels.Avoid(all);
        var dots = Plot.Add.Markers(all, shape,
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
    public float LeftMargin(float height) =>
        NameRoom + Math.Max(Widest(y.Ticks(UprightTicks(height))), LevelRoom(y)) + 8;

    /// <summary>The room that the colour scale adds at the right.</summary>
    public float ScaleRoom(float height) =>
        scale is ({ } values, _) ? BarRoom + Widest(values.Ticks(UprightTicks(height))) + NameRoom + 6 - Right : 0;

    /// <summary>Draws all but the names, which it returns.</summary>
    public List<Caption> Draw(SKCanvas canvas, SKRect place, float left)
    {
        float right = Right + ScaleRoom(place.Height);
        float top = Top + HeadRoom;
        bool turnsLevels = LevelRoom(x) > (place.Width - left - right) / Math.Max(x.Levels.Length, 1);
        float bottom = Bottom + (turnsLevels ? Math.Max(LevelRoom(x) - TickSize, 0) : 0);
        var data = new SKRect(place.Left + left, place.Top + top, place.Right - right, place.Bottom - bottom);
        Style(Plot.Axes.Bottom, x.Ticks(Math.Clamp(data.Width / Math.Max(70, 2.2 * Widest(x.Ticks(5))), 2.5, 9)));
        Style(Plot.Axes.Left, y.Ticks(UprightTicks(place.Height)));
        Plot.Axes.SetLimits(x.From, x.To, y.From, y.To);
        Plot.Layout.Fixed(new PixelPadding(left, right, bottom, top));
        if (scale is ({ } values, { } bar))
            Style(bar.Axis, values.Ticks(UprightTicks(place.Height)));
        using (new SKAutoCanvasRestore(canvas))
        {
            canvas.Translate(place.Left, place.Top);
            Plot.Render(canvas, (int)place.Width, (int)place.Height);
        }

        SKPoint PixelOf(Coordinates point) => Plot.GetPixel(point).ToSKPoint() + place.Location;
        Caption Centred(string text, float at) =>
            new Caption(text, data.MidX, at, NameSize) { IsCentred = true }.Within(data.Width + Right);
        Caption Upright(Axis axis, float at) =>
            new Caption(axis.Name, at, data.MidY, NameSize) { IsCentred = true, IsUpright = true }.Within(data.Height + 2 * Top);
        Caption Placed(string text, SKPoint start) => new Caption(text, start.X + 5, start.Y - 4, NameSize).Within(data.Width);
        return
        [
            Centred(Heading, data.Top - 7),
            Centred(x.Name, place.Bottom - 13),
            Upright(y, place.Left + 24),
            .. scale is null ? [] : (Caption[])[Upright(scale.Value.Axis, place.Right - 18)],
            .. LevelsAcross(data, turnsLevels),
            .. LevelsUp(data),
            .. notes.Select(note => Placed(note.Text, PixelOf(note.Start))),
            .. Labels.Draw(canvas, data, PixelOf),
        ];
    }

    private IEnumerable<Caption> LevelsAcross(SKRect data, bool areTurned) =>
        from level in Spaced(x, data.Width, areTurned ? MostLevelRoom : data.Width / Math.Max(x.Levels.Length, 1))
        let caption = level.Caption with { X = data.Left + level.Along, Y = data.Bottom + 8 }
        select areTurned
            ? (caption with { X = caption.X + 4, IsUpright = true }).EndingHere()
            : caption with { Y = caption.Y + 10, IsCentred = true };

    private IEnumerable<Caption> LevelsUp(SKRect data) => Spaced(y, data.Height, MostLevelRoom)
        .Select(level => (level.Caption with { X = data.Left - 8, Y = data.Bottom - level.Along + 4 }).EndingHere());

    /// <summary>The names of as many levels as have room, each with its way along the axis.</summary>
    private static IEnumerable<(Caption Caption, float Along)> Spaced(Axis axis, float length, float room)
    {
        int stride = (int)Math.Ceiling(axis.Levels.Length * TickSize / length);
        float slot = length / Math.Max(axis.Levels.Length, 1);
        return from level in axis.Levels.Index()
               where level.Index % stride == 0
               let caption = new Caption(level.Item.Name, 0, 0, TickSize) { Colour = Hues.Muted }
               select (caption.Within(room), (level.Index + 0.5f) * slot);
    }

    private static float LevelRoom(Axis axis) =>
        Math.Min(axis.Levels.Select(level => Lettering.Width(level.Name + " ", TickSize)).DefaultIfEmpty().Max(), MostLevelRoom);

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
