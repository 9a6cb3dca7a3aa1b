using System.Text.RegularExpressions;

namespace SkGpu.Tables;

/// <summary>Recognises summaries by names that go together, such as mean_wait and sd_wait.</summary>
internal static partial class SummaryNames
{
    /// <summary>
    /// Whether a column is a half-width, or a spread, count or extreme that stands beside a mean and its spread.
    /// </summary>
    public static bool DescribesAMean(string column, string[] names)
    {
        (string statistic, string subject) = Split(column);
        if (statistic == "" || ColumnNames.IsMean(statistic))
            return false;
        (string Statistic, string Subject)[] parts = Array.ConvertAll(names, Split);
        return ColumnNames.IsHalfWidth(statistic) || parts.Any(spread => IsDispersion(spread.Statistic)
            && (subject == "" || subject == spread.Subject) && parts.Any(mean => Belong(mean, spread)));
    }

    /// <summary>Whether one of the names is that of the response's spread.</summary>
    public static bool HasSpread(string response, string[] names)
    {
        (string, string) mean = Split(response);
        return names.Select(Split).Any(spread => IsDispersion(spread.Statistic) && Belong(mean, spread));
    }

    private static bool Belong((string Statistic, string Subject) mean, (string Statistic, string Subject) spread) =>
        ColumnNames.IsMean(mean.Statistic)
            ? spread.Subject == "" || spread.Subject == mean.Subject
            : mean.Statistic == "" && spread.Subject != "" && spread.Subject == mean.Subject;

    private static bool IsDispersion(string statistic) =>
        ColumnNames.IsSpread(statistic) || ColumnNames.IsStandardError(statistic) || ColumnNames.IsHalfWidth(statistic);

    /// <summary>
    /// The statistic at either end of a name, and what it is of: "sd" and "wait" for "WaitSD". Either may be empty.
    /// </summary>
    private static (string Statistic, string Subject) Split(string name)
    {
        const int LongestStatistic = 3;
        string[] words = [.. Words().Matches(name).Select(word => word.Value.ToLowerInvariant())];
        for (int length = Math.Min(words.Length, LongestStatistic); length > 0; length--)
        {
            if (string.Concat(words[..length]) is var first && ColumnNames.IsStatistic(first))
                return (first, string.Concat(words[length..]));
            if (string.Concat(words[^length..]) is var last && ColumnNames.IsStatistic(last))
                return (last, string.Concat(words[..^length]));
        }
        return ("", string.Concat(words));
    }

    [GeneratedRegex(@"\p{Lu}?[\p{Ll}\p{Lo}]+|\p{Lu}+(?!\p{Ll})")]
    private static partial Regex Words();
}
