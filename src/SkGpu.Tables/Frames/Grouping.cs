using System.Runtime.InteropServices;

namespace SkGpu.Tables;

/// <summary>Rows sorted into groups, which are numbered from 0 in the order in which they first appear.</summary>
internal sealed class Grouping
{
    private readonly int[] groups;

    private Grouping(int[] groups, int count)
    {
        this.groups = groups;
        Sizes = new int[count];
        FirstRows = new int[count];
        for (int row = groups.Length - 1; row >= 0; row--)
        {
            Sizes[groups[row]]++;
            FirstRows[groups[row]] = row;
        }
    }

    public int Count => Sizes.Length;

    public int Rows => groups.Length;

    public int[] Sizes { get; }

    public int[] FirstRows { get; }

    public bool IsUnique => Count == Rows;

    /// <summary>Whether groups have half as many rows again as one each.</summary>
    public bool IsReplicated => 2 * Rows >= 3 * Count;

    public bool IsExactlyEven => Sizes.All(size => size == Sizes[0]);

    /// <summary>Whether the groups are of one size, but for a few lost or added rows.</summary>
    public bool IsEven =>
        Sizes.Min() >= 0.85 * Sizes.Max() || Sizes.CountBy(size => size).Max(same => same.Value) >= 0.75 * Count;

    /// <summary>Whether the rows of each group stand together.</summary>
    public bool IsContiguous => Blocks().Count == Count;

    /// <summary>Whether a loop wrote the rows: a group's next row is nearly always the same distance on.</summary>
    public bool IsSystematic
    {
        get
        {
            int[] gaps = [.. Successions().Select(pair => pair.Row - pair.Previous)];
            int[] commonest = [.. gaps.CountBy(gap => gap).Select(same => same.Value).OrderDescending().Take(2)];
            return gaps.Length > 0 && commonest.Sum() >= 0.9 * gaps.Length;
        }
    }

    public int this[int row] => groups[row];

    public static Grouping All(int rows) => new(new int[rows], Math.Min(rows, 1));

    public static Grouping By<T>(int rows, Func<int, T> key) where T : notnull
    {
        // Room for a row each spares a column of measurements the table's repeated growth.
        Dictionary<T, int> known = new(Math.Min(rows, 1 << 12));
        int[] groups = new int[rows];
        for (int row = 0; row < rows; row++)
        {
            ref int group = ref CollectionsMarshal.GetValueRefOrAddDefault(known, key(row), out bool isKnown);
            if (!isKnown)
                group = known.Count - 1;
            groups[row] = group;
        }
        return new(groups, known.Count);
    }

    /// <summary>Rows that agree in all these columns.</summary>
    public static Grouping By(int rows, IEnumerable<FrameColumn> columns) =>
        columns.Aggregate(All(rows), (grouping, column) => grouping.IsUnique ? grouping : grouping.Split(column.Levels));

    /// <summary>Rows that are together both here and in <paramref name="other"/>.</summary>
    public Grouping Split(Grouping other) => other.Count <= 1 || IsUnique ? this
        : Count <= 1 || other.IsUnique ? other
        : By(Rows, row => (groups[row], other[row]));

    /// <summary>Whether the column has one value in each group.</summary>
    public bool Fixes(FrameColumn column)
    {
        Grouping levels = column.Levels;
        return Enumerable.Range(0, Rows).All(row => levels[row] == levels[FirstRows[groups[row]]]);
    }

    /// <summary>Whether each group has each level equally often.</summary>
    public bool IsCrossedWith(Grouping levels) => Count > 1 && levels.Count > 1
        && (long)Count * levels.Count <= Rows && Split(levels) is var cells && cells.Count == Count * levels.Count
        && cells.IsExactlyEven;

    /// <summary>Each unbroken stretch of one group's rows.</summary>
    public Grouping Blocks()
    {
        int[] blocks = new int[Rows];
        for (int row = 1; row < Rows; row++)
            blocks[row] = blocks[row - 1] + (groups[row] == groups[row - 1] ? 0 : 1);
        return new(blocks, Rows == 0 ? 0 : blocks[^1] + 1);
    }

    /// <summary>Each row, with the one before it in its group.</summary>
    public IEnumerable<(int Previous, int Row)> Successions()
    {
        int[] last = [.. FirstRows];
        for (int row = 0; row < Rows; row++)
        {
            if (last[groups[row]] != row)
                yield return (last[groups[row]], row);
            last[groups[row]] = row;
        }
    }

    /// <summary>The rows of each group.</summary>
    public int[][] Members()
    {
        int[][] members = Array.ConvertAll(Sizes, size => new int[size]);
        int[] filled = new int[Count];
        for (int row = 0; row < Rows; row++)
            members[groups[row]][filled[groups[row]]++] = row;
        return members;
    }

    /// <summary>The share of groups that have a row that passes the test.</summary>
    public double ShareWith(Func<int, bool> test) =>
        Enumerable.Range(0, Rows).Where(test).Select(row => groups[row]).Distinct().Count() / (double)Count;
}
