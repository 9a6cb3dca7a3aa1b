namespace SkGpu.Tables;

/// <summary>Turns a column of cells such as 10ms and 0.5s into numbers of one unit, which goes into its name.</summary>
internal static class UnitColumns
{
    public static Frame Convert(Frame frame, RunTableOptions options, RunReport report)
    {
        string[] asked = [.. options.Inputs ?? [], .. options.Responses ?? []];
        FrameColumn[] kept = [.. frame.Find(options.StatedCategories), .. frame.Columns.Where(frame.IsCounter)];
        List<FrameColumn> columns = frame.Columns.ConvertAll(column =>
            !kept.Contains(column) && Choose(column, asked) is { } unit ? Convert(column, unit) : column);
        string[] converted = [.. columns.Except(frame.Columns).Select(column => column.Name)];
        if (converted.Length == 0)
            return frame;
        report.Notes.Add($"Cells with units are read as numbers, with the unit in the name: {Wording.List(converted)}.");
        return frame.With(columns, frame.Places);
    }

    /// <summary>The unit that an option names, or else the smallest in the column. Null if it holds no quantities.</summary>
    private static Unit? Choose(FrameColumn column, string[] asked)
    {
        string[] texts = [.. column.Labels.Where(cell => cell.Kind == CellKind.Text).Select(cell => cell.Text)];
        Unit[] units = [.. texts.Select(text => Unit.Parse(text)?.Unit).OfType<Unit>()];
        if (units.Length == 0 || column.Name == "" || column.SortedLevels.Count(number => number != 0) >= units.Length)
            return null;
        Unit[] alike = [.. units.GroupBy(unit => unit.Dimension).MaxBy(group => group.Count())!];

        // A few cells that fit no unit are errors among quantities. They are reported if the column is used.
        if (alike[0].IsKnown ? 2 * alike.Length <= texts.Length : alike.Length < texts.Length)
            return null;
        bool IsOwn(string name) => name.Equals(column.Name, StringComparison.OrdinalIgnoreCase);
        string? named = Array.Find(asked, name => IsOwn(name) || IsOwn(Unit.SplitName(name).Bare));
        if (named is null && (!column.Varies || texts.All(Unit.IsClockTime)))
            return null;
        return Unit.SplitName(named ?? column.Name).Unit is { } wanted && wanted.Dimension == alike[0].Dimension
            ? wanted
            : alike.MinBy(unit => (unit.Scale, unit.Symbol.Length));
    }

    private static FrameColumn Convert(FrameColumn column, Unit unit)
    {
        Dictionary<Cell, Cell> measured = column.Labels.ToDictionary(cell => cell,
            cell => unit.Measure(cell.Text) is { } number ? Cell.Of(number) : cell);

        // Among quantities, a bare number other than zero has lost its unit.
        Cell Measure(Cell cell) => cell.Label is not null ? measured[cell]
            : cell.Value == 0 ? cell
            : new(CellKind.Text, double.NaN, $"{cell.Text} without a unit");
        string name = Unit.SplitName(column.Name).Unit == unit ? column.Name : unit.Label(column.Name);
        return new FrameColumn(name) { Role = column.Role, HasUnit = true, IsStated = column.IsStated }
            .Fill(Enumerable.Range(0, column.Count).Select(row => Measure(column[row])));
    }
}
