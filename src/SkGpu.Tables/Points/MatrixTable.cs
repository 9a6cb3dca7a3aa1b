namespace SkGpu.Tables;

/// <summary>Points that are already in memory, row after row.</summary>
internal sealed class MatrixTable : Table
{
    private readonly double[] values;

    public MatrixTable(IReadOnlyList<string> names, double[] values) : base("the points")
    {
        if (names.Count == 0 || values.Length % names.Count != 0)
            throw new ArgumentException("The values must make whole rows.", nameof(values));
        this.values = values;
        Names = [.. names];
        Types = new ColumnType[names.Count];
        Count = values.Length / names.Count;
    }

    public override RowBlock CreateBlock() => new NumberBlock(this);

    public override long Skip(long rows) => Jump(rows);

    protected override int Fill(RowBlock block, int rows, int threads)
    {
        values.AsSpan((int)Position * Names.Length, rows * Names.Length).CopyTo(((NumberBlock)block).Prepare(rows));
        return rows;
    }
}
