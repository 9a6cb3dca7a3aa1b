using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace SkGpu.Tables;

/// <summary>A unit of measure. Units of one dimension convert into each other by their scales.</summary>
internal sealed partial record Unit(string Symbol, string Dimension, double Scale)
{
    private const int LongestCell = 64;

    private static readonly CellReader UncertainPoint = new('.', isCertain: false);

    private static readonly Dictionary<string, Unit> Known = new (string Dimension, double Scale, string Symbols)[]
    {
        ("time", 1e-12, "ps"), ("time", 1e-9, "ns"), ("time", 1e-6, "us µs μs"), ("time", 1e-3, "ms msec"),
        ("time", 1, "s sec secs second seconds"), ("time", 60, "min mins minute minutes"), ("time", 3600, "h hr hrs hour hours"),
        ("time", 86_400, "d day days"), ("time", 604_800, "week weeks"),
        ("length", 1e-9, "nm"), ("length", 1e-6, "um µm μm"), ("length", 1e-3, "mm"), ("length", 1e-2, "cm"), ("length", 1, "m"),
        ("length", 1e3, "km"), ("length", 0.3048, "ft"), ("length", 1609.344, "mi"),
        ("speed", 1, "m/s mps"), ("speed", 1 / 3.6, "km/h kmph kph"), ("speed", 0.44704, "mph"),
        ("mass", 1e-3, "mg"), ("mass", 1, "g"), ("mass", 1e3, "kg"), ("volume", 1e-3, "ml mL"), ("volume", 1, "L"),
        ("data", 1, "bit bits"), ("data", 8, "B byte bytes"), ("data", 8e3, "kB KB"), ("data", 8e6, "MB"), ("data", 8e9, "GB"),
        ("data", 8 << 10, "KiB"), ("data", 8 << 20, "MiB"), ("data", 8L << 30, "GiB"),
        ("data rate", 1, "bps bit/s"), ("data rate", 1e3, "kbps Kbps kbit/s"), ("data rate", 1e6, "Mbps Mbit/s"),
        ("data rate", 1e9, "Gbps Gbit/s"),
        ("frequency", 1, "Hz"), ("frequency", 1e3, "kHz"), ("frequency", 1e6, "MHz"), ("frequency", 1e9, "GHz"),
        ("power", 1e-3, "mW"), ("power", 1, "W"), ("power", 1e3, "kW"), ("power", 1e6, "MW"),
        ("energy", 1e-3, "mJ"), ("energy", 1, "J"), ("energy", 1e3, "kJ"), ("energy", 3600, "Wh"), ("energy", 3.6e6, "kWh"),
        ("pressure", 1, "Pa"), ("pressure", 1e3, "kPa"), ("pressure", 1e6, "MPa"), ("pressure", 1e5, "bar"),
        ("force", 1, "N"), ("force", 1e3, "kN"), ("voltage", 1e-3, "mV"), ("voltage", 1, "V"), ("voltage", 1e3, "kV"),
        ("dB", 1, "dB"), ("dBm", 1, "dBm"), ("°C", 1, "°C degC"), ("°F", 1, "°F degF"), ("angle", 1, "° deg"), ("rpm", 1, "rpm"),
    }.SelectMany(row => row.Symbols.Split(' ').Select(symbol => new Unit(symbol, row.Dimension, row.Scale)))
        .ToDictionary(unit => unit.Symbol, StringComparer.Ordinal);

    public bool IsKnown => Known.ContainsKey(Symbol);

    public static bool IsSymbol(string text) => Known.ContainsKey(text) || Known.ContainsKey(text.ToLowerInvariant());

    /// <summary>Reads 10ms, 2.5 km/h, 1:02:03 or "2 days 01:02:03". An unknown unit counts only after a space.</summary>
    public static (double Number, Unit Unit)? Parse(string cell)
    {
        if (cell.Length > LongestCell)
            return null;
        if (Duration().Match(cell) is { Success: true } span)
            return (Seconds(span), Known["s"]);
        if (Quantity().Match(cell) is not { Success: true } match || ParseNumber(match.Groups["number"].Value) is not { } number)
            return null;
        Unit unit = Named(match.Groups["unit"].Value);
        return unit.IsKnown || match.Groups["space"].Length > 0 ? (number, unit) : null;
    }

    /// <summary>Whether the cell could as well be a time of day.</summary>
    public static bool IsClockTime(string cell) =>
        Duration().Match(cell) is { Success: true } span && !span.Groups["days"].Success && Seconds(span) is >= 3600 and < 86_400;

    /// <summary>The parts of a name such as "interval (ms)". Any other name has no unit.</summary>
    public static (string Bare, Unit? Unit) SplitName(string name) =>
        name.EndsWith(')') && NameWithUnit().Match(name) is { Success: true } match
            ? (match.Groups["bare"].Value, Named(match.Groups["unit"].Value))
            : (name, null);

    public string Label(string name) => $"{name} ({Symbol})";

    /// <summary>The cell's quantity in this unit; or null if it is none, or is of another dimension.</summary>
    public double? Measure(string cell)
    {
        if (Parse(cell) is not var (number, unit) || unit.Dimension != Dimension)
            return null;

        // Rounding to 15 digits makes 0.07 s the same number as 70 ms.
        return unit.Scale == Scale ? number
            : double.Parse((number * unit.Scale / Scale).ToString("G15", CultureInfo.InvariantCulture),
                CultureInfo.InvariantCulture);
    }

    private static Unit Named(string symbol) => Known.GetValueOrDefault(symbol) ?? new(symbol, symbol, 1);

    private static double? ParseNumber(string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        if (UncertainPoint.Read(bytes, out double number) == CellKind.Number)
            return number;
        bool mayGroupThousands = CellReader.Point.Read(bytes, out _) == CellKind.Number;
        return !mayGroupThousands && CellReader.Comma.Read(bytes, out number) == CellKind.Number ? number : null;
    }

    private static double Seconds(Match span)
    {
        decimal Part(string name) =>
            span.Groups[name].Success ? decimal.Parse(span.Groups[name].Value, CultureInfo.InvariantCulture) : 0;
        return (double)(86_400 * Part("days") + 3600 * Part("hours") + 60 * Part("minutes") + Part("seconds"));
    }

    [GeneratedRegex(@"^(?<number>[-+]?[0-9.,]*[0-9](?:[eE][-+]?[0-9]+)?)(?<space>\s?)(?<unit>[\p{L}°][\p{L}°/²³]{0,15})$")]
    private static partial Regex Quantity();

    [GeneratedRegex(@"^(?:(?<days>-?[0-9]{1,9}) days?,? \+?)?(?<hours>[0-9]{1,9}):(?<minutes>[0-5][0-9]):" +
        @"(?<seconds>[0-5][0-9](?:\.[0-9]{1,9})?)$")]
    private static partial Regex Duration();

    [GeneratedRegex(@"^(?<bare>.+) \((?<unit>[\p{L}°][\p{L}°/²³]{0,15})\)$")]
    private static partial Regex NameWithUnit();
}
