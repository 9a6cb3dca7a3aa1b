using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Html;

/// <summary>A part of the report that a model cannot give is replaced by the reason.</summary>
internal static class Attempt
{
    public static (T? Result, string? Reason) Of<T>(Func<T> work)
        where T : class
    {
        try
        {
            return (work(), null);
        }
        catch (BadInputException error)
        {
            return (null, error.Message);
        }
    }

    /// <summary>As an image, an SVG can run nothing and shares no ids with the page.</summary>
    public static Markup Image(Func<Figure> draw)
    {
        (Picture? picture, string? reason) = Of(() => Picture.Render(new(IsSvg: true, Title: ""), draw));
        if (picture is null)
            return Markup.Paragraph(reason);
        Markup source = Markup.Trusted($"data:image/svg+xml;base64,{Convert.ToBase64String(picture.Bytes)}");
        return Markup.Of($"<img alt=\"{picture.Title}\" src=\"{source}\">");
    }
}
