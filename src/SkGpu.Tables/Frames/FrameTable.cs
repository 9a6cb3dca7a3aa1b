using System.Text;

namespace SkGpu.Tables;

/// <summary>A frame, read as any other table is. Its rows keep the places that they had in their files.</summary>
internal sealed class FrameTable : Table
{
    private readonly Frame frame;

    public FrameTable(string name, Frame frame) : base(name)
    {
        this.frame = frame;
        Names = [.. frame.Columns.Select(column => column.Name)];
        Types = [.. frame.Columns.Select(column => column.IsNumeric ? ColumnType.Number : ColumnType.Text)];
        Count = frame.Rows;
        HasNames = frame.HasNames;
        LabelColumn = frame.LabelColumn;
    }

    public override ColumnRole? RoleOf(int column) => frame.Columns[column].Role;

    public override RowBlock CreateBlock() => new Block(this, frame);

    protected override int Fill(RowBlock block, int rows, int threads) => rows;

    private sealed class Block(Table table, Frame frame) : RowBlock(table)
    {
        public override CellKind Read(int row, int column, out double value)
        {
            Cell cell = frame.Columns[column][(int)First + row];
            value = cell.Value;
            return cell.Kind;
        }

        public override ReadOnlySpan<byte> Bytes(int row, int column, Span<byte> room) =>
            Encoding.UTF8.GetBytes(frame.Columns[column][(int)First + row].Text);

        public override RowPlace Origin(int row) => frame.Places[(int)First + row];
    }
}
