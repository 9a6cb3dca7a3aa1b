using System.Text.Json;
using SkGpu.Cli.Options;
using SkGpu.Numerics;
using SkGpu.Storage;

namespace SkGpu.Cli.Output;

/// <summary>The best setting in plain words, as a table's row, and as JSON.</summary>
internal sealed class AnswerReport(Optimum best)
{
    private readonly SettingReport settings = new(best.Region);

    private string Objective => best.Goal.Response;

    private string[] Uncertain => Array.ConvertAll(best.Uncertain, input => best.Region[input].Name);

    /// <summary>What is optimised, in words.</summary>
    private string Measure => best.Quantile is { } level ? $"{level * 100:0.######}% quantile of {Objective}" : Objective;

    private string Level => $"{best.Level * 100:0.###}%";

    /// <summary>
    /// The inputs; the objective's figures; those of other outputs, after their names; and each limit's probability.
    /// </summary>
    public (string Name, Array Values)[] Table()
    {
        Setting[] row = [best.Setting];
        IEnumerable<string> others = best.Setting.Outputs.Select(output => output.Name).Where(name => name != Objective);
        return PointOptions.Table([.. best.Region.Select(input => input.Name)], [.. best.Region.Select(input => input.Kind)],
            [[.. best.Point]],
            [
                .. SettingReport.Columns(row, Objective, prefix: ""),
                .. others.SelectMany(name => SettingReport.Columns(row, name, $"{name}_")),
                .. SettingReport.ConstraintColumns(row),
            ]);
    }

    public void Write(Utf8JsonWriter json)
    {
        json.WriteString("response", Objective);
        json.WriteString("goal", best.Goal.IsMaximum ? "maximize" : "minimize");
        settings.Write(json, best.Setting);
        SettingReport.WriteFigures(json, best.Setting[Objective]);
        json.WriteNumber("level", best.Level);
        json.WriteNumber("confidence", best.Confidence);
        json.WriteOptional("quantile", best.Quantile);
        json.WriteStrings("uncertain", best.Uncertain.Length > 0 ? Uncertain : null);
        json.WriteObject("contenders", () => best.Contenders.ToList().ForEach(range => WriteContenders(json, range)));
        json.WriteObjects("runnersUp", best.RunnersUp, rival =>
        {
            settings.Write(json, rival.Setting);
            json.WriteObject("difference",
                () => SettingReport.WriteFigures(json, new(Objective, rival.Difference, rival.DifferenceInterval)));
            json.WriteNumber("probabilityBetter", rival.ProbabilityBetter);
        });
    }

    /// <summary>All of it: the setting, its outputs, its constraints and its runners-up.</summary>
    public string Words() => Text.Paragraphs(Headline(), Draws(), Inputs(), Evidence());

    /// <summary>What follows the setting itself.</summary>
    public string Evidence() => Text.Paragraphs(Outputs(), Constraints(), RunnersUp());

    private static void WriteContenders(Utf8JsonWriter json, InputRange range)
    {
        json.WriteStartArray(range.Name);
        foreach (double value in range.Kind.Form == InputForm.Category ? range.Choices : [range.Lower, range.Upper])
            SettingReport.WriteValue(json, range.Kind, value);
        json.WriteEndArray();
    }

    private string Headline()
    {
        OutputEstimate objective = best.Setting[Objective];
        string figure = $"{SettingReport.Mean(objective)}, with standard error {Text.Number(Math.Sqrt(best.Prediction.Mse))} " +
            $"({Level} interval {SettingReport.Interval(objective)}).";
        string headline = best.Setting.IsFeasible
            ? $"The {(best.Goal.IsMaximum ? "highest" : "lowest")} predicted {Measure}" +
                $"{(best.Setting.Constraints.Count > 0 ? " within the constraints" : "")} is {figure}"
            : $"No setting meets the constraints. At the one that comes nearest, {Measure} is {figure}";
        return best.Setting.IsAwayFromData
            ? $"{headline}\nThis setting lies away from all the runs, so that is an extrapolation."
            : headline;
    }

    private string? Draws() => best.Uncertain.Length == 0 ? null
        : $"  Outputs are taken over draws of {Tables.Wording.List(Uncertain)}. The tables give the median of the draws.";

    private string Inputs()
    {
        if (!best.Setting.IsFeasible)
        {
            return Text.Table(best.Region.Zip(settings.Values(best.Setting), (input, value) => (string[])[input.Name, value])
                .Prepend(["Input", "Nearest"]));
        }
        string Span(InputRange range, int input) => best.Uncertain.Contains(input) ? "(uncertain)"
            : range.Kind.IsCategory
            ? string.Join(", ", range.Choices.Select(range.Kind.Format))
            : string.Join(" to ", new[] { settings.Value(input, range.Lower), settings.Value(input, range.Upper) }.Distinct());
        string[] Row(InputRange range, int input) => [range.Name, settings.Value(input, best.Point[input]), Span(range, input)];
        return Text.Table(best.Contenders.Select(Row).Prepend(["Input", "Best", "Contenders"])) +
            "\n  Contenders are the settings whose interval reaches the best mean. " +
            "More runs among them would sharpen the answer.";
    }

    private string? Outputs() => best.Setting.Outputs.Count == 1 ? null : Text.Table(best.Setting.Outputs
        .Select(output => (string[])[output.Name == Objective ? Measure : output.Name, SettingReport.Mean(output),
            SettingReport.Interval(output)])
        .Prepend(["Output", "Mean", $"{Level} interval"]));

    private string Constraints() => string.Join('\n', best.Setting.Constraints.Select(chance =>
        $"  {chance.Constraint} holds with probability {SettingReport.Chance(chance.Probability)}" +
        (chance.Holds ? "." : $", short of the {best.Confidence * 100:0.###}% that is asked for."))) +
        (best.Setting.HasTiedLimits
            ? $"\n  All hold at once with probability {SettingReport.Chance(best.Setting.ProbabilityFeasible)}."
            : "");

    private string? RunnersUp()
    {
        if (!best.Setting.IsFeasible || best.Region.All(input => input.Width == 0))
            return null;
        if (best.RunnersUp.Count == 0)
            return "No runner-up: compared directly with this setting, every other choice and local optimum is ruled out.";

        static string Signed(double value) => $"{(value > 0 ? "+" : "")}{Readable.Number(value, 3)}";
        int[] varying = [.. Enumerable.Range(0, best.Region.Length).Where(input => best.Region[input].Width > 0)];
        string[] Row(RunnerUp rival) =>
        [
            .. varying.Select(input => settings.Value(input, rival.Setting.Point[input])),
            SettingReport.Mean(rival.Setting[Objective]),
            $"{Signed(rival.Difference.Mean)} " +
                $"({Signed(rival.DifferenceInterval.Lower)} to {Signed(rival.DifferenceInterval.Upper)})",
            .. rival.Setting.Constraints.Select(chance => SettingReport.Chance(chance.Probability)),
            SettingReport.Chance(rival.ProbabilityBetter),
            rival.Setting.IsAwayFromData ? "away from the runs" : "",
        ];
        string[] head =
        [
            .. varying.Select(input => best.Region[input].Name), Objective, $"Difference ({Level} interval)",
            .. best.Setting.Constraints.Select(chance => chance.Constraint), "Chance it is better",
        ];
        return $"The data cannot rule out {(best.RunnersUp.Count == 1 ? "this runner-up" : "these runners-up")}:\n" +
            Text.Table(best.RunnersUp.Select(Row).Prepend(head), textColumns: 0);
    }
}
