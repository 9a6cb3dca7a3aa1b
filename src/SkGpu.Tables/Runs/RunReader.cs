using System.Globalization;
using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>
/// Takes tables of runs through their steps. The first rows are held in memory to see their structure. A table with one
/// row for each run then streams, and any other is held whole.
/// </summary>
internal sealed class RunReader(RunSource[] sources, RunTableOptions options, Readings readings, CancellationToken ct)
{
    private const long SampleCells = 1 << 19, SeededSampleCells = 1 << 21, LargeSampleCells = 1 << 23;

    public RunTableResult Read(RunReport ofFiles)
    {
        string[] names = [.. sources.SelectMany(source => source.Names).Distinct()];
        long cells = names.Any(ColumnNames.IsAgent) ? long.MaxValue
            : names.Any(name => CopiedRuns.IsStream(name, options)) ? SeededSampleCells
            : SampleCells;
        while (true)
        {
            if (TryRead(cells, ofFiles, out long needed) is { } result)
                return result;
            cells = needed;
        }
    }

    /// <summary>Null where the first rows show that more must be held: <paramref name="needed"/> cells.</summary>
    private RunTableResult? TryRead(long cells, RunReport ofFiles, out long needed)
    {
        needed = long.MaxValue;
        Frame given = Frame.Load(sources.Select(source => source.Open), options, cells, ct);
        var ofRows = new RunReport();
        Frame runs = given.Rows == 0 ? given : Tidy(given, ofRows);
        if (runs != given && !given.IsWhole)
            return null;
        Attempt attempt = Choose(runs, isChanged: runs != given, ofFiles);
        if (CopiedRuns.Remove(runs, attempt.Choice, options, ofRows) is var distinct && distinct != runs)
        {
            if (!given.IsWhole)
                return null;
            attempt = Choose(runs = distinct, isChanged: true, ofFiles);
        }
        if (!given.IsWhole && cells < LargeSampleCells && attempt.Choice.HasUnseenInputs)
        {
            needed = LargeSampleCells;
            return null;
        }
        if (runs != given && options.Where is { Count: > 0 })
            ofRows.Notes.Insert(0, Kept(given.Rows, given.RowsRead));
        if (!given.IsWhole && given.Columns.Exists(column => CopiedRuns.IsStream(column.Name, options)))
            ofRows.Notes.Add($"Copies of a run were looked for in the first {Count(given.Rows, "row")}, and none was found.");

        // A column may vary only in rows that have no response. That shows once they are left out, and takes a second try.
        (Observations[] data, JointRuns? joint) = Collect(attempt);
        if (attempt.Choice.HasDefaultInputs && attempt.Survey.MarkConstantInputs(data))
            (data, joint) = Collect(attempt = Choose(runs, attempt.Sources, attempt.Survey));
        InputKind?[] known = attempt.Choice.Kinds;
        InputKind[] kinds = options.InferKinds
            ? NumberKinds.Infer(data, known, attempt.Survey, runs, attempt.Report)
            : Array.ConvertAll(known, kind => kind ?? InputKind.Real);
        attempt.Report.Add(ofRows);
        attempt.Report.Add(ofFiles);
        data = Array.ConvertAll(data, each => each.WithKinds(kinds));
        return new(data, attempt.Report.Notes, attempt.Report.Warnings) { Joint = joint?.Build(data) };
    }

    private static string Kept(long kept, long read) =>
        string.Create(CultureInfo.InvariantCulture, $"--where keeps {kept:N0} of {Count(read, "row")}.");

    private Frame Tidy(Frame frame, RunReport report)
    {
        foreach (FrameColumn stated in options.Inputs is { Count: > 0 } ? [] : frame.Find(options.StatedInputs))
            (stated.Role, stated.IsStated) = (ColumnRole.Input, true);
        ToolLayouts.Declare(frame);
        Frame rows = UnitColumns.Convert(MeanRows.Remove(frame, report), options, report);
        Frame runs = RunReducer.Reduce(rows, options, readings, report);
        if (runs == rows && options.Reduce is not (null or Reduction.None or Reduction.Last) && options.Earlier is null)
        {
            report.Warnings.Add($"--reduce {Readings.Word(options.Reduce.Value)} changes nothing: no column shows that " +
                "several rows belong to one run. Number the runs in a column called 'run'.");
        }
        return runs;
    }

    private Attempt Choose(Frame runs, bool isChanged, RunReport ofFiles)
    {
        RunSource[] from = isChanged ? [RunSource.Of(readings.File, runs)] : sources;
        var survey = new ColumnSurvey(OptionsFor(from));
        foreach (RunSource source in from)
        {
            using Table table = source.Open();
            survey.Add(table, ct);
        }
        survey.CheckHasRows(readings.File, ofFiles.Notes.Where(ColumnMemory.IsRecall));
        return Choose(runs, from, survey);
    }

    private Attempt Choose(Frame runs, RunSource[] from, ColumnSurvey survey)
    {
        var report = new RunReport();
        var kinds = new KindChoice(readings.File, options, new(from, OptionsFor(from), ct), report);
        return new(from, survey, new(survey, runs, options, readings, kinds, report), report);
    }

    /// <summary>Rows in memory have met the conditions already.</summary>
    private RunTableOptions OptionsFor(RunSource[] from) => from == sources ? options : options with { Where = null };

    private (Observations[] Data, JointRuns? Joint) Collect(Attempt attempt)
    {
        if (attempt.Choice.Question is { } question)
            throw question;
        var collector = new RunCollector(readings.File, attempt.Choice, options);
        foreach (RunSource source in attempt.Sources)
        {
            using Table table = source.Open();
            collector.Add(table, OptionsFor(attempt.Sources).Where, ct);
        }
        if (OptionsFor(attempt.Sources).Where is { Count: > 0 })
            attempt.Report.Notes.Add(Kept(collector.RowsKept, collector.RowsRead));
        return (collector.Build(attempt.Report), collector.Joint);
    }

    private sealed record Attempt(RunSource[] Sources, ColumnSurvey Survey, ColumnChoice Choice, RunReport Report);
}
