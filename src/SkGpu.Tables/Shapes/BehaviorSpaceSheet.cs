using System.Globalization;

namespace SkGpu.Tables;

/// <summary>
/// Turns BehaviorSpace's spreadsheet output into its table output. The former has a column for each run and reporter, a row
/// for each parameter, some rows of statistics with labels in brackets, and lastly the reporters' names and values.
/// </summary>
internal static class BehaviorSpaceSheet
{
    public const string RunNumber = "[run number]", Step = "[step]";

    private static readonly string[] DataLabels = ["[all run data]", "[final value]", "[initial & final values]"];

    public static bool Matches(string[] names) => names is [RunNumber, [>= '0' and <= '9', ..], ..];

    public static Frame Turn(string file, Frame sheet, RunReport report)
    {
        string[] labels = [.. Enumerable.Range(0, sheet.Rows).Select(row => sheet.Columns[0][row].Text)];
        int[] parameters = [.. Enumerable.Range(0, labels.Length).TakeWhile(row => labels[row] is not ['[', .., ']'])];
        int totalSteps = Array.FindIndex(labels, label => label is "[steps]" or "[total steps]");
        int names = Array.FindIndex(labels, DataLabels.Contains);
        if (names < 0 || names == labels.Length - 1)
        {
            throw new BadInputException($"{file}: this is BehaviorSpace's spreadsheet output, and it has no values below " +
                $"{string.Join(" or ", DataLabels)}. Run the experiment with a reporter.");
        }

        FrameColumn[][] runs = [.. sheet.Columns.Skip(1).Where(column => column.Name != "").GroupBy(column => column.Name)
            .Select(run => run.ToArray())];
        string[] reporters = [.. runs[0].Select(column => Wording.Tidy(column[names].Text))];
        if (Array.Find(runs, run => !run.Select(column => Wording.Tidy(column[names].Text)).SequenceEqual(reporters)) is { } odd)
        {
            throw new BadInputException(
                $"{sheet.Places[names]}: run {Wording.Quote(odd[0].Name)} has other reporters than the first.");
        }
        (FrameColumn[] Run, int Row)[] cells = [.. runs.SelectMany(run => Enumerable.Range(names + 1, labels.Length - names - 1)
            .Where(row => row == names + 1 || run.Any(column => column[row].Text != "")).Select(row => (run, row)))];

        FrameColumn Column(string name, ColumnRole role, Func<FrameColumn[], int, Cell> cell) =>
            new FrameColumn(Wording.Tidy(name)) { Role = role }.Fill(cells.Select(at => cell(at.Run, at.Row)));
        Dictionary<FrameColumn[], double> numbers = runs.Index().ToDictionary(run => run.Item, run =>
            double.TryParse(run.Item[0].Name, CultureInfo.InvariantCulture, out double number) ? number : run.Index + 1);
        int step = Array.IndexOf(reporters, Step);
        Cell StepOf(FrameColumn[] run, int row) => step >= 0 ? run[step][row]
            : cells.Length == runs.Length && totalSteps >= 0 ? run[0][totalSteps]
            : Cell.Of(row - names - 1);
        report.Notes.Add($"{file}: BehaviorSpace's spreadsheet output, with {Wording.Count(runs.Length, "run")} side by side.");
        return new(
        [
            Column(RunNumber, ColumnRole.Counter, (run, _) => Cell.Of(numbers[run])),
            .. parameters.Select(parameter => Column(labels[parameter], ColumnRole.Input, (run, _) => run[0][parameter])),
            Column(Step, ColumnRole.Counter, StepOf),
            .. Enumerable.Range(0, reporters.Length).Where(reporter => reporter != step)
                .Select(reporter => Column(reporters[reporter], ColumnRole.Output, (run, row) => run[reporter][row])),
        ], [.. cells.Select(at => sheet.Places[at.Row])]);
    }
}
