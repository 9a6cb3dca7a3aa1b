using SkGpu.Designs;
using SkGpu.Reports.Pictures;
using static SkGpu.Reports.Html.Markup;
using static SkGpu.Reports.Words;

namespace SkGpu.Reports.Html;

/// <summary>The part of a report that gives the best setting, and the runners-up that the data cannot rule out.</summary>
internal sealed class Decision
{
    private readonly OptimizeOptions search;
    private readonly string? whyNone;

    /// <param name="views">The first is the objective.</param>
    /// <param name="search">What makes a setting the best.</param>
    public Decision(IReadOnlyList<Viewpoint> views, OptimizeOptions search)
    {
        (Views, this.search) = ([.. views], search);
        var models = new ModelSet(views.Select(view => view.Model));
        Constraints = ConstraintSet.Resolve(search.Constraints, Objective.Region.Ranges, models.Responses);
        RunContext context = Objective.Context;
        (Best, whyNone) = Attempt.Of(() =>
            models.Optimize(models.Responses[0], search, context.Device, context.Progress, context.Cancellation));
    }

    public Viewpoint[] Views { get; }

    public ConstraintSet Constraints { get; }

    public double Confidence => search.Confidence;

    public Optimum? Best { get; }

    public string NameOfBest =>
        Best is { Setting.IsFeasible: false } ? "nearest setting" : $"best setting ({Direction} {Objective.Response})";

    public IEnumerable<string> Warnings =>
        Best?.Warnings.Select(warning => warning.Message) ?? [whyNone!];

    private Viewpoint Objective => Views[0];

    private string Direction => search.Maximize ? "highest" : "lowest";

    public Markup Write() => Best is null ? Of($"<h2>Best setting</h2>{Paragraph(whyNone)}") : Of($"""
        <h2>Best setting</h2>
        {Paragraph(Headline(Best))}
        <div class="beside">{Inputs(Best)}{Outputs(Best.Setting)}</div>
        {Best.Setting.Constraints.Select(chance => Paragraph(Verdict(chance)))}
        {(Best.Setting.HasTiedLimits ? Paragraph(JointVerdict(Best.Setting)) : Empty)}
        {RunnersUp(Best)}
        <p class="aside">{(Best.Setting.IsFeasible ? "Contenders are the settings whose interval reaches the best mean." : "")}
        For another goal, give <code>skgpu report</code> <code>--minimize</code> or <code>--maximize</code> with an output's name,
        and <code>--subject-to</code>.</p>
        """);

    private static string Mean(OutputEstimate output) => Within(output, output.Prediction.Mean);

    private static string Within(OutputEstimate output, double value) =>
        Resolving(value, Math.Max(output.Interval.Upper - output.Interval.Lower, 1e-5 * Math.Abs(value)));

    private static string JointVerdict(Setting setting) =>
        $"All hold at once with probability {Chance(setting.ProbabilityFeasible)}.";

    private static string FromTo(params string[] ends) => string.Join(" to ", ends.Distinct());

    private string Headline(Optimum best)
    {
        string limits = search.Constraints.Count == 0 ? "" : List(search.Constraints.Select(constraint => constraint.ToString()));
        string mean = Mean(best.Setting.Outputs[0]);
        string answer = best.Setting.IsFeasible
            ? $"The {Direction} predicted {Objective.Response}" +
                $"{(limits == "" ? "" : $" with {limits}")} is {mean}."
            : $"No setting meets {limits}. At the one that comes nearest, {Objective.Response} is {mean}.";
        return best.Setting.IsAwayFromData ? $"{answer} This setting lies away from all the runs." : answer;
    }

    private Markup Inputs(Optimum best)
    {
        string Contenders(int input) => best.Contenders[input] is var range && range.Kind.IsCategory
            ? string.Join(", ", range.Choices.Select(range.Kind.Format))
            : FromTo(Objective.Show(input, range.Lower), Objective.Show(input, range.Upper));
        IEnumerable<string[]> rows =
            best.Point.Select((value, input) => (string[])[Objective.Name(input), Objective.Show(input, value)]);
        return best.Setting.IsFeasible
            ? Table([["Input", "Best", "Contenders"], .. rows.Select((row, input) => (string[])[.. row, Contenders(input)])])
            : Table([["Input", "Nearest"], .. rows]);
    }

    private Markup Outputs(Setting setting)
    {
        IEnumerable<string[]> rows = Views.Zip(setting.Outputs, (view, output) => (string[])
            [view.Response, Mean(output), FromTo(Within(output, output.Interval.Lower), Within(output, output.Interval.Upper))]);
        return Table([["Output", "Mean", $"{Percent(search.Level)} interval"], .. rows]);
    }

    private string Verdict(ConstraintChance chance) =>
        $"{chance.Constraint} holds with probability {Chance(chance.Probability)}" +
        (chance.Holds ? "." : $", short of the {Percent(Confidence)} that is asked for.");

    private Markup RunnersUp(Optimum best)
    {
        if (best.RunnersUp.Count == 0)
            return Empty;
        string[] Row(RunnerUp rival) =>
        [
            .. Objective.Varying.Select(input => Objective.Show(input, rival.Setting.Point[input])),
            Mean(rival.Setting.Outputs[0]), .. rival.Setting.Constraints.Select(chance => Chance(chance.Probability)),
            Chance(rival.ProbabilityBetter), rival.Setting.IsAwayFromData ? "away from the runs" : "",
        ];
        string[] heading =
        [
            .. Objective.Varying.Select(Objective.Name), Objective.Response,
            .. best.Setting.Constraints.Select(chance => chance.Constraint), "Chance it is better", "",
        ];
        return Of($"""
            <p>The data cannot rule out {(best.RunnersUp.Count == 1 ? "this runner-up" : "these runners-up")}:</p>
            {Table([heading, .. best.RunnersUp.Select(Row)])}
            """);
    }
}
