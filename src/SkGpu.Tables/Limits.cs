namespace SkGpu.Tables;

/// <summary>The sizes past which a file is refused. docs/files.md states them.</summary>
internal static class Limits
{
    public const int SheetRows = 1 << 20, SheetColumns = 1 << 14;

    public const int LineBytes = 1 << 20;
    public const int Columns = 20_000;

    /// <summary>Compressed data may unpack to <see cref="FreelyUnpackedBytes"/>, or to this many times its size.</summary>
    /// <remarks>Deflate packs rows that repeat up to about 500 times, and one byte that repeats 1,030 times.</remarks>
    public const int CompressionRatio = 600;
    public const int FreelyUnpackedBytes = 32 << 20;

    public static void CheckColumns(string file, long count)
    {
        if (count > Columns)
            throw new BadInputException($"{file}: there are {Wording.Count(count, "column")}; the limit is {Columns}.");
    }

    public static void CheckUnpacked(string file, long packed, long unpacked, string wayOut)
    {
        if (unpacked > FreelyUnpackedBytes && unpacked / CompressionRatio > packed)
        {
            throw new BadInputException(
                $"{file}: it unpacks to more than {CompressionRatio} times its size, as a compression bomb does. " +
                $"If you trust it, {wayOut}.");
        }
    }

    /// <summary>Refuses a table that a sheet cannot hold below its header.</summary>
    public static void CheckSheet(long rows, long columns)
    {
        string? excess = rows >= SheetRows ? $"{Wording.Count(SheetRows - 1, "row")} below its header"
            : columns > SheetColumns ? Wording.Count(SheetColumns, "column")
            : null;
        if (excess is not null)
        {
            throw new BadInputException(
                $"A sheet of an .xlsx workbook holds at most {excess}, and this table has more. Write .csv or .parquet.");
        }
    }
}
