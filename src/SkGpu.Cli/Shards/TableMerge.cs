using SkGpu.Tables;

namespace SkGpu.Cli.Shards;

/// <summary>Joins the parts of a table. Each holds its rows as a whole, uncompressed file.</summary>
internal static class TableMerge
{
    public static void Write(Part[] parts, string path, IProgress<long>? rowsDone, CancellationToken cancellation)
    {
        OutputFormat format = OutputFile.FormatOf(path);
        OutputFile.CheckSize(path, parts.Sum(part => part.Record.Rows), 0);
        using var output = new OutputFile(path, Stream.Null);
        output.CheckRoom(parts.Sum(part => (double)part.Record.Bytes), "The parts are kept. Make room, and merge again.");
        if (format == OutputFormat.Npy)
            output.Stream.Write(NpyHeader.ForDoubles(parts.Sum(part => part.Record.Rows), parts[0].Record.Results));
        ResultSink? sink = null;
        long rows = 0;
        foreach (Part part in parts)
        {
            if (format is OutputFormat.Parquet or OutputFormat.Xlsx)
                Regroup(part, output, ref sink, cancellation);
            else
                Copy(part, output.Stream, skipsHeader: format == OutputFormat.Npy || part.Record.Index > 0, cancellation);
            rowsDone?.Report(rows += part.Record.Rows);
        }
        output.Commit();
    }

    /// <summary>The header of a .npy file, like that of a text file, ends at its first line feed.</summary>
    private static void Copy(Part part, Stream output, bool skipsHeader, CancellationToken cancellation) => part.Read(piece =>
    {
        if (!skipsHeader)
        {
            output.Write(piece);
        }
        else if (piece.IndexOf((byte)'\n') is >= 0 and int end)
        {
            skipsHeader = false;
            output.Write(piece[(end + 1)..]);
        }
    }, cancellation);

    /// <summary>The row groups of a single run do not end where the shares do, so the rows are encoded again.</summary>
    private static void Regroup(Part part, OutputFile output, ref ResultSink? sink, CancellationToken cancellation)
    {
        using Stream content = part.OpenChecked(cancellation);
        using var source = new PointSource(() => ParquetTable.Open(part.Path, content));
        Table table = source.Table;
        int results = part.Record.Results, given = table.Names.Length - results;
        if (given < 0 || table.Count != part.Record.Rows)
            throw part.Inconsistent();
        sink ??= output.Start(table.Names, table.Types[..given], null, threads: 1);
        var batch = new RowBatch(source, results);
        while (table.Read(batch.Given, 1 << 16))
        {
            cancellation.ThrowIfCancellationRequested();
            batch.Prepare(isLazy: true, threads: 1);
            for (int column = 0; column < results; column++)
            {
                Span<double> values = batch.Result(column);
                for (int row = 0; row < values.Length; row++)
                    batch.Given.Read(row, given + column, out values[row]);
            }
            sink.Write(batch);
        }
    }
}
