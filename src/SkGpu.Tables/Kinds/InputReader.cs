namespace SkGpu.Tables;

/// <summary>Reads a run's inputs, and holds each to its kind.</summary>
/// <param name="kinds">Null for a number of which nothing is known.</param>
/// <param name="isLater">Whether the kinds are those of a model, to which these runs add.</param>
internal sealed class InputReader(InputKind?[] kinds, bool isLater)
{
    private readonly LevelReader?[] levels =
        Array.ConvertAll(kinds, kind => LevelReader.For(kind, isLater ? " A new level needs a new fit, to all the runs." : ""));

    /// <summary>Null where every input is a plain number, so that rows can be copied whole.</summary>
    public static InputReader? For(InputKind?[] kinds, bool isLater) =>
        Array.TrueForAll(kinds, kind => kind is null or { Form: InputForm.Real }) ? null : new(kinds, isLater);

    public void Read(RowBlock block, int row, int[] columns, double[] point)
    {
        for (int input = 0; input < columns.Length; input++)
            point[input] = levels[input]?.Read(block, row, columns[input]) ?? Number(block, row, columns[input], kinds[input]);
    }

    /// <summary>Whether a cell is a level of a category that the user vouched for, as a rule called 'sum' may be.</summary>
    public bool IsNamedLevel(RowBlock block, int row, int column, int[] columns) =>
        Array.IndexOf(columns, column) is >= 0 and int input && (isLater || kinds[input] is { IsInferred: false })
        && levels[input]?.Find(block, row, column) >= 0;

    private static double Number(RowBlock block, int row, int column, InputKind? kind)
    {
        double value = block.Number(row, column);
        return kind is not null && NumberKinds.Obstacle(kind, value) is { } obstacle
            ? throw block.Fault(row, column, $"{Wording.Quote(block.Text(row, column))} {obstacle}.")
            : value;
    }
}
