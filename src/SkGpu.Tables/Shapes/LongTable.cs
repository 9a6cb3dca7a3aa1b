using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Turns a table with a row for each run and measure into one with a row for each run.</summary>
internal static class LongTable
{
    private const long MostCells = 1 << 28;

    private static readonly string[] OmnetColumns = ["run", "type", "attrname", "attrvalue", "module", "name"];

    /// <summary>
    /// Names alone can tell, since a column of measures looks like a text factor. Options that name either column keep it.
    /// </summary>
    public static bool Matches(string[] names, RunTableOptions options)
    {
        string[] own = IsOmnet(names) ? ["name", "value", "type", "module"]
            : Pair(names) is var (name, value) ? [names[name], names[value]]
            : [];
        IEnumerable<string> named = [.. options.Responses ?? [], .. options.Inputs ?? [],
            .. (options.Where ?? []).Select(condition => RowFilter.Split(condition, names).Column)];
        return own.Length > 0 && !named.Any(column => ColumnNames.Find(own, column) >= 0);
    }

    /// <summary>Null if the column of names turns out to hold numbers, or the rows to be runs already.</summary>
    public static Frame? Widen(string file, Frame frame, RunReport report)
    {
        string[] names = [.. frame.Columns.Select(column => column.Name)];
        Frame? wide =
            frame.Rows == 0 ? null : IsOmnet(names) ? WidenOmnet(file, frame) : WidenPairs(file, frame, Pair(names)!.Value);
        if (wide is not null)
        {
            report.Notes.Add($"{file}: its {Count(frame.Rows, "row")} hold one value each, and make {Count(wide.Rows, "row")} " +
                "with a column for each measure.");
        }
        return wide;
    }

    public static bool IsOmnet(string[] names) =>
        OmnetColumns.All(name => names.Contains(name, StringComparer.OrdinalIgnoreCase));

    private static (int Name, int Value)? Pair(string[] names)
    {
        int name = Array.FindLastIndex(names, ColumnNames.NamesMeasures), value = Array.FindLastIndex(names, ColumnNames.IsValue);
        return name >= 0 && value >= 0 ? (name, value) : null;
    }

    private static Frame? WidenPairs(string file, Frame frame, (int Name, int Value) pair)
    {
        FrameColumn name = frame.Columns[pair.Name], value = frame.Columns[pair.Value];
        if (name.IsNumeric || !value.IsNumeric || name.IsMostlyDistinct || !name.Varies)
            return null;

        // A row number says nothing of the run, and a unit belongs to the measure.
        List<FrameColumn> keys = frame.Columns.FindAll(column => column != name && column != value && !column.Levels.IsUnique
            && !(column.Varies && name.Levels.Fixes(column)));
        Grouping settings = Grouping.By(frame.Rows, keys), cells = settings.Split(name.Levels);

        // Where nothing numbers the replications, the n-th values of the measures at one setting make a run.
        int[] seen = new int[cells.Count];
        Grouping runs = Grouping.By(frame.Rows, row => (settings[row], seen[cells[row]]++));
        if (runs.IsUnique)
            return null;
        Entry[] entries =
            [.. Enumerable.Range(0, frame.Rows).Select(row => new Entry(row, Tidy(name[row].Text), value[row], null))];
        List<FrameColumn> measures = Spread(file, frame, runs, entries);
        List<FrameColumn> kept = keys.ConvertAll(key => key.With(runs.FirstRows.Select(row => key[row])));

        // Without another column that could be an input, the inputs are among the measures.
        if (kept.Exists(key => key.IsNumeric && key.Varies && !frame.IsCounter(key)))
            measures.ForEach(measure => measure.Role = ColumnRole.Output);
        return new([.. kept, .. measures], [.. runs.FirstRows.Select(row => frame.Places[row])]);
    }

    /// <summary>OMNeT++ marks each row as an iteration variable, an attribute, a scalar, a statistic or something else.</summary>
    private static Frame WidenOmnet(string file, Frame frame)
    {
        string Text(string column, int row) => Tidy(frame.Find(column)![row].Text);
        FrameColumn run = frame.Find("run")!, type = frame.Find("type")!, attribute = frame.Find("attrvalue")!;
        ILookup<string, int> rows = Enumerable.Range(0, frame.Rows).ToLookup(row => type[row].Text);
        Entry[] Results(string column, string suffix, IEnumerable<int> from) => frame.Find(column) is not { } values ? []
            : [.. from.Select(row => new Entry(row, Text("name", row) + suffix, values[row], ColumnRole.Output))];
        Entry[] results =
            [.. Results("mean", ":mean", [.. rows["statistic"], .. rows["histogram"]]), .. Results("value", "", rows["scalar"])];
        if (results.Length == 0)
            throw new BadInputException($"{file}: this OMNeT++ export has no scalars. Export the .sca files.");

        // A name that several modules record needs the module before it.
        HashSet<string> shared = [.. results.GroupBy(entry => entry.Name)
            .Where(same => same.DistinctBy(entry => Text("module", entry.Row)).Count() > 1).Select(same => same.Key)];
        Entry[] entries =
        [
            .. rows["runattr"].Where(row => Text("attrname", row) == "repetition")
                .Select(row => new Entry(row, "repetition", attribute[row], ColumnRole.Counter)),
            .. rows["itervar"].Select(row => new Entry(row, Text("attrname", row), attribute[row], ColumnRole.Input)),
            .. results.Select(entry =>
                shared.Contains(entry.Name) ? entry with { Name = $"{Text("module", entry.Row)}.{entry.Name}" } : entry),
        ];
        int[] firstRows = run.Levels.FirstRows;
        return new([run.With(firstRows.Select(row => run[row])), .. Spread(file, frame, run.Levels, entries)],
            [.. firstRows.Select(row => frame.Places[row])]);
    }

    private static List<FrameColumn> Spread(string file, Frame frame, Grouping runs, Entry[] entries)
    {
        IGrouping<string, Entry>[] measures = [.. entries.GroupBy(entry => entry.Name)];
        Limits.CheckColumns(file, measures.Length);
        if ((long)measures.Length * runs.Count > MostCells)
        {
            throw new BadInputException(
                $"{file}: a column for each measure makes more than {Count(MostCells, "cell")}. Export fewer.");
        }
        return [.. measures.Select(measure =>
        {
            var cells = new Cell?[runs.Count];
            foreach (Entry entry in measure)
            {
                if (cells[runs[entry.Row]] is { } earlier && earlier != entry.Value)
                {
                    throw new BadInputException(
                        $"{frame.Places[entry.Row]}: this run has another value of {Quote(measure.Key)} above.");
                }
                cells[runs[entry.Row]] = entry.Value;
            }
            return new FrameColumn(measure.Key) { Role = measure.First().Role }.Fill(cells.Select(cell => cell ?? Cell.Empty));
        })];
    }

    private sealed record Entry(int Row, string Name, Cell Value, ColumnRole? Role);
}
