using System.Text;
using SkGpu.Reports.Html;
using SkGpu.Reports.Pictures;

namespace SkGpu.Reports;

/// <summary>One HTML file about one or more models.</summary>
/// <param name="Bytes">The file.</param>
/// <param name="HasExplorer">Whether every model is embedded.</param>
/// <param name="Warnings">Those on the page, and why any model is not embedded.</param>
internal sealed record Report(byte[] Bytes, bool HasExplorer, IReadOnlyList<string> Warnings)
{
    /// <param name="views">One for each output. They share their inputs, and the first is the objective.</param>
    /// <param name="search">What makes a setting the best.</param>
    /// <param name="reading">What was said of the table as it was read, if the models were fitted just now.</param>
    public static Report Of(IReadOnlyList<Viewpoint> views, OptimizeOptions search, IReadOnlyList<string> reading)
    {
        var decision = new Decision(views, search);
        ModelSection[] sections = [.. views.Select(view => new ModelSection(view))];
        Viewpoint[] explored = [.. views.Where((_, i) => sections[i].Obstacle is null)];
        string Named(ModelSection section, string text) => sections.Length > 1 ? $"{section.Response}: {text}" : text;
        string[] warnings =
            [.. sections.SelectMany(section => section.Warnings.Select(text => Named(section, text))), .. decision.Warnings];
        string title = $"Model of {Words.List(views.Select(view => view.Response))}";
        (string Id, string Name)[] places =
        [
            ("best", "Best setting"), .. explored.Length > 0 ? [("explorer", "Explorer")] : ((string, string)[])[],
            .. sections.Select((section, i) => ($"model-{i + 1}", $"The model of {section.Response}")), ("rows", "Rows used"),
        ];
        Markup body = Markup.Of($"""
            <h1>{title}</h1>
            <nav>{places.Select(place => Markup.Of($"<a href=\"#{place.Id}\">{place.Name}</a>"))}</nav>
            {WarningList(warnings)}
            <section id="best">{decision.Write()}</section>
            {(explored.Length > 0 ? Explorer(explored, decision) : Markup.Empty)}
            {sections.Select((section, i) => section.Write($"model-{i + 1}"))}
            <section id="rows" class="rows">{RowsSection.Write(views, reading)}</section>
            """);
        IEnumerable<string> obstacles = sections.Where(section => section.Obstacle is not null).Select(section =>
            Named(section, $"The report has fixed slices and no explorer for this model, because {section.Obstacle}."));
        Markup page = Page.Of(title, body, explored.Select(view => view.Model));
        return new(Encoding.UTF8.GetBytes(page.ToString()), explored.Length == views.Count, [.. warnings, .. obstacles]);
    }

    private static Markup WarningList(string[] warnings) => warnings.Length == 0
        ? Markup.Of($"<p class=\"aside\">There are no warnings.</p>")
        : Markup.Of($"<ul class=\"warnings\">{warnings.Select(warning => Markup.Of($"<li>{warning}</li>"))}</ul>");

    private static Markup Explorer(Viewpoint[] views, Decision decision) => Markup.Of($"""
        <section id="explorer"><h2>Explorer</h2>
        <div class="explorer"><script type="application/json">{ExplorerData.Write(views, decision)}</script>
        <div class="fixed"><p>These slices are fixed, because this viewer cannot run the explorer.</p>
        {views.Select(view => Attempt.Image(() => Slices.OfMean(view)))}</div></div></section>
        """);
}
