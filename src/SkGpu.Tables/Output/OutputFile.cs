using SkGpu.Storage;

namespace SkGpu.Tables;

internal enum OutputFormat { Csv, Tsv, Npy, Parquet, Xlsx }

/// <summary>
/// Where a result goes, in the format that the name's extension asks for. A file appears only on <see cref="Commit"/>.
/// </summary>
internal sealed class OutputFile : IDisposable
{
    private readonly AtomicFile? file, destination;
    private readonly Stream stream;
    private readonly OutputFormat format;
    private readonly bool isPart;
    private ResultSink? sink;
    private bool isDisposed;

    public OutputFile(string? path, Stream stdout)
    {
        format = FormatOf(path);
        file = path is null or "-" ? null : new AtomicFile(path);
        destination = file;
        stream = file?.Stream ?? stdout;
        if (IsGzip(path))
            stream = new GzipWriter(stream);
    }

    /// <summary>One share of a result, uncompressed. A .npy header is not gone back to, as a merge writes its own.</summary>
    /// <param name="part">Takes the bytes.</param>
    /// <param name="format">That of the whole result.</param>
    /// <param name="destination">The file in which they end up, which stays the caller's to commit.</param>
    public OutputFile(Stream part, OutputFormat format, AtomicFile? destination = null)
    {
        stream = part;

        // A workbook's parts are Parquet, which keeps the columns' types and reads back fast.
        this.format = format == OutputFormat.Xlsx ? OutputFormat.Parquet : format;
        this.destination = destination;
        isPart = true;
    }

    /// <summary>For bytes that are in the file's format already. It compresses them if the name asks for that.</summary>
    public Stream Stream => stream;

    public static OutputFormat FormatOf(string? path)
    {
        if (path is null or "-")
            return OutputFormat.Csv;
        return (Path.GetExtension(IsGzip(path) ? path[..^3] : path).ToLowerInvariant(), IsGzip(path)) switch
        {
            (".csv", _) or ("", true) => OutputFormat.Csv,
            (".tsv" or ".tab" or ".txt", _) => OutputFormat.Tsv,
            (".npy", _) => OutputFormat.Npy,
            (".parquet" or ".pq", false) => OutputFormat.Parquet,
            (".xlsx", false) => OutputFormat.Xlsx,
            ("", _) when FilePaths.IsSpecial(path) => OutputFormat.Csv,
            _ => throw new BadInputException(
                $"{path}: the extension chooses the format, and must be .csv, .tsv, .npy, .parquet or .xlsx. " +
                "The first three may have .gz after them."),
        };
    }

    /// <summary>Refuses a table that is larger than the format of this name can be. Either size may be 0, for unknown.</summary>
    public static void CheckSize(string? path, long rows, long columns)
    {
        if (FormatOf(path) == OutputFormat.Xlsx)
            Limits.CheckSheet(rows, columns);
    }

    /// <param name="names">The given columns, then the result columns.</param>
    /// <param name="givenTypes">One for each given column.</param>
    /// <param name="count">The number of rows, if it is known.</param>
    /// <param name="threads">How many may format text; 0 for all.</param>
    public ResultSink Start(string[] names, ColumnType[] givenTypes, long? count, int threads)
    {
        if (format == OutputFormat.Xlsx)
            Limits.CheckSheet(count ?? 0, names.Length);
        sink = format switch
        {
            OutputFormat.Xlsx => SheetSink.Create(stream, names, givenTypes),
            OutputFormat.Npy => new NpySink(stream, names.Length - givenTypes.Length, isPart ? count ?? 0 : count),
            OutputFormat.Parquet => ParquetSink.Create(stream, names, givenTypes),
            _ => new CsvSink(stream, (byte)(format == OutputFormat.Tsv ? '\t' : ','), names, threads),
        };
        if (destination is not null && count is { } rows)
            sink = new RoomWatch(sink, destination, rows);
        return sink;
    }

    /// <summary>Fails if the disk cannot take so many rows even where each is as short as it can be.</summary>
    public void CheckRoom(long rows, int givenColumns, int resultColumns)
    {
        // A cell of text is at least a digit and a delimiter.
        int shortestRow = format switch
        {
            OutputFormat.Npy => sizeof(double) * resultColumns,
            OutputFormat.Parquet or OutputFormat.Xlsx => 0,
            _ => 2 * (givenColumns + resultColumns),
        };
        CheckRoom((double)rows * shortestRow, RoomWatch.WayOut);
    }

    /// <summary>Fails if the disk cannot take so many bytes. How well they would pack is not known.</summary>
    public void CheckRoom(double bytes, string wayOut)
    {
        if (stream is not GzipWriter)
            destination?.CheckRoom(bytes, wayOut);
    }

    public void Commit()
    {
        sink?.Finish();
        (stream as GzipWriter)?.Finish();
        stream.Flush();
        file?.Commit();
    }

    public void Dispose()
    {
        if (isDisposed)
            return;
        isDisposed = true;
        try
        {
            sink?.Dispose();
            (stream as GzipWriter)?.Dispose();
        }
        finally
        {
            file?.Dispose();
        }
    }

    private static bool IsGzip(string? path) => path is not null && path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
}
