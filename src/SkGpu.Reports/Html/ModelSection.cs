using SkGpu.Reports.Drawing;
using SkGpu.Reports.Pictures;
using SkGpu.Validation;
using static SkGpu.Reports.Html.Markup;
using static SkGpu.Reports.Words;

namespace SkGpu.Reports.Html;

/// <summary>The part of a report that is about one response.</summary>
internal sealed class ModelSection
{
    private readonly Viewpoint view;
    private readonly ValidationResult? check;
    private readonly SensitivityResult? sensitivity;
    private readonly string? whyUnchecked, whyNoSensitivity;

    public ModelSection(Viewpoint view)
    {
        this.view = view;
        (check, whyUnchecked) = Attempt(() => Validator.LeaveOneOut(view.Model.Metamodel, withRegression: true, view.Context));
        (sensitivity, whyNoSensitivity) = Attempt(view.Sensitivity);
        Obstacle = view.Region.Map.Axes.Length == 0 ? "no input varies" : ExplorerData.Obstacle(view.Model);
        Warnings = [.. view.Model.Warnings.Concat(check?.Warnings ?? []).Concat(sensitivity?.Warnings ?? [])
            .Select(warning => warning.Message).Distinct()];
    }

    /// <summary>Why there are fixed slices in place of the explorer, if there are.</summary>
    public string? Obstacle { get; }

    public string[] Warnings { get; }

    public string Response => view.Response;

    public Markup Write(string id) => Of($"""
        <article id="{id}">
        <h1>Model of {Response}</h1>
        {Headline()}
        <h2>The fit in plain words</h2>
        {PlainWords.Describe(view, check, sensitivity).Select(Paragraph)}
        <h2>Warnings</h2>
        {(Warnings.Length == 0 ? Paragraph("There are no warnings.") : WarningList())}
        {Explorer()}
        <h2>Validation</h2>
        {(check is null ? Paragraph(whyUnchecked) : Validation(check))}
        <h2>Sensitivity</h2>
        {(sensitivity is null ? Paragraph(whyNoSensitivity) : Sensitivity(sensitivity))}
        {(view.Model.Noise == Noise.None ? Empty : Of($"<h2>Noise</h2>{Image(() => Slices.OfNoise(view))}"))}
        <h2>Parameters</h2>
        {Parameters()}
        </article>
        """);

    /// <summary>A part that this model cannot give is replaced by the reason.</summary>
    private static (T? Result, string? Reason) Attempt<T>(Func<T> work)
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

    private static Markup Paragraph(string? text) => Of($"<p>{text}</p>\n");

    // As an image, an SVG can run nothing and shares no ids with the page.
    private static Markup Image(Func<Figure> draw) => Attempt(() => Picture.Render(new(IsSvg: true, Title: ""), draw)) switch
    {
        ({ } picture, _) => Of(
            $"<img alt=\"{picture.Title}\" src=\"data:image/svg+xml;base64,{Trusted(Convert.ToBase64String(picture.Bytes))}\">"),
        (_, var reason) => Paragraph(reason),
    };

    private Markup WarningList() => Of($"<ul class=\"warnings\">{Warnings.Select(warning => Of($"<li>{warning}</li>"))}</ul>");

    private Markup Headline()
    {
        List<(string Value, string Name)> facts = [(FormattableString.Invariant($"{view.Model.Data.Count:N0}"), "design points")];
        if (check?.Kriging is { } score)
        {
            facts.AddRange((Number(score.Rmse, 3), "typical miss (RMSE)"),
                (PlainWords.Share(Math.Max(score.Q2, 0)), "of variation explained (Q²)"),
                (PlainWords.Share(score.Coverage), "within their 95% intervals"));
        }
        return Of($"<div class=\"facts\">{facts.Select(fact => Of($"<div><b>{fact.Value}</b>{fact.Name}</div>"))}</div>");
    }

    private Markup Explorer()
    {
        Markup slices = Image(() => Slices.OfMean(view));
        if (Obstacle is null)
        {
            return Of($"""
                <h2>Explorer</h2>
                <div class="explorer"><script type="application/json">{ExplorerData.Write(view)}</script>
                <div class="fixed"><p>These slices are fixed, because this viewer cannot run the explorer.</p>{slices}</div></div>
                """);
        }
        return Of($"""
            <h2>Slices</h2>
            <div class="fixed"><p>These slices are fixed. The page has no explorer for this model, because {Obstacle}.
            For other settings, use <code>skgpu plot</code> with <code>--at</code>.</p>
            {slices}{(view.Varying.Length > 1 ? Image(() => Contours.Draw(view, ofError: false)) : Empty)}</div>
            """);
    }

    private Markup Validation(ValidationResult result)
    {
        string trend = Names.Of(result.RegressionTrend);
        (string Name, Accuracy? Score)[] rivals =
            [("This model", result.Kriging), ($"Ordinary regression, {trend}", result.OrdinaryRegression),
                ($"Weighted regression, {trend}", result.WeightedRegression)];
        IEnumerable<string[]> rows = from rival in rivals
                                     where rival.Score is not null
                                     select (string[])[rival.Name, Number(rival.Score.Rmse),
                                         Number(rival.Score.Q2), Percent(Math.Round(rival.Score.Coverage, 3))];
        return Of($"""
            {Image(() => Residuals.Draw(view, result))}
            {Table([["Leaving one out", "RMSE", "Q²", "95% coverage"], .. rows])}
            <p class="aside">Q² is 1 for a perfect model and 0 for the average. The parameters were fitted to all the points,
            which flatters the model a little: new runs are a sterner test.</p>
            """);
    }

    private Markup Sensitivity(SensitivityResult result)
    {
        static string Estimate(double value, double error) => FormattableString.Invariant($"{value:F3} ± {error:F3}");
        IEnumerable<string[]> rows = result.Indices.OrderByDescending(index => index.Total).Select(index => (string[])
            [view.Options.Label(index.Input), Estimate(index.FirstOrder, index.FirstOrderError),
                Estimate(index.Total, index.TotalError)]);
        return result.Indices.Count == 1
            ? Paragraph($"All the variation is due to {view.Options.Label(result.Indices[0].Input)}, as nothing else varies.")
            : Of($"""
                {Image(() => Effects.Draw(view, result))}
                {Table([["Input", "First order", "Total"], .. rows])}
                <p class="aside">These are Sobol' indices, with each input uniform on its range. First order is the share
                of the variance that an input explains alone, and total adds its interactions. ± is one standard error, which
                {(result.IncludesModelError ? "includes" : "leaves out")} the model's own uncertainty.</p>
                """);
    }

    private Markup Parameters()
    {
        KrigingModel model = view.Model;
        IEnumerable<string[]> rows = model.Metamodel.Parameters.HalfDistances().Select((reach, input) => (string[])
        [
            view.Name(input), Resolving(model.DataBox.Lower[input], model.DataBox.Widths[input] / 100),
            Resolving(model.DataBox.Upper[input], model.DataBox.Widths[input] / 100), Number(model.Theta[input]),
            reach > 1000 * model.Metamodel.Problem.Box.Widths[input] ? "endless" : Number(reach, 3), model.Warps[input] == 0
                ? "none"
                : Number(model.Warps[input], 3),
        ]);
        int members = model.Metamodel.Members.Count;
        return Of($"""
            {(members > 1 ? Paragraph($"These are the parameters of the weightiest of the {members} members.") : Empty)}
            {Table([["Input", "From", "To", "θ", "Reach", "Warp"], .. rows])}
            <p class="aside">Reach is the distance at which the correlation halves. Correlation: {Names.Of(model.Correlation)}{(
                model.Shape is { } shape ? $", shape {Number(shape)}" : "")}. Noise: {Names.Of(model.Noise)}.
            τ²: {Number(model.Tau2)}{(model.Metamodel.ScaleName is { } scale ? $", on the {scale} scale" : "")}.
            Log-likelihood: {Resolving(model.LogLikelihood, 0.01)}.</p>
            """);
    }
}
