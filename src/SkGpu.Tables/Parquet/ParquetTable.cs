using System.Runtime.CompilerServices;
using Parquet;
using Parquet.Meta;
using Parquet.Schema;

namespace SkGpu.Tables;

/// <summary>A Parquet file, read one row group at a time.</summary>
internal sealed class ParquetTable : Table
{
    private readonly Stream stream;
    private readonly ParquetReader reader;
    private readonly DataField[] fields;
    private readonly Dictionary<string, long> durations;
    private readonly PandasIndex index;
    private ParquetColumn[] columns = [];
    private int nextGroup;
    private long groupStart, groupEnd;

    private ParquetTable(string name, Stream stream, ParquetReader reader) : base(name)
    {
        (this.stream, this.reader) = (stream, reader);
        durations = ArrowSchema.Durations(reader.CustomMetadata);
        index = PandasIndex.Read(reader.CustomMetadata);
        ILookup<bool, Field> isReadable = reader.Schema.Fields.ToLookup(field => NewColumn(field) is not null);
        fields = [.. isReadable[true].Cast<DataField>().OrderBy(field => !index.Columns.Contains(field.Name))];
        if (fields.Length == 0)
            throw new BadInputException($"{name}: it has no column of plain numbers or text.");
        if (isReadable[false].Any())
        {
            Warnings.Add($"{name}: left out, as they hold neither plain numbers nor text: " +
                $"{Wording.List(isReadable[false].Select(f => f.Name))}.");
        }
        Names = Array.ConvertAll(fields, field => Wording.Tidy(field.Name));
        Types = Array.ConvertAll(fields, field => NewColumn(field)!.Type);
        Count = reader.Metadata!.RowGroups.Sum(group => group.NumRows);
        if (Count != reader.Metadata.NumRows || reader.Metadata.RowGroups.Exists(group => group.NumRows < 0))
            throw new InvalidDataException("Its row counts disagree.");

        // Each file of a partitioned folder has the footer of the whole frame, whose range is then of no use.
        if (index.Range is not { } range || range.Count != Count || Names.Contains(range.Name))
            index = index with { Range = null };
        else
            (Names, Types) = ([Wording.Tidy(range.Name), .. Names], [ColumnType.Integer, .. Types]);
    }

    /// <summary>Not inlined, so that Parquet.Net is loaded only when a file needs it.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static Table Open(string name, Stream seekable) => Attempt(name, async () =>
    {
        var stream = new BufferedStream(seekable);
        ParquetSizes.CheckFooter(name, stream);
        return new ParquetTable(name, stream, await ParquetReader.CreateAsync(stream).ConfigureAwait(false));
    });

    public static BadInputException Unsupported(string name, ColumnMetaData column, string what) =>
        new($"{name}, column {Wording.Quote(string.Join('.', column.PathInSchema))}: {what} cannot be read. " +
            "Write the file with version 1 data pages and default encodings, or as CSV.");

    public override RowBlock CreateBlock() => new Block(this);

    public override long Skip(long rows) => Jump(rows);

    public override void Dispose()
    {
        stream.Dispose();
        base.Dispose();
    }

    protected override int Fill(RowBlock block, int rows, int threads)
    {
        if (Position >= groupEnd)
        {
            while (Position >= groupEnd)
                (groupStart, groupEnd) = (groupEnd, groupEnd + reader.Metadata!.RowGroups[nextGroup++].NumRows);
            columns = Attempt(Name, LoadGroup);
        }
        ((Block)block).Show(columns, (int)(Position - groupStart));
        return (int)Math.Min(rows, groupEnd - Position);
    }

    /// <summary>Parquet.Net is asynchronous, and throws whatever comes to hand at a damaged file.</summary>
    private static T Attempt<T>(string name, Func<Task<T>> read)
    {
        try
        {
            return Task.Run(read).GetAwaiter().GetResult();
        }
        catch (NotSupportedException error) when (error.Message.Contains(nameof(Half), StringComparison.Ordinal))
        {
            throw new BadInputException($"{name}: half-precision columns cannot be read. Write them as float32.", error);
        }
        catch (Exception error) when (error is not BadInputException)
        {
            throw new BadInputException($"{name}: the Parquet file is damaged, cut short or of a form that cannot be read. " +
                Wording.Tidy(error.Message), error);
        }
    }

    private ParquetColumn? NewColumn(Field field) => ParquetColumn.For(field, durations.GetValueOrDefault(field.Name));

    private async Task<ParquetColumn[]> LoadGroup()
    {
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(nextGroup - 1);
        ColumnMetaData[] chunks = Array.ConvertAll(fields, field => group.GetMetadata(field)!.MetaData!);
        ParquetSizes.CheckGroup(Name, stream, group.RowCount, chunks);
        ParquetColumn[] loaded = Array.ConvertAll(fields, field => NewColumn(field)!);
        byte[] room = new byte[DecimalFormatter.Room];
        long held = 0;
        for (int i = 0; i < fields.Length; i++)
        {
            await loaded[i].Load(group, fields[i]).ConfigureAwait(false);
            ParquetSizes.CheckHeld(Name, held += loaded[i].Cells);

            // Parquet.Net 6.1 counts the prefix that such values share in characters, where the format counts bytes.
            for (int row = 0; chunks[i].Encodings.Contains(Encoding.DELTA_BYTE_ARRAY) && row < group.RowCount; row++)
            {
                if (!System.Text.Ascii.IsValid(loaded[i].Bytes(row, room)))
                    throw Unsupported(Name, chunks[i], "delta-coded text that is not ASCII");
            }
        }
        return index.Range is var (_, start, step, _) ? [ParquetColumn.Range(start + groupStart * step, step), .. loaded]
            : loaded;
    }

    private sealed class Block(Table table) : RowBlock(table)
    {
        private ParquetColumn[] columns = [];
        private int offset;

        public void Show(ParquetColumn[] group, int firstRow) => (columns, offset) = (group, firstRow);

        public override CellKind Read(int row, int column, out double value) => columns[column].Read(offset + row, out value);

        public override ReadOnlySpan<byte> Bytes(int row, int column, Span<byte> room) =>
            columns[column].Bytes(offset + row, room);
    }
}
