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
        (check, whyUnchecked) = Attempt.Of(() => Validator.LeaveOneOut(view.Model.Metamodel, withRegression: true, view.Context));
        (sensitivity, whyNoSensitivity) = Attempt.Of(view.Sensitivity);
        Obstacle = view.Region.Map.Axes.Length == 0 ? "no input varies" : OutputData.Obstacle(view.Model);
        Warnings = [.. view.Model.Warnings.Concat(check?.Warnings ?? []).Concat(sensitivity?.Warnings ?? [])
            .Select(warning => warning.Message).Distinct()];
    }

    /// <summary>Why there are fixed slices in place of the explorer, if there are.</summary>
    public string? Obstacle { get; }

    public string[] Warnings { get; }

    public string Response => view.Response;

    public Markup Write(string id) => Of($"""
        <article id="{id}">
        <h2>The model of {Response}</h2>
        {Headline()}
        {PlainWords.Describe(view, check, sensitivity).Select(Paragraph)}
        {JointSection.Write(view)}
        {(Obstacle is null ? Empty : FixedSlices())}
        <h3>Validation</h3>
        {(check is null ? Paragraph(whyUnchecked) : Validation(check))}
        <h3>Sensitivity</h3>
        {(sensitivity is null ? Paragraph(whyNoSensitivity) : Sensitivity(sensitivity))}
        {(view.Model.Noise == Noise.None ? Empty : Of($"<h3>Noise</h3>{Attempt.Image(() => Slices.OfNoise(view))}"))}
        <h3>Parameters</h3>
        {Parameters()}
        </article>
        """);

    private Markup Headline()
    {
        int points = view.Model.Metamodel.Runs.Count;
        List<(string Value, string Name)> facts = [(FormattableString.Invariant($"{points:N0}"), "design points")];
        if (check?.Kriging is { } score)
        {
            facts.AddRange((Number(score.Rmse, 3), "typical miss (RMSE)"),
                (PlainWords.Share(Math.Max(score.Q2, 0)), "of variation explained (Q²)"),
                (PlainWords.Share(score.Coverage), "within their 95% intervals"));
        }
        return Of($"<div class=\"facts\">{facts.Select(fact => Of($"<div><b>{fact.Value}</b>{fact.Name}</div>"))}</div>");
    }

    private Markup Parameters() => view.Model.Options.Fidelity is not null ? FidelitySection.Levels(view)
        : view.Model.Regimes.Count > 0 ? RegimeTables.Write(view.Model)
        : ParameterTables.Write(view);

    private Markup FixedSlices() => Of($"""
        <h3>Slices</h3>
        <div class="fixed"><p>These slices are fixed. The page has no explorer for this model, because {Obstacle}.
        For other settings, use <code>skgpu plot</code> with <code>--at</code>.</p>
        {Attempt.Image(() => Slices.OfMean(view))}
        {(view.Varying.Length > 1 ? Attempt.Image(() => Contours.Draw(view, ofError: false)) : Empty)}</div>
        """);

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
            {Attempt.Image(() => Residuals.Draw(view, result))}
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
                {Attempt.Image(() => Effects.Draw(view, result))}
                {Table([["Input", "First order", "Total"], .. rows])}
                <p class="aside">These are Sobol' indices, with each input uniform on its range. First order is the share
                of the variance that an input explains alone, and total adds its interactions. ± is one standard error, which
                {(result.IncludesModelError ? "includes" : "leaves out")} the model's own uncertainty.</p>
                """);
    }
}
