using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Sorts the columns that vary into inputs, counters and other outputs, where the inputs are not named.</summary>
internal sealed class InputChoice
{
    private readonly Frame runs;
    private readonly FrameColumn[] responses;
    private readonly List<FrameColumn> numeric;
    private readonly bool hasSummaries;

    /// <param name="runs">One row for each run.</param>
    /// <param name="candidates">The columns that vary and have no part yet, text too.</param>
    /// <param name="responses">The columns that hold responses.</param>
    /// <param name="hasSummaries">Whether rows are means with their spreads.</param>
    public InputChoice(Frame runs, List<FrameColumn> candidates, FrameColumn[] responses, bool hasSummaries)
    {
        (this.runs, this.responses, this.hasSummaries) = (runs, responses, hasSummaries);
        numeric = candidates.FindAll(column => column.IsNumeric && column.Varies);
        FrameColumn response = responses[0];
        foreach (FrameColumn column in numeric.OrderBy(column => !ColumnNames.MayLabelSettings(column.Name)).ToArray())
        {
            List<FrameColumn> others = numeric.FindAll(other => other != column && other.Role != ColumnRole.Output);
            if (!Counters.IsRedundant(runs, column, others, response))
                continue;
            column.Role = ColumnRole.Counter;
            numeric.Remove(column);
        }

        var search = new FactorSearch(runs, candidates.FindAll(column => column.Role != ColumnRole.Counter), response, Hint);
        Outputs = candidates.FindAll(column => search[column] == Verdict.Output);
        Suspects = numeric.FindAll(column => search[column] == Verdict.Suspect);
        Unclear = numeric.FindAll(column => search[column] == Verdict.Unclear);
        List<FrameColumn> inputs = [.. numeric.Except(Outputs)];
        MayNumberReplications = hasSummaries ? null : inputs.Find(column =>
            Counters.CountsUp(column) && Counters.MayNumberReplications(runs, column, [.. inputs.Except([column])], response));
        MayBeFactor = runs.Columns.Find(column =>
            runs.IsCounter(column) && !responses.Contains(column) && Counters.MayBeFactor(column, response));
    }

    public List<FrameColumn> Outputs { get; }

    private List<FrameColumn> Suspects { get; }

    private List<FrameColumn> Unclear { get; }

    private FrameColumn? MayNumberReplications { get; }

    private FrameColumn? MayBeFactor { get; }

    /// <summary>The stop that an unclear column calls for, if there is one. Lesser doubts become warnings.</summary>
    public BadInputException? Question(string[] inputs, string[] responseNames, Readings readings, RunReport report)
    {
        string[] Without(IEnumerable<FrameColumn> columns) => [.. inputs.Except(columns.Select(column => column.Name))];
        if (Suspects.Count > 0)
        {
            report.Warnings.Add($"{List(Suspects.Select(column => column.Name))} is read as an input, but varies much as an " +
                $"output would. If it is one, give --inputs {Quote(NameList.Join(Without(Suspects)))}.");
        }
        BadInputException Ask(string doubt, string otherwise, string[] with, string[] without) => readings.Ask(doubt,
            new($"As {otherwise}", responseNames, without), new("As an input", responseNames, with));
        if (Unclear.Count > 0)
        {
            return Ask($"the table does not show whether {List(Unclear.Select(column => column.Name))} was set, or came out of " +
                "the runs.", "an output", inputs, Without(Unclear));
        }
        if (MayNumberReplications is { } counter)
        {
            return Ask($"{Quote(counter.Name)} counts up at each setting and shows no effect, so it may number the replications.",
                "a counter", inputs, Without([counter]));
        }
        return MayBeFactor is not { } factor ? null
            : Ask($"{Quote(factor.Name)} has the name of a counter, but the levels and the effect of an input.",
                "a counter", [.. inputs, factor.Name], inputs);
    }

    private ColumnRole? Hint(FrameColumn column)
    {
        bool isAfterResponse = runs.Position(column) > runs.Position(responses[0]);
        if (runs.HasNames && ColumnNames.SuggestsInput(column.Name))
            return ColumnRole.Input;
        if (hasSummaries && isAfterResponse && SummaryNames.HasStatistic(column.Name))
            return ColumnRole.Output;

        // Such as y2 beside y1, unless all columns are numbered alike.
        bool isAlike = ColumnNames.Stem(column.Name) is { } stem && responses.Any(other => ColumnNames.Stem(other.Name) == stem)
            && (isAfterResponse || ColumnNames.SuggestsResult(stem))
            && numeric.Exists(other => ColumnNames.Stem(other.Name) != stem);
        return isAlike ? ColumnRole.Output : null;
    }
}
