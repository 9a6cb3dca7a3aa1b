using System.Buffers.Binary;
using Parquet.Meta;

namespace SkGpu.Tables;

/// <summary>Checks the sizes that a Parquet file declares, before Parquet.Net allocates or recurses on their word.</summary>
internal static class ParquetSizes
{
    private const int LargestFooter = 64 << 20, DeepestSchema = 32, MostCellsHeld = 1 << 28;
    private const int OrdinaryRows = 1 << 21, OrdinaryCellBytes = 64;
    private const string WayOut = "write it again with smaller row groups";

    // Field numbers from parquet.thrift, outermost first.
    private const long SchemaName = 0x0204, SchemaChildren = 0x0205;
    private const long PageUnpacked = 0x02, PagePacked = 0x03, PageValues = 0x0501, PageValuesV2 = 0x0801;
    private const long DictionaryValues = 0x0701, PageEncoding = 0x0502, PageEncodingV2 = 0x0804;

    public static void CheckFooter(string name, Stream stream)
    {
        byte[] tail = new byte[8];
        stream.Position = Math.Max(stream.Length - tail.Length, 0);
        stream.ReadExactly(tail);
        long length = BinaryPrimitives.ReadUInt32LittleEndian(tail), end = stream.Length - tail.Length;
        if (!tail.AsSpan().EndsWith("PAR1"u8) || length > Math.Min(end, LargestFooter))
            throw new InvalidDataException($"Its footer is missing, or longer than {LargestFooter >> 20} MiB.");

        // The schema is a tree laid out depth first; the stack holds how many children each open level still awaits.
        var awaited = new Stack<long>();
        int elements = 0;
        stream.Position = end - length;
        new ThriftWalker(stream, end, (path, value) =>
        {
            if (path == SchemaName)
            {
                Limits.CheckColumns(name, elements++);
                while (awaited.TryPop(out long left))
                {
                    if (left == 0)
                        continue;
                    awaited.Push(left - 1);
                    break;
                }
            }
            else if (path == SchemaChildren)
            {
                awaited.Push(value);
                if (awaited.Count > DeepestSchema || value is < 0 or > Limits.Columns)
                    throw new InvalidDataException($"Its columns are nested more than {DeepestSchema} deep, or are too many.");
            }
        }).Walk();
        stream.Position = 0;
    }

    public static void CheckHeld(string name, long cells)
    {
        if (cells > MostCellsHeld)
        {
            throw new BadInputException(
                $"{name}: a row group has more than {Wording.Count(MostCellsHeld, "cell")} in columns that vary; {WayOut}.");
        }
    }

    public static void CheckGroup(string name, Stream stream, long rows, IReadOnlyList<ColumnMetaData> columns)
    {
        CheckHeld(name, rows);

        // A repetitive column packs to almost nothing, so only the bytes beyond those of ordinary cells count as unpacked.
        long packed = 0, excess = 0, allowance = OrdinaryCellBytes * Math.Min(rows, OrdinaryRows);
        foreach (ColumnMetaData column in columns)
        {
            long[] starts = [column.DataPageOffset, column.DictionaryPageOffset ?? 0, column.IndexPageOffset ?? 0];
            long values = 0, unpacked = 0, position = starts.Where(start => start != 0).Min();
            while (values < rows)
            {
                Dictionary<long, long> page = [];
                stream.Position = position;
                new ThriftWalker(stream, stream.Length, (path, value) => page[path] = value).Walk();
                long size = page.GetValueOrDefault(PagePacked), full = page.GetValueOrDefault(PageUnpacked);
                long count = page.GetValueOrDefault(PageValues) + page.GetValueOrDefault(PageValuesV2);
                if (size < 0 || size > stream.Length - stream.Position || full is < 0 or > int.MaxValue
                    || count < 0 || count > rows || page.GetValueOrDefault(DictionaryValues) > full)
                {
                    throw new InvalidDataException("A page declares an impossible size.");
                }

                // Parquet.Net 6.1 reads every such value as false.
                if (page.GetValueOrDefault(PageEncoding) + page.GetValueOrDefault(PageEncodingV2) == (long)Encoding.RLE)
                    throw ParquetTable.Unsupported(name, column, "run-length coded true/false values");
                (position, values, packed, unpacked) = (stream.Position + size, values + count, packed + size, unpacked + full);
            }
            if (values != rows || column.NumValues != rows)
                throw new InvalidDataException("A column and its row group differ in length.");
            excess += Math.Max(unpacked - allowance, 0);
        }
        Limits.CheckUnpacked(name, packed, Math.Max(excess, rows), WayOut);
    }
}
