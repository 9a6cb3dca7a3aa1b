using System.Globalization;
using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Streams the rows of tables into one set of observations for each response.</summary>
internal sealed class RunCollector(string file, ColumnChoice choice, RunTableOptions options)
{
    private const int BlockRows = 1 << 15;

    private static readonly string[] Totals = ["total", "total:", "totals", "grand total", "subtotal", "sum", "average", "summe",
        "gesamt"];

    private readonly Response[] responses = Array.ConvertAll(choice.Responses, name =>
        new Response(name, NewBuilder(file, choice, name)));
    private readonly double[] point = new double[choice.Inputs.Length], gradient = new double[choice.GradientInputs.Length];
    private long rowsRead, rowsKept;

    public void Add(Table table, CancellationToken cancellation)
    {
        ReplicationColumns.AllowShortRows(table, options.Responses);
        var filter = new RowFilter(table, options.Where);
        var columns = new RunColumns(table, choice, options);

        // Where the first row has such a label too, it is the name of a policy or a measure.
        int labels = table.Types[0] == ColumnType.Text && table.Names is ["", _, ..] ? 1 : 0;
        bool mayHaveTotals = table is TextTable text && !filter.Columns.Contains(labels)
            && !text.Layout.StartsWithAnyOf(labels, Totals);
        RowBlock block = table.CreateBlock();
        while (table.Read(block, BlockRows))
        {
            cancellation.ThrowIfCancellationRequested();
            rowsRead += block.Count;
            for (int row = 0; row < block.Count; row++)
            {
                if (!filter.Keeps(block, row))
                    continue;
                if (mayHaveTotals)
                    RefuseTotal(block, row, labels);
                AddRow(block, row, columns);
            }
        }
    }

    public Observations[] Build(RunReport report)
    {
        if (options.Where is { Count: > 0 })
        {
            report.Notes.Add(
                string.Create(CultureInfo.InvariantCulture, $"--where keeps {rowsKept:N0} of {Count(rowsRead, "row")}."));
        }
        foreach (Response response in responses)
        {
            if (response.Added == 0)
                throw new BadInputException($"{file}: the response {Quote(response.Name)} has no values.");
            if (response.Missing > 0)
            {
                string what = Count(response.Missing, response.IsWide ? "replication" : "row");
                report.Warnings.Add($"Left out {what} with no value of {Quote(response.Name)}; " +
                    $"the first is at {response.FirstMissing}.");
            }
        }
        Observations[] data = [.. responses.Select((response, i) =>
            InFile(file, response.Builder.Build).ReadFrom(ColumnMemory.Record(options.ForResponse(i), choice.Constants)))];
        if (choice.HasDefaultInputs)
            WarnOfFalseInputs(data[0], report);
        return data;
    }

    private static ObservationsBuilder NewBuilder(string file, ColumnChoice choice, string response) =>
        InFile(file, () => new ObservationsBuilder(choice.Inputs, response, choice.GradientInputs));

    private static T InFile<T>(string file, Func<T> make)
    {
        try
        {
            return make();
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{file}: {error.Message}", error);
        }
    }

    /// <summary>A second output, or a counter with an unusual name, differs from row to row and hides the replications.</summary>
    private static void WarnOfFalseInputs(Observations data, RunReport report)
    {
        if (data.Replications > 1.1 * data.Count || data.HasStandardErrors || data.InputCount < 2
            || data.Count is < 6 or > 100_000)
        {
            return;
        }
        int[] rows = [.. Enumerable.Range(0, data.Count)];
        ILookup<bool, int> inputs = Enumerable.Range(0, data.InputCount)
            .ToLookup(input => rows.Select(row => data.Inputs(row)[input]).Distinct().Count() > 0.8 * data.Count);
        int[] steady = [.. inputs[false]];
        if (steady.Length == 0 || steady.Length == data.InputCount)
            return;
        int points = rows.Select(row => Array.ConvertAll(steady, input => data.Inputs(row)[input]))
            .Distinct(Data.InputsComparer.Instance).Count();
        if (points >= 3 && 2 * points <= data.Count)
        {
            report.Warnings.Add(
                $"Nearly every row has its own value of {List(inputs[true].Select(input => data.InputNames[input]))}, while " +
                $"the other inputs repeat {points} design points. " +
                "If that is an output or a counter, name the true inputs with --inputs.");
        }
    }

    /// <summary>A spreadsheet's row of totals has numbers in all the right places, and only its label gives it away.</summary>
    private static void RefuseTotal(RowBlock block, int row, int column)
    {
        if (!CellReader.IsAmong(block.Bytes(row, column, default), Totals))
            return;
        string label = block.Text(row, column), name = block.Table.Names[column];
        throw block.Fault(row, column, $"{Quote(label)} marks a row that sums up the others, and is not a run. Remove it" +
            (name == "" ? "." : $", or give --where {Quote($"{name}!={label}")}."));
    }

    private static string StreamLabel(RowBlock block, int row, int column) => block.Read(row, column, out double value) switch
    {
        CellKind.Missing =>
            throw block.Fault(row, column, "the cell is empty, and --crn needs the label of a random-number stream."),
        CellKind.Number when Math.Abs(value) < 1e15 => value.ToString(CultureInfo.InvariantCulture),
        _ => block.Text(row, column),
    };

    private void AddRow(RowBlock block, int row, RunColumns columns)
    {
        rowsKept++;
        bool hasPoint = false;
        for (int i = 0; i < responses.Length; i++)
        {
            Response response = responses[i];
            foreach (int column in columns.Responses[i])
            {
                CellKind kind = block.Read(row, column, out double value);
                if (kind == CellKind.Missing)
                {
                    response.Missing++;
                    response.FirstMissing ??= block.Place(row);
                    response.IsWide |= columns.Responses[i].Length > 1;
                    continue;
                }
                if (!hasPoint)
                    block.CopyNumbers(row, row + 1, columns.Inputs, point);
                hasPoint = true;
                if (kind > CellKind.Boolean)
                    throw kind == CellKind.NotFinite ? FailedRun(block, row, column) : block.NotANumber(row, column);
                AddValue(i, value, block, row, column, columns);
                response.Added++;
            }
        }
    }

    private static BadInputException FailedRun(RowBlock block, int row, int column) => new(block.NotANumber(row, column).Message +
        " To leave such runs out, empty the cell or give " +
        $"--where {Quote($"{block.Table.Names[column]}!={block.Text(row, column)}")}.");

    /// <summary>Reads whatever goes with a response's value, and adds it all in the form that the options ask for.</summary>
    private void AddValue(int response, double value, RowBlock block, int row, int column, RunColumns columns)
    {
        ObservationsBuilder builder = responses[response].Builder;
        double? standardError = columns.Summaries?[response].StandardError(block, row);
        PointSummary? summary = standardError is null ? columns.Summaries?[response].Summary(block, row, value) : null;
        string? stream = columns.Stream is int label ? StreamLabel(block, row, label)
            : options.CommonRandomNumbers is null ? null : ReplicationColumns.Label(block.Table.Names[column]);
        for (int i = 0; i < gradient.Length; i++)
            gradient[i] = block.Number(row, columns.Gradients[i]);
        try
        {
            if (gradient.Length > 0)
                builder.AddWithGradient(point, value, gradient);
            else if (standardError is not null)
                builder.AddEstimate(point, value, standardError.Value);
            else if (summary is not null)
                builder.Add(point, summary.Value);
            else if (stream is not null)
                builder.Add(point, value, stream);
            else
                builder.Add(point, value);
        }
        catch (BadInputException refusal)
        {
            throw new BadInputException($"{block.Place(row)}: {refusal.Message}", refusal);
        }
    }

    private sealed record Response(string Name, ObservationsBuilder Builder)
    {
        public long Added { get; set; }

        public long Missing { get; set; }

        public string? FirstMissing { get; set; }

        public bool IsWide { get; set; }
    }
}
