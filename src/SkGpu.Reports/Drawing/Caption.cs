using System.Xml.Linq;
using ScottPlot;
using SkiaSharp;

namespace SkGpu.Reports.Drawing;

/// <summary>
/// Text that holds the user's names. Skia's SVG writes glyphs and so loses what its font lacks; a caption goes in as plain text.
/// </summary>
/// <param name="Text">Printable by the time it is drawn.</param>
/// <param name="X">Of the middle, or of the start.</param>
/// <param name="Y">Of the baseline.</param>
/// <param name="Size">In pixels.</param>
internal sealed record Caption(string Text, float X, float Y, float Size)
{
    public bool IsCentred { get; init; }

    /// <summary>Reads from bottom to top.</summary>
    public bool IsUpright { get; init; }

    public Color Colour { get; init; } = Hues.Ink;

    public float Width => Lettering.Width(Text, Size);

    /// <summary>Made printable; and where it is wider than this, a little smaller and then shorter.</summary>
    public Caption Within(float width)
    {
        float size = Math.Clamp(MathF.Floor(2 * Size * width / Lettering.Width(Text + " ", Size)) / 2, Size - 2.5f, Size);
        return this with { Text = Lettering.Fit(Text, size, width), Size = size };
    }

    /// <summary>Moved back along its line by its own width, so that it ends where it began.</summary>
    public Caption EndingHere() => IsUpright ? this with { Y = Y + Width } : this with { X = X - Width };

    public void Draw(SKCanvas canvas)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.Translate(X, Y);
        canvas.RotateDegrees(IsUpright ? -90 : 0);
        Lettering.Draw(canvas, Text, IsCentred ? -Width / 2 : 0, Size, Colour.ToSKColor());
    }

    public XElement ToSvg(XNamespace svg) => new(svg + "text",
        new XAttribute("transform",
            FormattableString.Invariant($"translate({X:0.#} {Y:0.#}){(IsUpright ? " rotate(-90)" : "")}")),
        new XAttribute("font-size", Size), new XAttribute("text-anchor", IsCentred ? "middle" : "start"),
        new XAttribute("fill", Colour.ToStringRGB()), Text);
}
