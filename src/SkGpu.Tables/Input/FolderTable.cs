using System.Text;

namespace SkGpu.Tables;

/// <summary>Files with the same columns, one after another. The keys of their folders come first, as columns.</summary>
internal sealed class FolderTable : Table
{
    private readonly string[] paths, keys, ownNames;
    private readonly Func<string, Table> open;
    private Table current;
    private byte[][] values;
    private int part;

    public FolderTable(string name, string[] paths, Func<string, Table> open) : base(name)
    {
        (this.paths, this.open) = (paths, open);
        current = open(paths[0]);
        ownNames = current.Names;

        // Polars keeps the keys in the files too.
        keys = [.. DataFolder.Keys(paths[0]).Select(pair => pair.Key).Where(key => ColumnNames.Find(ownNames, key) < 0)];
        values = ValuesOf(paths[0]);
        Names = [.. keys, .. ownNames];
        Types = [.. keys.Select(TypeOf), .. current.Types];
        LabelColumn = current.LabelColumn + keys.Length;
        Notes.AddRange(current.Notes);
        Warnings.AddRange(current.Warnings);
    }

    public override ColumnRole? RoleOf(int column) => column >= keys.Length ? current.RoleOf(column - keys.Length)
        : ColumnNames.IsCounter(keys[column], isFirst: false, isWhole: true) || ColumnNames.MayLabelSettings(keys[column]) ? null
        : ColumnRole.Input;

    public override RowBlock CreateBlock() => new Block(this, keys.Length);

    public override void Dispose()
    {
        current.Dispose();
        base.Dispose();
    }

    protected override int Fill(RowBlock block, int rows, int threads)
    {
        var own = (Block)block;
        while (true)
        {
            own.Show(current, values);
            if (current.Read(own.Inner, rows, threads))
                return own.Inner.Count;
            if (part + 1 == paths.Length)
                return 0;
            current.Dispose();
            current = open(paths[++part]);
            values = ValuesOf(paths[part]);
            if (!current.Names.SequenceEqual(ownNames))
            {
                throw new BadInputException(
                    $"{current.Name}: its columns are not those of {paths[0]}, {Wording.List(ownNames)}.");
            }
        }
    }

    private static string? ValueOf(string path, string key) => Array.Find(DataFolder.Keys(path), pair => pair.Key == key).Value;

    private byte[][] ValuesOf(string path) => Array.ConvertAll(keys, key => Encoding.UTF8.GetBytes(ValueOf(path, key)
        ?? throw new BadInputException($"{path}: no folder above it is called {Wording.Quote(key + "=…")}, as for {paths[0]}.")));

    private ColumnType TypeOf(string key) =>
        paths.All(path => CellReader.Point.Read(Encoding.UTF8.GetBytes(ValueOf(path, key) ?? ""), out _)
            is CellKind.Number or CellKind.Missing) ? ColumnType.Number : ColumnType.Text;

    private sealed class Block(Table table, int keyCount) : RowBlock(table)
    {
        private RowBlock? inner;
        private byte[][] values = [];

        public RowBlock Inner => inner!;

        public void Show(Table part, byte[][] keyValues) =>
            (inner, values) = (inner?.Table == part ? inner : part.CreateBlock(), keyValues);

        public override CellKind Read(int row, int column, out double value) =>
            column < keyCount ? CellReader.Point.Read(values[column], out value) : Inner.Read(row, column - keyCount, out value);

        public override ReadOnlySpan<byte> Bytes(int row, int column, Span<byte> room) =>
            column < keyCount ? values[column] : Inner.Bytes(row, column - keyCount, room);

        public override RowPlace Origin(int row) => Inner.Origin(row);

        public override void WriteRow(int row, CsvBuffer output)
        {
            foreach (byte[] value in values)
                output.Text(value);
            Inner.WriteRow(row, output);
        }
    }
}
