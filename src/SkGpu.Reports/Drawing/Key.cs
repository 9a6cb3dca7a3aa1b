using ScottPlot;
using SkiaSharp;

namespace SkGpu.Reports.Drawing;

internal enum Mark { Line, Area, Dot, Ring, Square }

/// <summary>One entry of the legend, which runs along the top of a figure and serves all its panels.</summary>
internal sealed record Key(Mark Mark, Color Colour, string Text)
{
    private const float Size = 12.5f, MostTextWidth = 690;

    public float Width => SymbolWidth + 6 + Lettering.Width(Shown, Size) + 18;

    private string Shown => Lettering.Fit(Text, Size, MostTextWidth);

    private float SymbolWidth => Mark is Mark.Line or Mark.Area ? 20 : 8;

    public Caption Draw(SKCanvas canvas, float left, float baseline)
    {
        using var paint = new SKPaint { Color = Colour.ToSKColor(), IsAntialias = true, IsStroke = Mark == Mark.Ring };
        float middle = baseline - 4.5f, height = Mark == Mark.Line ? 2.2f : 11;
        if (Mark is Mark.Line or Mark.Area)
            canvas.DrawRect(left, middle - height / 2, SymbolWidth, height, paint);
        else if (Mark == Mark.Square)
            canvas.DrawRect(left + 1, middle - 3, 6, 6, paint);
        else
            canvas.DrawCircle(left + SymbolWidth / 2, middle, 3.5f, paint);
        return new(Shown, left + SymbolWidth + 6, baseline, Size) { Colour = Hues.Muted };
    }
}
