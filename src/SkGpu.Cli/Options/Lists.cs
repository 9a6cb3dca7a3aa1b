using System.Globalization;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>The small languages of option values: lists, and lists by name.</summary>
internal static class Lists
{
    /// <summary>Splits at commas. A word may start with a name in double quotes, as in CSV, which keeps its commas.</summary>
    public static string[]? Words(string? text) => text is null ? null : NameList.Split(text);

    /// <summary>The same, with null for a place that is empty or holds "-".</summary>
    public static string?[]? Places(string? text) => Words(text)?.Select(word => word is "" or "-" ? null : word).ToArray();

    public static double[]? Numbers(string? text, string option) => Words(text)?.Select(word => Number(word, option)).ToArray();

    public static double Number(string text, string option) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new BadInputException($"{option}: '{text}' is not a finite number.");

    /// <summary>Splits <c>a=…,b=…</c> into names and values, in the order given.</summary>
    public static (string Name, string Value)[] Pairs(string text, string option, string example) =>
        [.. Words(text)!.Select(part => Pair(part, option, example, []))];

    /// <summary>
    /// Splits after one of some known names; or else at the last '=', since a name may hold that sign. So may a level, so a list
    /// of choices starts after the first.
    /// </summary>
    public static (string Name, string Value) Pair(string part, string option, string example, IReadOnlyList<string> names)
    {
        int first = part.IndexOf('=');
        int usual = part.LastIndexOf('|') > first ? first : part.LastIndexOf('=');
        int at = names.Where(name => part.StartsWith(name + "=", StringComparison.OrdinalIgnoreCase))
            .Select(name => name.Length).DefaultIfEmpty(usual).Max();
        return at > 0
            ? (part[..at].Trim(), part[(at + 1)..].Trim())
            : throw new BadInputException($"{option}: '{part}' needs a name and '='. For example: {example}.");
    }

    /// <summary>A level by its name, or a number.</summary>
    public static double Value(string text, InputKind kind, string option) =>
        kind.TryValueOf(text) ?? throw new BadInputException(
            $"{option}: '{text}' is not {(kind.IsCategory ? $"one of the levels {kind.Listing()}" : "a finite number")}.");

    /// <summary>Reads <c>a=1,b=level</c> as the value of each input that it names.</summary>
    public static Dictionary<int, double> Held(string? text, string option, Observations data)
    {
        var held = new Dictionary<int, double>();
        foreach (string word in Words(text) ?? [])
        {
            (string name, string value) = Pair(word, option, $"{data.InputNames[0]}=0.5", data.InputNames);
            int input = IndexOf(name, data.InputNames, option);
            if (!held.TryAdd(input, Value(value, data.InputKinds[input], option)))
                throw new BadInputException($"{option}: '{name}' is given twice.");
        }
        return held;
    }

    /// <summary>The place of a name among the inputs. An exact match wins over one in another case or with a unit.</summary>
    public static int IndexOf(string name, IReadOnlyList<string> names, string option)
    {
        int index = names.ToList().IndexOf(name) is >= 0 and int exact ? exact : ColumnNames.Find(names, name);
        return index >= 0 ? index : throw new BadInputException($"{option}: '{name}' is not one of {string.Join(", ", names)}.");
    }
}
