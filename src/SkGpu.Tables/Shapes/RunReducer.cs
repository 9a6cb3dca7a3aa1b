using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Makes one row of each run's rows.</summary>
internal sealed class RunReducer
{
    private readonly Frame frame;
    private readonly RunIdentity identity;
    private readonly Reduction reduction;
    private readonly FrameColumn[] responses;
    private readonly Grouping steps;
    private readonly int[][] rows, lastStep;

    private RunReducer(Frame frame, RunIdentity identity, Reduction reduction, FrameColumn[] responses)
    {
        (this.frame, this.identity, this.reduction, this.responses) = (frame, identity, reduction, responses);
        steps = identity.Clock is null ? identity.Runs : identity.Runs.Split(identity.Clock.Levels);
        rows = identity.Runs.Members();
        lastStep = Array.ConvertAll(rows, LastStep);
    }

    public static Frame Reduce(Frame frame, RunTableOptions options, Readings readings, RunReport report)
    {
        if (RunIdentity.Find(frame, options) is not { } identity)
            return frame;
        if (!identity.IsCertain)
        {
            throw readings.Ask($"{Quote(identity.Clock!.Name)} may count the steps within each run, or be an input.",
                new("If the last step is a run's result", Reduce: Reduction.Last),
                new("If it is an input", Reduce: Reduction.None));
        }
        Reduction reduction = options.Reduce ?? Reduction.Last;
        if (options.HasSummaries && reduction != Reduction.Last)
        {
            throw new BadInputException($"{readings.File}: the spreads of single steps do not tell that of their " +
                $"{Readings.Word(reduction)}. Give --reduce last, or a table of the runs themselves.");
        }
        var reducer = new RunReducer(frame, identity, reduction, frame.Find(options.Responses));
        reducer.Report(options, report);
        return frame.With(frame.Columns.ConvertAll(reducer.Reduce), [.. reducer.lastStep.Select(last => frame.Places[last[^1]])]);
    }

    private int[] LastStep(int[] run)
    {
        if (identity.Clock is not { } clock)
            return identity.Agent is null ? run[^1..] : run;
        int last = run.MaxBy(clock.Number);
        return Array.FindAll(run, row => steps[row] == steps[last]);
    }

    private FrameColumn Reduce(FrameColumn column)
    {
        bool isCounter = column == identity.Clock || column == identity.Agent || frame.IsCounter(column);
        if (isCounter || !column.IsNumeric)
        {
            FrameColumn kept = column.With(lastStep.Select(last => column[last[^1]]));
            kept.Role = isCounter ? ColumnRole.Counter : identity.Runs.Fixes(column) ? column.Role : ColumnRole.Output;
            return kept;
        }

        // A gap or a damaged cell does not make a factor vary.
        int varying = rows.Count(run => run.Select(column.Number).Where(double.IsFinite).Distinct().Skip(1).Any());
        if (varying == 0 && !responses.Contains(column))
            return column.With(rows.Select(run => Steady(column, run)));

        // What all agents of a step share is a value of the model, and counts once.
        bool isOfTheModel = steps.Fixes(column);
        FrameColumn reduced = column.With((reduction == Reduction.Last ? lastStep : rows).Select(run =>
            Combine([.. (isOfTheModel ? run.DistinctBy(row => steps[row]) : run).Select(row => column[row])])));

        // What changes in only a few runs may be a mistyped factor, so the other evidence decides.
        if (reduction != Reduction.Last || 3 * varying > rows.Length)
            reduced.Role = ColumnRole.Output;
        return reduced;
    }

    /// <summary>The run's one value; or a damaged cell, so that it is refused if the column is used.</summary>
    private static Cell Steady(FrameColumn column, int[] run) =>
        column[run.MaxBy(row => column[row].Kind == CellKind.Missing ? 0 : column[row].IsNumber ? 1 : 2)];

    private Cell Combine(Cell[] cells)
    {
        cells = Array.FindAll(cells, cell => cell.Kind != CellKind.Missing);
        if (cells.Length <= 1)
            return cells.FirstOrDefault(Cell.Empty);
        if (Array.FindIndex(cells, cell => !cell.IsNumber) is >= 0 and int faulty)
            return cells[faulty];

        // Sorting makes the sum the same whatever the order of the rows.
        double[] values = [.. cells.Select(cell => cell.Value).Order()];
        return Cell.Of(reduction switch
        {
            Reduction.Sum => values.Sum(),
            Reduction.Max => values[^1],
            _ => values.Average(),
        });
    }

    private void Report(RunTableOptions options, RunReport report)
    {
        string[] axes = [.. new[] { identity.Clock, identity.Agent }.OfType<FrameColumn>().Select(axis => Quote(axis.Name))];
        string each = axes.Length > 0 ? $", a row for each {string.Join(" and ", axes)}" : "";
        double[] ends = identity.Clock is { } clock ? [.. lastStep.Select(last => clock.Number(last[0])).Distinct().Order()] : [];
        string end = ends.Length == 1 ? Number(ends[0]) : ends.Length > 1 ? $"{Number(ends[0])} to {Number(ends[^1])}" : "";
        string[] averaged = identity.Agent is null ? [] : [.. frame.Columns.Where(column =>
            column.IsNumeric && column != identity.Agent && !frame.IsCounter(column) && !steps.Fixes(column))
            .Select(column => column.Name)];
        string how = reduction != Reduction.Last ? $"the {Readings.Word(reduction)} of its rows"
            : identity.Clock is not null ? $"its last step ({end})"
            : identity.Agent is not null ? "one row"
            : "its last row";
        if (reduction == Reduction.Last && averaged.Length > 0)
            how += $", with the mean over agents of {List(averaged)}";
        report.Notes.Add(
            $"{Count(frame.Rows, "row")} make {Count(rows.Length, options.HasSummaries ? "setting" : "run")}{each}. " +
            $"Each counts as {how}; --reduce says otherwise.");
        if (options.HasSummaries && ends.Length > 1)
        {
            report.Warnings.Add($"The summaries end at different steps ({end}), so some may be of only the longest runs. " +
                "A table of the runs themselves is safer.");
        }
    }
}
