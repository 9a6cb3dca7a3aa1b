using System.Text;

namespace SkGpu.Tables;

/// <summary>The conditions of --where, for one table. Numbers and truth values compare by value, and text exactly.</summary>
internal sealed class RowFilter
{
    private readonly Condition[][] groups;

    public RowFilter(Table table, IReadOnlyList<string>? where)
    {
        // A row must meet one condition of each group.
        groups = where is null ? [] : [.. where.Select(text => Parse(table, text))
            .GroupBy(condition => condition.IsNegated ? (object)condition : condition.Column).Select(group => group.ToArray())];
    }

    public IEnumerable<int> Columns => groups.Select(group => group[0].Column).Distinct();

    public bool Keeps(RowBlock block, int row)
    {
        foreach (Condition[] group in groups)
        {
            bool isMet = false;
            foreach (Condition condition in group)
                isMet |= condition.Matches(block, row) != condition.IsNegated;
            if (!isMet)
                return false;
        }
        return true;
    }

    public static (string Column, bool IsNegated, string Value) Split(string text)
    {
        int sign = text.IndexOf('=', StringComparison.Ordinal);
        if (sign < 1)
            throw new BadInputException($"--where {Wording.Quote(text)} must have the form COL=VALUE or COL!=VALUE.");
        bool isNegated = text[sign - 1] == '!';
        return (text[..(isNegated ? sign - 1 : sign)], isNegated, text[(sign + 1)..].Trim());
    }

    private static Condition Parse(Table table, string text)
    {
        (string column, bool isNegated, string value) = Split(text);
        byte[] bytes = Encoding.UTF8.GetBytes(value);
        CellKind kind = CellReader.Point.Read(bytes, out double number);
        if (kind == CellKind.Unclear)
            kind = CellReader.Comma.Read(bytes, out number);
        return new(table.Require(column, "for --where"), isNegated, value, bytes, kind, number);
    }

    private sealed record Condition(int Column, bool IsNegated, string Value, byte[] Bytes, CellKind Kind, double Number)
    {
        // Past this size, different whole numbers such as seeds can be the same double.
        private const double LargestExact = 1L << 53;

        public bool Matches(RowBlock block, int row)
        {
            ReadOnlySpan<byte> cell = block.Bytes(row, Column, stackalloc byte[DecimalFormatter.Room]);
            if (Kind <= CellKind.Boolean && Math.Abs(Number) < LargestExact)
                return block.Read(row, Column, out double value) <= CellKind.Boolean && value == Number;
            if (Kind == CellKind.NotFinite)
                return Ascii.EqualsIgnoreCase(cell, Bytes);

            // NetLogo writes a string with its own quotes inside the cell.
            cell = cell.Trim((byte)'"');
            return cell.SequenceEqual(Bytes) || (!Ascii.IsValid(cell) && Wording.Decode(cell) == Value);
        }
    }
}
