using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace SkGpu.Cli.Programs;

/// <summary>Reads the responses and derivatives that a simulator prints. What cannot be read fails the run.</summary>
internal sealed partial class PrintedOutputs(StudyOptions options)
{
    private const int LongestQuote = 120;

    private readonly bool isNamed = options.Responses.Count > 0;
    private readonly string[] names =
        [.. options.Responses.DefaultIfEmpty(Studies.RunLog.DefaultResponse), .. options.Gradients?.OfType<string>() ?? []];

    public int Count => names.Length;

    /// <summary>Numbers in order, with commas or spaces between them.</summary>
    public double[] FromLine(string line)
    {
        string[] words = [.. Separator().Split(line).Select(word => options.Joint && IsGap(word) ? "NaN" : word)];
        var numbers = new double[Count];
        bool IsNumber(string word, int place) =>
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out numbers[place]);
        if (words.Length == Count && words.Select(IsNumber).All(isNumber => isNumber))
            return numbers;
        string wanted = Count == 1 ? "one number" : $"{Count} numbers ({(isNamed ? "" : "the ")}{string.Join(", ", names)})";
        throw new InvalidDataException($"its last line is not {wanted}: '{line}'");
    }

    /// <summary>Members by name, in any order and among any others. A response with no name may be the only other one.</summary>
    public double[] FromObject(string text)
    {
        using JsonDocument document = Parse(text);
        JsonProperty[] members = [.. document.RootElement.EnumerateObject()];
        JsonProperty[] unclaimed = Array.FindAll(members, member => !names.Contains(member.Name));
        double Read(string name, int place)
        {
            if (document.RootElement.TryGetProperty(name, out JsonElement value))
                return options.Joint && value.ValueKind == JsonValueKind.Null ? double.NaN : Number(name, value);
            if (options.Joint && unclaimed.Length < members.Length)
                return double.NaN;
            bool isNameless = place == 0 && !isNamed;
            if (isNameless && unclaimed is [var only])
                return Number(only.Name, only.Value);
            string listed = members.Length == 0 ? "nothing" : string.Join(", ", members.Select(member => member.Name));
            throw new InvalidDataException(isNameless
                ? $"name the responses with --response; its JSON object has {listed}"
                : $"its JSON object has no '{name}'; it has {listed}");
        }
        return [.. names.Select(Read)];
    }

    private static bool IsGap(string word) =>
        Tables.CellReader.Point.Read(Encoding.UTF8.GetBytes(word), out _) == Tables.CellKind.Missing;

    [GeneratedRegex(@"\s*,\s*|\s+")]
    private static partial Regex Separator();

    private static JsonDocument Parse(string text)
    {
        try
        {
            return JsonDocument.Parse(text);
        }
        catch (JsonException error)
        {
            throw new InvalidDataException($"what it printed last is not valid JSON: '{Shortened(text)}'", error);
        }
    }

    private static double Number(string name, JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number => value.GetDouble(),
        JsonValueKind.True => 1,
        JsonValueKind.False => 0,
        _ => throw new InvalidDataException($"'{name}' in its JSON object is not a number: {Shortened(value.GetRawText())}"),
    };

    private static string Shortened(string text) => text.Length > LongestQuote ? text[..LongestQuote] + "…" : text;
}
