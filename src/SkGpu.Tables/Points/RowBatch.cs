namespace SkGpu.Tables;

/// <summary>Consecutive points and room for their results. It is used again for later rows, so keep nothing of it.</summary>
internal sealed class RowBatch(PointSource source, int resultColumns)
{
    private readonly Lock gate = new();
    private double[] copied = [], results = [];
    private double[]? points;

    /// <summary>The index of the first row in the source, from 0.</summary>
    public long First => Given.First;

    public int Count => Given.Count;

    /// <summary>
    /// Row after row, in the order of <see cref="PointSource.Columns"/>. A grid's are worked out only if asked for.
    /// </summary>
    public ReadOnlySpan<double> Points
    {
        get
        {
            lock (gate)
                points ??= FindPoints(threads: 1);
            return points.AsSpan(0, Count * source.Indices.Length);
        }
    }

    /// <summary>The rows as they were given, with all their columns.</summary>
    public RowBlock Given { get; } = source.Table.CreateBlock();

    /// <summary>All result columns, one after another.</summary>
    public Span<double> Results => results.AsSpan(0, Count * resultColumns);

    public Span<double> Result(int column) => Results.Slice(column * Count, Count);

    /// <summary>The file and line of a row of this batch, for a message.</summary>
    public string Place(int row) => Given.Place(row);

    public void Prepare(bool isLazy, int threads)
    {
        RowBlock.Reserve(ref results, checked(Count * resultColumns));
        points = isLazy ? null : FindPoints(threads);
    }

    private double[] FindPoints(int threads)
    {
        int[] columns = source.Indices;
        bool hasWords = source.Units.Any(unit => unit is not null) || source.Levels.Any(levels => levels is not null);
        if (!hasWords && (Given as NumberBlock)?.AsPoints(columns) is { } rows)
            return rows;
        RowBlock.Reserve(ref copied, Count * columns.Length);
        Slices.Run(Count, Given is NumberBlock ? 1 : threads, hasWords
            ? CopyWithWords
            : (_, from, to) => Given.CopyNumbers(from, to, columns, copied.AsSpan(from * columns.Length)));
        return copied;
    }

    private void CopyWithWords(int slice, int from, int to)
    {
        int[] columns = source.Indices;
        for (int row = from; row < to; row++)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                copied[row * columns.Length + i] = source.Levels[i]?.Read(Given, row, columns[i])
                    ?? source.Units[i]?.Measure(Given.Text(row, columns[i]))
                    ?? Given.Number(row, columns[i]);
            }
        }
    }
}
