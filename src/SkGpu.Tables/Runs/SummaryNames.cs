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

    public static bool HasStatistic(string name) => Split(name).Statistic != "";

    public static string[] Words(string name) => [.. Word().Matches(name).Select(word => word.Value.ToLowerInvariant())];

    /// <summary>The column of a mean's standard deviation, or else of its variance.</summary>
    public static string? SpreadOf(string mean, string[] names) => names
        .Where(name => ColumnNames.IsSpread(Split(name).Statistic) && Belong(Split(mean), Split(name))).OrderBy(IsVariance)
            .FirstOrDefault();

    /// <summary>The column of a mean's number of runs, such as n or wait_count.</summary>
    public static string? CountOf(string mean, string[] names) => Array.FindLast(names, name =>
        Split(name) is var (statistic, subject) && ColumnNames.IsCount(statistic)
        && (subject == "" || subject == Split(mean).Subject));

    public static bool IsVariance(string name) => Split(name).Statistic.Contains("var", StringComparison.Ordinal);

    /// <summary>Where --replications comes alone, finds the spread of each response by its name.</summary>
    public static RunTableOptions FindSpreads(string file, RunTableOptions options, string[] names, RunReport report)
    {
        if (options.Replications is null || options.HasSummaries)
            return options;
        IReadOnlyList<string> means = options.Responses is { Count: > 0 } asked ? asked
            : [.. names.Where(name => SpreadOf(name, names) is not null).TakeLast(1)];
        string[] spreads = [.. means.Select(mean => SpreadOf(mean, names)).OfType<string>()];
        if (spreads.Length == 0 || spreads.Length < means.Count || spreads.DistinctBy(IsVariance).Count() > 1)
            throw new BadInputException($"{file}: {RunTableOptions.SpreadAndCount}");
        bool isVariance = IsVariance(spreads[0]);
        string list = spreads.Length == 1 ? spreads[0] : NameList.Join(spreads);
        report.Notes.Add($"The rows are summaries: the mean is {Wording.List(means)}, and the " +
            $"{(isVariance ? "variance" : "standard deviation")} of one replication is {Wording.List(spreads)}.");
        options =
            options with { Responses = means, Variance = isVariance ? list : null, StandardDeviation = isVariance ? null : list };
        options.Check();
        return options;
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
        string[] words = Words(name);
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
    private static partial Regex Word();
}
