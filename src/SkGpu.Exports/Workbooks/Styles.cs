using System.Drawing;
using SpreadCheetah.Styling;

namespace SkGpu.Exports.Workbooks;

/// <summary>How the workbook's cells look.</summary>
internal static class Styles
{
    /// <summary>What is typed into such a cell stays text, even =1+1 or 3-5.</summary>
    public static Style Level => new()
    {
        Format = NumberFormat.Standard(StandardNumberFormat.Text),
        Alignment = { Horizontal = HorizontalAlignment.Right },
    };

    public static Style Indented => new() { Alignment = { Horizontal = HorizontalAlignment.Left, Indent = 1 } };

    public static Style Title => new() { Font = { Bold = true, Size = 14 } };

    public static Style Header(HorizontalAlignment alignment) => new()
    {
        Font = { Bold = true },
        Fill = { Color = Color.FromArgb(221, 230, 240) },
        Alignment = { Horizontal = alignment, Indent = alignment == HorizontalAlignment.Left ? 1 : 0 },
    };

    public static Style Input(InputKind kind)
    {
        Style style = kind.IsCategory ? Level : new();
        style.Fill.Color = Color.FromArgb(255, 249, 219);
        return style;
    }
}
