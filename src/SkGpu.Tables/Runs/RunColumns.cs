namespace SkGpu.Tables;

/// <summary>Where the chosen columns are in one table.</summary>
internal sealed class RunColumns
{
    public RunColumns(Table table, ColumnChoice choice, RunTableOptions options)
    {
        int? Optional(string? name, string flag) => name is null ? null : table.Require(name, "for " + flag);
        int[] Response(string name) => table.Find(name) is >= 0 and int column
            ? [column]
            : ReplicationColumns.Find(table.Names, name, choice.Responses.Length == 1)?.Columns
                ?? (options.Joint ? [] : throw table.Lacks(name, "for the response"));

        Inputs = Array.ConvertAll(choice.Inputs, name => table.Require(name, "for an input"));
        Responses = Array.ConvertAll(choice.Responses, Response);
        if (Array.TrueForAll(Responses, columns => columns.Length == 0))
            throw table.Lacks(choice.Responses[0], "for the response");
        SummaryColumns? Summary(RunTableOptions own, int response) => Responses[response].Length > 0 ? new(table, own) : null;
        Summaries = options.HasSummaries ? [.. options.ForEachResponse().Select(Summary)] : null;
        Gradients = [.. options.Gradients?.OfType<string>().Select(name => table.Require(name, "for --gradients")) ?? []];
        if (Gradients.Length > 0 && Responses[0].Length > 1)
        {
            throw new BadInputException(
                "--gradients needs one row for each replication, and the response has a column for each.");
        }

        Stream = Array.TrueForAll(Responses, columns => columns.Length != 1)
            ? null
            : Optional(options.CommonRandomNumbers, "--crn");
    }

    public int[] Inputs { get; }

    /// <summary>For each response, its one column, or one for each replication. A joint table may have none.</summary>
    public int[][] Responses { get; }

    /// <summary>One for each input that has a gradient.</summary>
    public int[] Gradients { get; }

    /// <summary>One for each response, where rows are summaries.</summary>
    public SummaryColumns?[]? Summaries { get; }

    /// <summary>The labels of common random numbers. Replication columns are their own labels.</summary>
    public int? Stream { get; }
}
