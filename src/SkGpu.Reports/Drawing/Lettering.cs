using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using ScottPlot;
using SkiaSharp;

namespace SkGpu.Reports.Drawing;

/// <summary>
/// Text in a font that the tool carries, so that it needs none installed. The system's fonts supply other scripts.
/// </summary>
internal sealed class Lettering : IFontResolver
{
    /// <summary>The name under which ScottPlot finds the font.</summary>
    public const string FontName = "SkGpu";

    /// <summary>For SVG, which the viewer draws. These have the same widths.</summary>
    public const string Families = "'Liberation Sans', Arial, Helvetica, sans-serif";

    private static readonly ConcurrentDictionary<int, SKTypeface?> Fallbacks = new();

    static Lettering()
    {
        using Stream font = Asset.Open("LiberationSans-Regular.ttf");
        Typeface = SKTypeface.FromData(SKData.Create(font));
        Fonts.FontResolvers.Insert(0, new Lettering());
        Fonts.Default = FontName;
    }

    public static SKTypeface Typeface { get; }

    /// <summary>Whether every character is in some font of this machine.</summary>
    public static bool CanDraw(string text) => text.EnumerateRunes().All(rune => FontOf(rune) is not null);

    public static float Width(string text, float size) => Runs(text).Sum(run =>
    {
        using SKFont font = Font(run.Typeface, size);
        return font.MeasureText(run.Text);
    });

    /// <summary>Printable, and no wider than this. It is cut in the middle, as a name ends with its unit or number.</summary>
    public static string Fit(string text, float size, float width)
    {
        text = Words.Printable(text);
        var letters = new StringInfo(text);
        int length = letters.LengthInTextElements;
        for (int kept = Math.Min(length - 1, (int)width); kept > 2 && Width(text, size) > width; kept -= 1 + kept / 50)
            text = $"{letters.SubstringByTextElements(0, kept - kept / 3)}…{letters.SubstringByTextElements(length - kept / 3)}";
        return text;
    }

    /// <summary>Draws rightwards from <paramref name="x"/>, on the baseline y = 0.</summary>
    public static void Draw(SKCanvas canvas, string text, float x, float size, SKColor colour)
    {
        using var paint = new SKPaint { Color = colour, IsAntialias = true };
        foreach ((string run, SKTypeface typeface) in Runs(text))
        {
            using SKFont font = Font(typeface, size);
            canvas.DrawText(run, x, 0, font, paint);
            x += font.MeasureText(run);
        }
    }

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => fontName == FontName ? Typeface : null;

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        CreateTypeface(fontName, false, false);

    private static SKFont Font(SKTypeface typeface, float size) =>
        new(typeface, size) { Subpixel = true, LinearMetrics = true, Hinting = SKFontHinting.None };

    private static List<(string Text, SKTypeface Typeface)> Runs(string text)
    {
        var runs = new List<(string Text, SKTypeface Typeface)>();
        foreach (Rune rune in text.EnumerateRunes())
        {
            (string letter, SKTypeface typeface) = FontOf(rune) is { } found ? (rune.ToString(), found) : ("□", Typeface);
            if (runs.Count > 0 && runs[^1].Typeface == typeface)
                runs[^1] = (runs[^1].Text + letter, typeface);
            else
                runs.Add((letter, typeface));
        }
        return runs;
    }

    // Without fontconfig, Skia lists the installed fonts but cannot match a character to one.
    private static SKTypeface? FontOf(Rune rune) => Fallbacks.GetOrAdd(rune.Value, code =>
        Typeface.ContainsGlyph(code) ? Typeface : SKFontManager.Default.MatchCharacter(code) ?? SKFontManager.Default.FontFamilies
            .Select(family => SKFontManager.Default.MatchFamily(family))
            .FirstOrDefault(typeface => typeface?.ContainsGlyph(code) == true));
}
