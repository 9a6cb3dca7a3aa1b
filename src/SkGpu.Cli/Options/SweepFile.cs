using SkGpu.Reports.Pictures;
using SkGpu.Storage;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>The table that 'skgpu sweep' writes.</summary>
internal static class SweepFile
{
    public const string Prefix = "theta_";
    private const string Result = "loglik";
    private const int MostRows = 10_000_000;

    /// <summary>
    /// A table for each response, with the parameters under their columns' names. Null where the file is a model, or a table of
    /// something else.
    /// </summary>
    /// <param name="job">The run.</param>
    /// <param name="path">The file.</param>
    /// <param name="format">Its layout.</param>
    /// <param name="isExpected">A pipe can be read only once, so it is tried only where a sweep is expected.</param>
    public static LikelihoodTable[]? TryRead(Job job, string path, TableFormat format, bool isExpected)
    {
        bool isPipe = path == "-" || new FileInfo(AtomicFile.Resolve(path)) is not { Exists: true, Length: > 0 };
        bool isModel = path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) || ModelBytes.LooksLikeModel(path);
        if (isModel || (isPipe && !isExpected))
            return null;
        using var file = new InputFile(path, format);
        using Table table = file.Open();
        int[] parameters = [.. Enumerable.Range(0, table.Names.Length).Where(column =>
            table.Names[column].StartsWith(Prefix, StringComparison.OrdinalIgnoreCase) || column == table.Find("tau2"))];
        (int Column, string? Response)[] results = Results(table);
        if (parameters.Length > 0 && results.Length > 0)
            return Read(job, table, parameters, results);
        return isPipe || (isExpected && (parameters.Length > 0 || results.Length > 0 || table is NpyTable))
            ? throw new BadInputException(
                $"{table.Name}: a sweep's table has columns {Prefix}<input> and {Result}. Write it as .csv or .parquet.")
            : null;
    }

    /// <summary>With several responses, each has its name in front of a log-likelihood and of a jitter.</summary>
    private static (int Column, string? Response)[] Results(Table table) => table.Find(Result) is >= 0 and int only
        ? [(only, null)]
        : [.. from column in table.Names.Index()
              where column.Item.EndsWith($"_{Result}", StringComparison.OrdinalIgnoreCase)
              let response = column.Item[..^(Result.Length + 1)]
              where table.Find($"{response}_jitter") >= 0
              select (column.Index, (string?)response)];

    private static LikelihoodTable[] Read(Job job, Table table, int[] parameters, (int Column, string? Response)[] results)
    {
        List<double>[] columns = [.. parameters.Select(_ => new List<double>())];
        List<double>[] values = [.. results.Select(_ => new List<double>())];
        for (RowBlock block = table.CreateBlock(); table.Read(block, 1 << 16);)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            if (values[0].Count + block.Count > MostRows)
                throw new BadInputException($"{table.Name}: a picture takes at most {MostRows:N0} rows. Sweep a coarser grid.");
            for (int row = 0; row < block.Count; row++)
            {
                foreach ((List<double> list, int column) in columns.Zip(parameters))
                {
                    list.Add(block.Number(row, column) is > 0 and double value
                        ? value
                        : throw block.Fault(row, column, "it must be positive."));
                }
                foreach ((List<double> list, (int column, _)) in values.Zip(results))
                {
                    list.Add(block.Read(row, column, out _) is CellKind.NotFinite or CellKind.Missing
                        ? double.NegativeInfinity
                        : block.Number(row, column));
                }
            }
        }
        job.Warn(table.Warnings);
        string[] names = [.. parameters.Select(column => table.Names[column])];
        double[][] settings = [.. columns.Select(list => list.ToArray())];
        return [.. results.Zip(values,
            (result, list) => new LikelihoodTable(names, settings, [.. list]) { Response = result.Response })];
    }
}
