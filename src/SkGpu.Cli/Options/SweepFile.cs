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
    /// Null where the file is a model, or a table of something else. Its parameters go by their columns' names.
    /// </summary>
    /// <param name="job">The run.</param>
    /// <param name="path">The file.</param>
    /// <param name="format">Its layout.</param>
    /// <param name="isExpected">A pipe can be read only once, so it is tried only where a sweep is expected.</param>
    public static LikelihoodTable? TryRead(Job job, string path, TableFormat format, bool isExpected)
    {
        bool isPipe = path == "-" || new FileInfo(AtomicFile.Resolve(path)) is not { Exists: true, Length: > 0 };
        bool isModel = path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) || ModelBytes.LooksLikeModel(path);
        if (isModel || (isPipe && !isExpected))
            return null;
        using var file = new InputFile(path, format);
        using Table table = file.Open();
        int[] parameters = [.. Enumerable.Range(0, table.Names.Length).Where(column =>
            table.Names[column].StartsWith(Prefix, StringComparison.OrdinalIgnoreCase) || column == table.Find("tau2"))];
        if (parameters.Length > 0 && table.Find(Result) is >= 0 and int result)
            return Read(job, table, parameters, result);
        return isPipe || (isExpected && (parameters.Length > 0 || table.Find(Result) >= 0 || table is NpyTable))
            ? throw new BadInputException(
                $"{table.Name}: a sweep's table has columns {Prefix}<input> and {Result}. Write it as .csv or .parquet.")
            : null;
    }

    private static LikelihoodTable Read(Job job, Table table, int[] parameters, int result)
    {
        List<double>[] columns = [.. parameters.Select(_ => new List<double>())];
        var values = new List<double>();
        for (RowBlock block = table.CreateBlock(); table.Read(block, 1 << 16);)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            if (values.Count + block.Count > MostRows)
                throw new BadInputException($"{table.Name}: a picture takes at most {MostRows:N0} rows. Sweep a coarser grid.");
            for (int row = 0; row < block.Count; row++)
            {
                foreach ((List<double> list, int column) in columns.Zip(parameters))
                {
                    list.Add(block.Number(row, column) is > 0 and double value
                        ? value
                        : throw block.Fault(row, column, "it must be positive."));
                }
                values.Add(block.Read(row, result, out _) is CellKind.NotFinite or CellKind.Missing
                    ? double.NegativeInfinity
                    : block.Number(row, result));
            }
        }
        job.Warn(table.Warnings);
        return new([.. parameters.Select(column => table.Names[column])],
            [.. columns.Select(list => list.ToArray())], [.. values]);
    }
}
