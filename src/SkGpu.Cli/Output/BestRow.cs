using System.Text.Json;
using SkGpu.Storage;

namespace SkGpu.Cli.Output;

/// <summary>The row of a sweep with the highest log-likelihood. It is empty where no row has one.</summary>
internal sealed record BestRow(IReadOnlyList<string> Columns, double[] Values, double LogLikelihood)
{
    /// <summary>Set where a sweep has several.</summary>
    public string? Response { get; init; }

    /// <summary>The fields of the one response; or a list <c>responses</c>, with those of each.</summary>
    public static void WriteJson(Utf8JsonWriter json, IReadOnlyList<BestRow> rows, Action<int>? writeMore = null)
    {
        void WriteOne(int index)
        {
            writeMore?.Invoke(index);
            json.WriteObject("best", () => rows[index].WriteValues(json));
        }
        if (rows.Count == 1)
            WriteOne(0);
        if (rows.Count <= 1)
            return;
        json.WriteObjects("responses", rows.Index(), row =>
        {
            json.WriteString("response", row.Item.Response);
            WriteOne(row.Index);
        });
    }

    /// <summary>Lines to add to a summary.</summary>
    public static string Describe(IEnumerable<BestRow> rows) =>
        string.Concat(rows.Where(row => row.Values.Length > 0).Select(Line));

    private static string Line(BestRow row) =>
        $"\nThe highest log-likelihood{(row.Response is null ? "" : $" of {row.Response}")} is {row.LogLikelihood:F4}, at " +
        $"{string.Join(", ", row.Values.Zip(row.Columns, (value, name) => $"{name} = {Text.Number(value)}"))}.";

    private void WriteValues(Utf8JsonWriter json)
    {
        foreach ((double value, string name) in Values.Zip(Columns).Append((LogLikelihood, "loglik")))
            json.WriteOptional(name, value);
    }
}
