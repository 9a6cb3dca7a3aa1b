using System.Globalization;

namespace SkGpu.Analysis;

/// <summary>
/// Reads an uncertain input as the command takes it: <c>NAME=DISTRIBUTION:PARAMETER:…</c> or <c>NAME=A:WEIGHT|B:WEIGHT</c>.
/// </summary>
internal static class UncertainText
{
    private static readonly (string Form, Func<string, double[], UncertainInput> Create)[] Forms =
    [
        ("normal:MEAN:SD", (name, p) => UncertainInput.Normal(name, p[0], p[1])),
        ("lognormal:MEAN:SD", (name, p) => UncertainInput.LogNormal(name, p[0], p[1])),
        ("uniform:LOW:HIGH", (name, p) => UncertainInput.Uniform(name, p[0], p[1])),
        ("loguniform:LOW:HIGH", (name, p) => UncertainInput.LogUniform(name, p[0], p[1])),
        ("triangular:LOW:MODE:HIGH", (name, p) => UncertainInput.Triangular(name, p[0], p[1], p[2])),
        ("pert:LOW:MODE:HIGH", (name, p) => UncertainInput.Pert(name, p[0], p[1], p[2])),
        ("beta:ALPHA:BETA", (name, p) => UncertainInput.Beta(name, p[0], p[1])),
        ("beta:ALPHA:BETA:LOW:HIGH", (name, p) => UncertainInput.Beta(name, p[0], p[1], p[2], p[3])),
        ("gamma:SHAPE:SCALE", (name, p) => UncertainInput.Gamma(name, p[0], p[1])),
        ("exponential:MEAN", (name, p) => UncertainInput.Exponential(name, p[0])),
        ("weibull:SHAPE:SCALE", (name, p) => UncertainInput.Weibull(name, p[0], p[1])),
        ("poisson:MEAN", (name, p) => UncertainInput.Poisson(name, p[0])),
        ("binomial:TRIALS:P", (name, p) => UncertainInput.Binomial(name, double.IsInteger(p[0]) ? (int)p[0] : 0, p[1])),
    ];

    /// <summary>Whether what follows the name is a distribution or a list, however wrong its numbers are.</summary>
    public static bool IsDistribution(string value) => value.Contains('|') || FormsOf(value.Split(':')[0]).Length > 0;

    public static UncertainInput Parse(string text)
    {
        int at = text.LastIndexOf('=');
        return at > 0
            ? Parse(text[..at].Trim(), text[(at + 1)..].Trim())
            : throw new BadInputException($"'{text}' needs a name and '='. For example: rate=normal:2:0.2.");
    }

    public static UncertainInput Parse(string name, string value)
    {
        if (value.Contains('|'))
            return ParseWeights(name, value.Split('|'));
        string[] parts = value.Split(':', StringSplitOptions.TrimEntries);
        (string Form, Func<string, double[], UncertainInput> Create)[] forms = FormsOf(parts[0]);
        if (forms.Length == 0)
        {
            throw new BadInputException($"'{name}': '{parts[0]}' is not a distribution. Give levels with weights, as in " +
                $"a:0.7|b:0.3, or one of {string.Join(", ", Forms.Select(each => each.Form))}.");
        }
        double[] Numbers(Range range) => Array.ConvertAll(parts[range], part => Number(name, part));
        int Size(string form) => form.Split(':').Length;
        if (Array.Find(forms, each => Size(each.Form) == parts.Length).Create is { } whole)
            return whole(name, Numbers(1..));
        if (Array.Find(forms, each => Size(each.Form) == parts.Length - 2).Create is not { } cut)
            throw new BadInputException($"'{name}': write '{value}' as {string.Join(" or ", forms.Select(each => each.Form))}.");
        double End(string part, double open) => part.Length == 0 ? open : Number(name, part);
        return cut(name, Numbers(1..^2))
            .Truncated(End(parts[^2], double.NegativeInfinity), End(parts[^1], double.PositiveInfinity));
    }

    private static (string Form, Func<string, double[], UncertainInput> Create)[] FormsOf(string word) =>
        Array.FindAll(Forms, each => each.Form.StartsWith($"{word.Trim()}:", StringComparison.OrdinalIgnoreCase));

    private static UncertainInput ParseWeights(string name, string[] choices)
    {
        int weighted = choices.Count(choice => choice.Contains(':'));
        if (weighted > 0 && weighted < choices.Length)
            throw new BadInputException($"'{name}': give every level a weight, as in a:0.7|b:0.3, or none, as in a|b.");
        return UncertainInput.Weighted(name, choices.Select(choice => choice.LastIndexOf(':') is >= 0 and int at
            ? KeyValuePair.Create(choice[..at].Trim(), Number(name, choice[(at + 1)..]))
            : KeyValuePair.Create(choice.Trim(), 1.0)));
    }

    private static double Number(string name, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new BadInputException($"'{name}': '{text}' is not a finite number.");
}
