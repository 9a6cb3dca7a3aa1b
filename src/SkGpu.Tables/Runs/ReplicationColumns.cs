namespace SkGpu.Tables;

/// <summary>Numbered columns with one stem, such as "Rep 1" to "Rep 5", which may hold one replication each.</summary>
/// <param name="Stem">Their name without the number.</param>
/// <param name="Columns">Where they are.</param>
internal sealed record ReplicationColumns(string Stem, int[] Columns)
{
    /// <summary>
    /// The response that they hold, which is empty for "Rep 1"; or null if the stem does not speak of replications.
    /// </summary>
    public string? Response { get; } = ColumnNames.ReplicatedResponse(Stem);

    public static List<ReplicationColumns> FindAll(IReadOnlyList<string> names)
    {
        var stems = new Dictionary<string, List<int>>(StringComparer.OrdinalIgnoreCase);
        for (int column = 0; column < names.Count; column++)
        {
            if (ColumnNames.Stem(names[column]) is not { } stem)
                continue;
            stems.TryAdd(stem, []);
            stems[stem].Add(column);
        }

        // If all columns are numbered alike, some of them are inputs.
        int named = names.Count(name => name != "");
        return [.. stems.Where(stem => stem.Value.Count > 1 && stem.Value.Count < named)
            .Select(stem => new ReplicationColumns(stem.Key, [.. stem.Value]))];
    }

    /// <summary>
    /// The columns of a response that has no column of its own. Nameless ones serve where there is only one response.
    /// </summary>
    public static ReplicationColumns? Find(IReadOnlyList<string> names, string response, bool isOnlyResponse)
    {
        List<ReplicationColumns> all = FindAll(names);
        return all.Find(family => family.IsCalled(response))
            ?? (isOnlyResponse ? all.FindLast(family => family.Response == "") : null);
    }

    public bool IsCalled(string name) =>
        Stem.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)
            || name.Trim().Equals(Response, StringComparison.OrdinalIgnoreCase);

    /// <summary>A stream of common random numbers is known by the column's number.</summary>
    public static string Label(string name)
    {
        string numbered = name.TrimEnd(')', ']');
        return numbered[numbered.AsSpan().TrimEnd("0123456789").Length..];
    }

    /// <summary>Lets a row of delimited text stop early, where only replication columns are left.</summary>
    public static void AllowShortRows(Table table, IReadOnlyList<string>? responses)
    {
        if (table is not TextTable text)
            return;
        foreach (ReplicationColumns family in FindAll(table.Names))
        {
            bool holdsRuns = family.Response is not null || (responses?.Any(family.IsCalled) ?? false);
            if (holdsRuns && family.Columns[^1] == text.LeastCells - 1
                && family.Columns[^1] - family.Columns[0] == family.Columns.Length - 1)
            {
                text.LeastCells = family.Columns[0] + 1;
            }
        }
    }
}
