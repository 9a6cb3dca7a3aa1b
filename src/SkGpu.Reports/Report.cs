using System.Security.Cryptography;
using System.Text;
using SkGpu.Reports.Html;
using SkGpu.Reports.Pictures;

namespace SkGpu.Reports;

/// <summary>One HTML file about one or more models. It loads nothing, and its policy lets no script run but its own.</summary>
/// <param name="Bytes">The file.</param>
/// <param name="HasExplorer">Whether every model is embedded.</param>
/// <param name="Warnings">Those on the page, and why any model is not embedded.</param>
internal sealed record Report(byte[] Bytes, bool HasExplorer, IReadOnlyList<string> Warnings)
{
    private static readonly string[] Scripts = ["predictor.js", "charts.js", "explorer.js"];

    public static Report Of(IReadOnlyList<Viewpoint> views)
    {
        ModelSection[] sections = [.. views.Select(view => new ModelSection(view))];
        IEnumerable<KrigingModel> explored = views.Where((_, i) => sections[i].Obstacle is null).Select(view => view.Model);
        string[] scripts = ["\"use strict\";\n", CorrelationScript.Of(explored), .. Scripts.Select(Asset.Text)];
        string script = string.Concat(scripts).ReplaceLineEndings("\n");
        string style = Asset.Text("report.css").ReplaceLineEndings("\n");
        string policy = $"default-src 'none'; img-src data:; base-uri 'none'; script-src {Hash(script)}; style-src {Hash(style)}";
        Markup contents = sections.Length == 1 ? Markup.Empty
            : Markup.Of(
                $"<nav>{sections.Select((section, i) => Markup.Of($"<a href=\"#model-{i + 1}\">{section.Response}</a>"))}</nav>");
        Markup page = Markup.Of($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{Markup.Trusted(policy)}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>Model of {string.Join(", ", sections.Select(section => section.Response))}</title>
            <style>{Markup.Trusted(style)}</style>
            </head>
            <body>
            {contents}
            <main>{sections.Select((section, i) => section.Write($"model-{i + 1}"))}</main>
            <footer>Made by SkGpu {typeof(Report).Assembly.GetName().Version!.ToString(3)}</footer>
            <script>{Markup.Trusted(script)}</script>
            </body>
            </html>

            """);
        IEnumerable<string> warnings = from section in sections
                                       from warning in section.Warnings.Concat(section.Obstacle is { } why
                                           ? [$"The report has fixed slices and no explorer for this model, because {why}."] : [])
                                       select sections.Length > 1 ? $"{section.Response}: {warning}" : warning;
        return new(Encoding.UTF8.GetBytes(page.ToString()), sections.All(section => section.Obstacle is null), [.. warnings]);
    }

    private static string Hash(string text) =>
        $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";
}
