using System.Text.Json;

namespace SkGpu.Tables;

/// <summary>The index of a pandas data frame, which a Parquet file has after its other columns, or only in its footer.</summary>
/// <param name="Columns">The stored columns that make it up.</param>
/// <param name="Range">A named index of equal steps, which is not stored.</param>
internal sealed record PandasIndex(string[] Columns, (string Name, long Start, long Step, long Count)? Range)
{
    public static PandasIndex Read(IReadOnlyDictionary<string, string> footer)
    {
        if (!footer.TryGetValue("pandas", out string? text))
            return new([], null);
        using var json = JsonDocument.Parse(text);
        JsonElement[] levels =
            json.RootElement.TryGetProperty("index_columns", out JsonElement index) ? [.. index.EnumerateArray()] : [];
        if (levels is [{ ValueKind: JsonValueKind.Object } range]
            && range.GetProperty("name") is { ValueKind: JsonValueKind.String } name)
        {
            long start = range.GetProperty("start").GetInt64(), step = range.GetProperty("step").GetInt64();
            long count = (long)Math.Ceiling((range.GetProperty("stop").GetInt64() - start) / (double)step);
            return new([], (name.GetString()!, start, step, count));
        }
        return new([.. levels.Where(level => level.ValueKind == JsonValueKind.String).Select(level => level.GetString()!)], null);
    }
}
