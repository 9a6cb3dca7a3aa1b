using System.Globalization;
using System.Net;

namespace SkGpu.Reports.Html;

/// <summary>HTML that is safe by construction: whatever fills a hole is escaped, unless it is markup already.</summary>
internal sealed class Markup
{
    private readonly string html;

    private Markup(string html) => this.html = html;

    public static Markup Empty { get; } = new("");

    public static Markup Of(FormattableString template) =>
        new(string.Format(CultureInfo.InvariantCulture, template.Format, [.. template.GetArguments().Select(Fill)]));

    /// <summary>For this assembly's own scripts and styles, and for JSON whose encoder escapes the characters of HTML.</summary>
    public static Markup Trusted(string html) => new(html);

    /// <summary>The first row is the heading. The first column is text, and the others are numbers.</summary>
    public static Markup Table(IEnumerable<string[]> rows) => Of($"""
        <div class="table"><table>{rows.Select((cells, row) =>
            Of($"<tr>{cells.Select(cell => row == 0 ? Of($"<th>{cell}</th>") : Of($"<td>{cell}</td>"))}</tr>\n"))}</table></div>
        """);

    public static Markup Paragraph(string? text) => Of($"<p>{text}</p>\n");

    public override string ToString() => html;

    private static object? Fill(object? value) => value switch
    {
        Markup or double or int => value,
        IEnumerable<Markup> parts => string.Concat(parts),
        _ => WebUtility.HtmlEncode(Words.Printable(value?.ToString() ?? "")),
    };
}
