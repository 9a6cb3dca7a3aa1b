using System.Text.Json;
using SkGpu.Numerics;
using SkGpu.Storage;

namespace SkGpu.Cli.Output;

/// <summary>Settings as words, as columns of a table, and as JSON.</summary>
/// <param name="inputs">Give the names, the kinds, and the digits that matter.</param>
internal sealed class SettingReport(IReadOnlyList<InputRange> inputs)
{
    /// <summary>In whole percents, which never claim a certainty.</summary>
    public static string Chance(double probability) =>
        probability > 0.99 ? ">99%" : probability < 0.01 ? "<1%" : Text.Percent(probability);

    /// <summary>With the digits that tell its interval's ends apart.</summary>
    public static string Mean(OutputEstimate output) => Within(output, output.Prediction.Mean);

    public static string Interval(OutputEstimate output) =>
        string.Join(" to ", new[] { Within(output, output.Interval.Lower), Within(output, output.Interval.Upper) }.Distinct());

    /// <summary>One output's mean, mse, lower and upper, each with a prefix.</summary>
    public static IEnumerable<(string Name, Array Values)> Columns(IReadOnlyList<Setting> settings, string output,
        string prefix) =>
        Figures(settings[0][output]).Select((figure, place) =>
            (prefix + figure.Name, (Array)settings.Select(setting => Figures(setting[output])[place].Value).ToArray()));

    /// <summary>
    /// The probability of each limit, numbered in the order in which they were given; and under a joint model, that of all.
    /// </summary>
    public static IEnumerable<(string Name, Array Values)> ConstraintColumns(IReadOnlyList<Setting> settings)
    {
        Array Column(Func<Setting, double> value) => settings.Select(value).ToArray();
        foreach (int place in Enumerable.Range(0, settings[0].Constraints.Count))
            yield return ($"constraint_{place + 1}_probability", Column(setting => setting.Constraints[place].Probability));
        if (settings[0].HasTiedLimits)
            yield return ("probability_feasible", Column(setting => setting.ProbabilityFeasible));
    }

    public static void WriteFigures(Utf8JsonWriter json, OutputEstimate output) =>
        Array.ForEach(Figures(output), figure => json.WriteNumber(figure.Name, figure.Value));

    /// <summary>A level as its name. A switch is 1 or 0, since scripts read a true/false column's value as a number.</summary>
    public static void WriteValue(Utf8JsonWriter json, InputKind kind, double value)
    {
        if (kind.Form == InputForm.Category)
            json.WriteStringValue(kind.Format(value));
        else
            json.WriteNumberValue(value);
    }

    public string Value(int input, double value) => inputs[input] is { IsDiscrete: true } or { Width: 0 }
        ? inputs[input].Kind.Format(value)
        : Readable.Resolving(value, inputs[input].Width / 100);

    public IEnumerable<string> Values(Setting setting) => setting.Point.Select((value, input) => Value(input, value));

    public void Write(Utf8JsonWriter json, Setting setting)
    {
        json.WriteObject("point", () =>
        {
            foreach ((InputRange input, double value) in inputs.Zip(setting.Point))
            {
                json.WritePropertyName(input.Name);
                WriteValue(json, input.Kind, value);
            }
        });
        json.WriteObject("outputs", () =>
        {
            foreach (OutputEstimate output in setting.Outputs)
                json.WriteObject(output.Name, () => WriteFigures(json, output));
        });
        json.WriteObjects("constraints", setting.Constraints, chance =>
        {
            json.WriteString("constraint", chance.Constraint);
            json.WriteNumber("probability", chance.Probability);
            json.WriteBoolean("holds", chance.Holds);
        });
        json.WriteBoolean("feasible", setting.IsFeasible);
        json.WriteNumber("probabilityFeasible", setting.ProbabilityFeasible);
        json.WriteBoolean("awayFromData", setting.IsAwayFromData);
    }

    private static string Within(OutputEstimate output, double value) =>
        Readable.Resolving(value, Math.Max(output.Interval.Upper - output.Interval.Lower, 1e-5 * Math.Abs(value)));

    private static (string Name, double Value)[] Figures(OutputEstimate output) =>
    [
        ("mean", output.Prediction.Mean), ("mse", output.Prediction.Mse),
        ("lower", output.Interval.Lower), ("upper", output.Interval.Upper),
    ];
}
