using SkGpu.Data;
using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Keeps which values of several responses came from the same run.</summary>
internal sealed class JointRuns(string[] responses, RunTableOptions options)
{
    private readonly List<JointRow> rows = [];

    // The runs of the table's present row. Replication columns make one for each number, and summaries one for each count.
    private readonly List<(string Label, int Replications, double[] Values)> open = [];
    private long empty, unevenRows;
    private string? firstEmpty;

    /// <summary>The options for a table that is read jointly. A later one may lack some responses' columns.</summary>
    public static RunTableOptions Complete(string file, RunTableOptions options, string[] names, RunReport report)
    {
        if (options.Earlier is not { } earlier)
        {
            return options.Responses is { Count: > 1 } ? options : throw new BadInputException(
                $"{file}: --joint needs two or more responses. Name them, as in --response cost,wait. " +
                $"The columns are {List(names.Where(name => name != ""))}.");
        }
        IReadOnlyList<string> all = options.Responses ?? [];
        bool IsThere(string name) =>
            ColumnNames.Find(names, name) >= 0 || ReplicationColumns.Find(names, name, false) is not null;
        int[] kept = [.. Enumerable.Range(0, all.Count).Where(response => IsThere(all[response]))];
        if (kept.Length == 0 || kept.Length == all.Count)
            return options;
        report.Warnings.Add($"{file} has no column of {List(all.Where(name => !IsThere(name)))}, so its runs give only " +
            $"{List(kept.Select(response => all[response]))}.");
        string? Kept(string? list) => list is not null && NameList.Split(list) is var columns && columns.Length == all.Count
            ? NameList.Join(kept.Select(response => columns[response]))
            : list;
        return options with
        {
            Responses = [.. kept.Select(response => all[response])],
            Variance = Kept(options.Variance),
            StandardDeviation = Kept(options.StandardDeviation),
            Replications = Kept(options.Replications),
            StandardError = Kept(options.StandardError),
            Earlier = earlier with
            {
                Variance = Kept(earlier.Variance),
                StandardDeviation = Kept(earlier.StandardDeviation),
                Replications = Kept(earlier.Replications),
                StandardError = Kept(earlier.StandardError),
            },
        };
    }

    /// <summary>Adds a value of the present row.</summary>
    /// <param name="response">Its place.</param>
    /// <param name="value">Of one run, or the mean of several.</param>
    /// <param name="label">The number of its replication column, or empty.</param>
    /// <param name="replications">How many runs it stands for.</param>
    public void Add(int response, double value, string label, int replications)
    {
        int run = open.FindIndex(each =>
            each.Label == label && each.Replications == replications && double.IsNaN(each.Values[response]));
        if (run < 0)
            open.Add((label, replications, Array.ConvertAll(responses, _ => double.NaN)));
        open[run < 0 ? ^1 : run].Values[response] = value;
    }

    public void EndRow(double[] point, RowBlock block, int row)
    {
        if (open.Count == 0)
        {
            empty++;
            firstEmpty ??= block.Place(row);
            return;
        }
        unevenRows += options.HasSummaries && open.Count > 1 ? 1 : 0;

        // Adding zero turns −0 into 0, as in the design points.
        double[] inputs = Array.ConvertAll(point, value => value + 0.0);
        rows.AddRange(open.Select(run => new JointRow(inputs, run.Values, run.Replications)));
        open.Clear();
    }

    public void Report(RunReport report)
    {
        string unit = options.HasSummaries ? "row" : "run";
        int[] counts = [.. responses.Select((_, response) => rows.Count(row => !double.IsNaN(row.Values[response])))];
        int whole = rows.Count(row => !Array.Exists(row.Values, double.IsNaN));
        IEnumerable<string> shares =
            responses.Zip(counts, (name, count) => FormattableString.Invariant($"{Quote(name)} is in {count:N0}"));
        if (responses.Length > 1)
        {
            report.Notes.Add(whole == rows.Count
                ? $"Each of the {Count(rows.Count, unit)} gives every response."
                : $"Of {Count(rows.Count, unit)}, {string.Join(", ", shares)}; every response is in {Count(whole, unit)}.");
        }
        if (unevenRows > 0)
        {
            report.Notes.Add($"In {Count(unevenRows, "row")} the responses have different numbers of replications, " +
                "so each number is taken as a row of other runs.");
        }
        if (empty > 0)
        {
            string what = responses is [var only] ? Quote(only) : "any response";
            report.Warnings.Add($"Left out {Count(empty, "row")} with no value of {what}; the first is at {firstEmpty}.");
        }
    }

    /// <summary>The runs of the responses that have some.</summary>
    public JointObservations Build(Observations[] data)
    {
        int[] places = Array.ConvertAll(data, each => Array.IndexOf(responses, each.ResponseName));
        return new(data, places.Length == responses.Length
            ? [.. rows]
            : [.. rows.Select(row => row with { Values = Array.ConvertAll(places, place => row.Values[place]) })]);
    }
}
