using System.Globalization;
using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Streams the rows of tables into one set of observations for each response.</summary>
internal sealed class RunCollector(string file, ColumnChoice choice, RunTableOptions options)
{
    private const int BlockRows = 1 << 15;

    private readonly Response[] responses = Array.ConvertAll(choice.Responses, name =>
        new Response(name, NewBuilder(file, choice, name)));
    private readonly double[] point = new double[choice.Inputs.Length], gradient = new double[choice.GradientInputs.Length];
    private readonly InputReader? inputs = InputReader.For(choice.Kinds, isLater: options.Earlier is not null);

    /// <summary>Set where the responses are read jointly.</summary>
    public JointRuns? Joint { get; } = options.Joint ? new(choice.Responses, options) : null;

    public long RowsRead { get; private set; }

    public long RowsKept { get; private set; }

    public void Add(Table table, IReadOnlyList<string>? where, CancellationToken cancellation)
    {
        ReplicationColumns.AllowShortRows(table, options.Responses);
        var filter = new RowFilter(table, where);
        var columns = new RunColumns(table, choice, options);
        int labels = table.LabelColumn is int first && !filter.Columns.Contains(first) ? first : -1;
        RowBlock block = table.CreateBlock();
        while (table.Read(block, BlockRows))
        {
            cancellation.ThrowIfCancellationRequested();
            RowsRead += block.Count;
            for (int row = 0; row < block.Count; row++)
            {
                if (!filter.Keeps(block, row))
                    continue;
                if (labels >= 0 && inputs?.IsNamedLevel(block, row, labels, columns.Inputs) != true)
                    TotalRows.RefuseRun(block, row, labels);
                AddRow(block, row, columns);
            }
        }
    }

    public Observations[] Build(RunReport report)
    {
        // Further runs for a joint model need not give every response.
        bool mayLack = Joint is not null && options.Earlier is not null && responses.Any(response => response.Added > 0);
        foreach (Response response in responses)
        {
            if (response.Added == 0 && !mayLack)
                throw new BadInputException($"{file}: the response {Quote(response.Name)} has no values.");
            if (response.Missing > 0 && Joint is null)
            {
                string what = Count(response.Missing, response.IsWide ? "replication" : "row");
                report.Warnings.Add($"Left out {what} with no value of {Quote(response.Name)}; " +
                    $"the first is at {response.FirstMissing}.");
            }
        }
        Joint?.Report(report);
        Observations Built(Response response, int place) => InFile(file, response.Builder.Build)
            .ReadFrom(ColumnMemory.Record(options.ForResponse(place), choice.Constants), response.Extremes.Place);
        return [.. responses.Index().Where(each => each.Item.Added > 0).Select(each => Built(each.Item, each.Index))];
    }

    private static ObservationsBuilder NewBuilder(string file, ColumnChoice choice, string response) =>
        InFile(file, () => new ObservationsBuilder(choice.Inputs, response, choice.GradientInputs) { KnownKinds = choice.Kinds });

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

    /// <summary>
    /// A run that failed as a whole has NaN in its other outputs too. A lone NaN may be a fault in one formula.
    /// </summary>
    private static bool HasFailed(RowBlock block, int row, RunColumns columns) => Enumerable.Range(0, block.Table.Names.Length)
        .Except(columns.Inputs).Count(column =>
            block.Read(row, column, out double value) == CellKind.NotFinite && double.IsNaN(value)) > 1;

    private static string StreamLabel(RowBlock block, int row, int column) => block.Read(row, column, out double value) switch
    {
        CellKind.Missing =>
            throw block.Fault(row, column, "the cell is empty, and --crn needs the label of a random-number stream."),
        CellKind.Number when Math.Abs(value) < 1e15 => value.ToString(CultureInfo.InvariantCulture),
        _ => block.Text(row, column),
    };

    private void AddRow(RowBlock block, int row, RunColumns columns)
    {
        RowsKept++;
        bool hasPoint = false;
        for (int i = 0; i < responses.Length; i++)
        {
            Response response = responses[i];
            foreach (int column in columns.Responses[i])
            {
                CellKind kind = block.Read(row, column, out double value);
                if (kind == CellKind.Missing
                    || (kind == CellKind.NotFinite && double.IsNaN(value) && (options.Joint || HasFailed(block, row, columns))))
                {
                    response.Missing++;
                    response.FirstMissing ??= block.Place(row);
                    response.IsWide |= columns.Responses[i].Length > 1;
                    continue;
                }
                if (!hasPoint && inputs is null)
                    block.CopyNumbers(row, row + 1, columns.Inputs, point);
                else if (!hasPoint)
                    inputs?.Read(block, row, columns.Inputs, point);
                hasPoint = true;
                if (kind > CellKind.Boolean)
                    throw kind == CellKind.NotFinite ? FailedRun(block, row, column) : block.NotANumber(row, column);
                AddValue(i, value, block, row, column, columns);
                response.Extremes.Add(point, value, block, row);
                response.Added++;
            }
        }
        Joint?.EndRow(point, block, row);
    }

    private static BadInputException FailedRun(RowBlock block, int row, int column) => new(block.NotANumber(row, column).Message +
        " To leave such runs out, empty the cell or give " +
        $"--where {Quote($"{block.Table.Names[column]}!={block.Text(row, column)}")}.");

    /// <summary>Reads whatever goes with a response's value, and adds it all in the form that the options ask for.</summary>
    private void AddValue(int response, double value, RowBlock block, int row, int column, RunColumns columns)
    {
        ObservationsBuilder builder = responses[response].Builder;
        double? standardError = columns.Summaries?[response]?.StandardError(block, row);
        PointSummary? summary = standardError is null ? columns.Summaries?[response]?.Summary(block, row, value) : null;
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
        string Number() => columns.Responses[response].Length > 1 ? ReplicationColumns.Label(block.Table.Names[column]) : "";
        Joint?.Add(response, value, Number(), summary?.Replications ?? 1);
    }

    private sealed record Response(string Name, ObservationsBuilder Builder)
    {
        public ExtremeRuns Extremes { get; } = new();

        public long Added { get; set; }

        public long Missing { get; set; }

        public string? FirstMissing { get; set; }

        public bool IsWide { get; set; }
    }
}
