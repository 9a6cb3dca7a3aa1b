namespace SkGpu.Tables;

/// <summary>A column that a table of points need not have. Where it does, each row must hold one given value.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Kind">Says how its cells are read.</param>
/// <param name="Value">What they must be.</param>
/// <param name="Refusal">Follows a cell that holds anything else.</param>
internal sealed record HeldColumn(string Name, InputKind Kind, double Value, string Refusal)
{
    private readonly LevelReader? levels = LevelReader.For(Kind);

    public void Check(RowBlock block)
    {
        (string bare, Unit? unit) = Unit.SplitName(Name);
        int column = block.Table.Find(Name) is >= 0 and int exact ? exact : block.Table.Find(bare);
        for (int row = 0; column >= 0 && row < block.Count; row++)
        {
            double value = levels?.Read(block, row, column)
                ?? unit?.Measure(block.Text(row, column))
                ?? block.Number(row, column);
            if (value != Value)
                throw block.Fault(row, column, $"{Wording.Quote(block.Text(row, column))} {Refusal}");
        }
    }
}
