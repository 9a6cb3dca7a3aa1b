using System.Text.RegularExpressions;
using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>How often a column has each spelling, and the levels that those make.</summary>
internal sealed partial class LevelCounts(string name)
{
    public const int MostSpellings = 4 * InputKind.MostLevels;

    private const int LongestCode = 2, RareShare = 10;

    private readonly List<Spelling> spellings = [];

    public string Column => name;

    /// <summary>Where the first empty cell is, if there is one.</summary>
    public string? FirstGap { get; set; }

    /// <summary>Past a limit, further ones are not looked for.</summary>
    public bool HasTooMany => spellings.Count == MostSpellings || Levels.Length > InputKind.MostLevels;

    /// <summary>In an order that does not depend on that of the rows: numbers by size, and 'line 2' before 'line 10'.</summary>
    public string[] Levels => field ??= [.. Groups().Select(group => group[0].Name)
        .OrderBy(level => Level.NumberIn(level) ?? double.PositiveInfinity)
        .ThenBy(level => Digits().Replace(level, digits => digits.Value.PadLeft(20, '0')), StringComparer.OrdinalIgnoreCase)
        .ThenBy(level => level, StringComparer.Ordinal)];

    /// <summary>What the spellings of a level share. Case tells short codes apart, such as the genotypes Aa and AA.</summary>
    public static string Key(string level) => level.Count(char.IsLetter) > LongestCode ? level.ToUpperInvariant() : level;

    public void Add(RowBlock block, int row, int column)
    {
        if (spellings.Count == MostSpellings)
            return;
        ReadOnlySpan<byte> cell = block.Bytes(row, column, stackalloc byte[DecimalFormatter.Room]);
        foreach (Spelling known in spellings)
        {
            if (cell.SequenceEqual(known.Bytes))
            {
                known.Rows++;
                return;
            }
        }
        if (Level.NameIn(block, row, column) is { Length: > 0 } level)
            spellings.Add(new(cell.ToArray(), level, block.Place(row)));
        else
            FirstGap ??= block.Place(row);
    }

    /// <summary>What may be a slip of the pen: another letter case, or a level in one row among common ones.</summary>
    public IEnumerable<string> Doubts()
    {
        Tally[][] groups = Groups();
        foreach (Tally[] group in groups.Where(group => group.Length > 1))
        {
            yield return $"In {Quote(name)}, {List(group.Select(tally => tally.Name))} are read as one level, " +
                $"{Quote(group[0].Name)}. If they differ, list all the levels with --kinds.";
        }
        foreach (string[] alike in Levels.GroupBy(Skeleton).Select(group => group.ToArray()).Where(group => group.Length > 1))
            yield return $"In {Quote(name)}, {List(alike)} are read as different levels. If they are one, spell them alike.";
        long commonest = groups.Select(group => group.Sum(tally => tally.Rows)).DefaultIfEmpty().Max();
        if (commonest >= RareShare && Array.Find(groups, group => group is [{ Rows: 1 }]) is [var lone])
            yield return $"In {Quote(name)}, only {lone.Place} has the level {Quote(lone.Name)}. If it is mistyped, mend it.";
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    private static string Skeleton(string level) =>
        level.Any(char.IsLetter) ? string.Concat(level.Where(c => c is not (' ' or '_'))).ToUpperInvariant() : level;

    /// <summary>Each level's spellings, the commonest first. A lone 'Total' is no level, and is refused as a row.</summary>
    private Tally[][] Groups() => [.. spellings.GroupBy(spelling => spelling.Name)
        .Select(same => new Tally(same.Key, same.Sum(spelling => spelling.Rows), same.First().Place))
        .Where(tally => tally.Rows > 1 || !TotalRows.Labels.Contains(tally.Name, StringComparer.OrdinalIgnoreCase))
        .OrderByDescending(tally => tally.Rows).ThenBy(tally => tally.Name, StringComparer.Ordinal)
        .GroupBy(tally => Key(tally.Name)).Select(group => group.ToArray())];

    private sealed record Tally(string Name, long Rows, string Place);

    private sealed record Spelling(byte[] Bytes, string Name, string Place)
    {
        public long Rows { get; set; } = 1;
    }
}
