using System.Globalization;

namespace SkGpu.Experiments.Harness;

/// <summary>A table of results, printed as Markdown.</summary>
internal sealed record Table(string Caption, string[] Header, IReadOnlyList<string[]> Rows)
{
    public static string Number(double value, int decimals) => value.ToString($"F{decimals}", CultureInfo.InvariantCulture);

    public override string ToString() =>
        $"{Caption}\n\n{Line(Header)}|{string.Concat(Header.Select(_ => "---|"))}\n{string.Concat(Rows.Select(Line))}";

    private static string Line(string[] cells) => $"| {string.Join(" | ", cells)} |\n";
}
