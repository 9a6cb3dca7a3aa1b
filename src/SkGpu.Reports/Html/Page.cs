using System.Text;

namespace SkGpu.Reports.Html;

/// <summary>The document around a report. It loads nothing, and its policy lets no script run but its own.</summary>
internal static class Page
{
    private static readonly string[] Scripts =
    [
        "numbers.js", "charts.js", "predictor.js", "inputs.js", "constraints.js",
        "controls.js", "slices.js", "contours.js", "map.js", "explorer.js",
    ];

    /// <summary>The explorer, with the correlation functions of these models.</summary>
    public static string Script(IEnumerable<KrigingModel> explored) =>
        string.Concat(["\"use strict\";\n", CorrelationScript.Of(explored), .. Scripts.Select(Asset.Text)])
            .ReplaceLineEndings("\n");

    public static Markup Of(string title, Markup body, IEnumerable<KrigingModel> explored)
    {
        string script = Script(explored);
        string style = Asset.Text("report.css").ReplaceLineEndings("\n");
        string policy = $"default-src 'none'; img-src data:; base-uri 'none'; script-src {Hash(script)}; style-src {Hash(style)}";
        return Markup.Of($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{Markup.Trusted(policy)}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{title}</title>
            <style>{Markup.Trusted(style)}</style>
            </head>
            <body>
            <main>{body}</main>
            <footer>Made by SkGpu {typeof(Page).Assembly.GetName().Version!.ToString(3)}</footer>
            <script>{Markup.Trusted(script)}</script>
            </body>
            </html>

            """);
    }

    private static string Hash(string text) =>
        $"'sha256-{Convert.ToBase64String(Sha256.Of(Encoding.UTF8.GetBytes(text)))}'";
}
