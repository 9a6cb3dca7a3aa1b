using System.Text.Json;
using SkGpu.Cli.Options;
using SkGpu.Storage;

namespace SkGpu.Cli.Output;

/// <summary>A Pareto set in words, as a table, and as JSON.</summary>
internal sealed class TradeOffReport(TradeOff front)
{
    private readonly SettingReport report = new(front.Region);
    private readonly Setting[] settings = [.. front.Points.Select(point => point.Setting)];

    /// <summary>The goals' outputs come first, and then any others.</summary>
    public (string Name, Array Values)[] Table()
    {
        IEnumerable<string> outputs = front.Goals.Select(goal => goal.Response)
            .Union(settings[0].Outputs.Select(each => each.Name));
        return PointOptions.Table([.. front.Region.Select(input => input.Name)], [.. front.Region.Select(input => input.Kind)],
            Array.ConvertAll(settings, setting => setting.Point.ToArray()),
            [
                .. outputs.SelectMany(name => SettingReport.Columns(settings, name, $"{name}_")),
                .. SettingReport.ConstraintColumns(settings),
                ("probability_not_dominated", front.Points.Select(point => point.ProbabilityNotDominated).ToArray()),
                ("away_from_data", Array.ConvertAll(settings, setting => setting.IsAwayFromData ? 1.0 : 0)),
            ]);
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteStrings("minimize", front.Goals.Where(goal => !goal.IsMaximum).Select(goal => goal.Response));
        json.WriteStrings("maximize", front.Goals.Where(goal => goal.IsMaximum).Select(goal => goal.Response));
        json.WriteNumber("level", front.Level);
        json.WriteBoolean("feasible", settings[0].IsFeasible);
        json.WriteObjects("settings", front.Points, point =>
        {
            report.Write(json, point.Setting);
            json.WriteNumber("probabilityNotDominated", point.ProbabilityNotDominated);
        });
    }

    public string Words()
    {
        string goals = string.Join(" and ", front.Goals.Select(goal => $"{(goal.IsMaximum ? "high" : "low")} {goal.Response}"));
        string headline = !settings[0].IsFeasible ? "No setting meets the constraints. This one comes nearest."
            : settings.Length == 1 ? $"There is nothing to trade: one setting is the best for {goals}."
            : $"{settings.Length} settings span the trade-off between {goals}.";
        string[] head =
        [
            .. front.Region.Select(input => input.Name),
            .. front.Goals.SelectMany(goal => (string[])[goal.Response, $"{front.Level * 100:0.###}% interval"]),
            .. settings[0].Constraints.Select(chance => chance.Constraint), "Not dominated",
        ];
        return Text.Paragraphs(headline, Text.Table(front.Points.Select(Row).Prepend(head), textColumns: 0) +
            "\n  Not dominated is the chance that no setting here, or a step from one, is truly better in every goal.");
    }

    private string[] Row(ParetoPoint point) =>
    [
        .. report.Values(point.Setting),
        .. front.Goals.Select(goal => point.Setting[goal.Response])
            .SelectMany(output => (string[])[SettingReport.Mean(output), SettingReport.Interval(output)]),
        .. point.Setting.Constraints.Select(chance => SettingReport.Chance(chance.Probability)),
        SettingReport.Chance(point.ProbabilityNotDominated),
        point.Setting.IsAwayFromData ? "away from the runs" : "",
    ];
}
