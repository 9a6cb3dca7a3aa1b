using System.Text;

namespace SkGpu.Tables;

/// <summary>The conditions of --where, for one table. Numbers and truth values compare by value, and text exactly.</summary>
internal sealed class RowFilter
{
    // Longer signs come first, since they start as shorter ones do.
    private static readonly string[] Signs = ["!=", "<=", ">=", "=", "<", ">"];

    private readonly Condition[][] groups;

    public RowFilter(Table table, IReadOnlyList<string>? where)
    {
        // A row must meet one condition of each group.
        groups = where is null ? [] : [.. where.Select(text => Parse(table, text))
            .GroupBy(condition => condition.Sign == "=" ? condition.Column : (object)condition).Select(group => group.ToArray())];
    }

    public IEnumerable<int> Columns => groups.Select(group => group[0].Column).Distinct();

    public bool Keeps(RowBlock block, int row)
    {
        foreach (Condition[] group in groups)
        {
            bool isMet = false;
            foreach (Condition condition in group)
                isMet |= condition.IsMet(block, row);
            if (!isMet)
                return false;
        }
        return true;
    }

    /// <summary>A name may hold signs too, as NetLogo's reporters do, so the sign is the first that follows a column.</summary>
    public static (string Column, string Sign, string Value) Split(string text, IReadOnlyList<string> names)
    {
        (string Column, string Sign, string Value)[] splits = [.. Enumerable.Range(0, text.Length).Skip(1).SelectMany(at =>
            Signs.Where(sign => text.AsSpan(at).StartsWith(sign)).Take(1)
                .Select(sign => (text[..at], sign, text[(at + sign.Length)..].Trim())))];
        if (splits.Length == 0)
        {
            throw new BadInputException(
                $"--where {Wording.Quote(text)} must have the form COL=VALUE, or have !=, <, <=, > or >= in place of =.");
        }
        return splits.FirstOrDefault(split => FindColumn(names, split.Column) >= 0, splits[0]);
    }

    /// <summary>A name such as "interval (ms)" also serves for a column whose cells hold the unit.</summary>
    public static int FindColumn(IReadOnlyList<string> names, string name) => ColumnNames.Find(names, name) is >= 0 and int found
        ? found
        : ColumnNames.Find(names, Unit.SplitName(name.Trim()).Bare);

    private static Condition Parse(Table table, string text)
    {
        (string name, string sign, string value) = Split(text, table.Names);
        byte[] bytes = Encoding.UTF8.GetBytes(value);
        CellKind kind = CellReader.Point.Read(bytes, out double number);
        if (kind == CellKind.Unclear)
            kind = CellReader.Comma.Read(bytes, out number);
        (int column, Unit? unit) = table.RequireMeasure(name.Trim(), "for --where");
        if (kind == CellKind.Text && Unit.Parse(value) is var (amount, own))
        {
            unit ??= own;
            (kind, number) = unit.Measure(value) is { } measured ? (CellKind.Number, measured) : (kind, amount);
        }
        return kind > CellKind.Boolean && sign is not ("=" or "!=")
            ? throw new BadInputException($"--where {Wording.Quote(text)}: {sign} needs a number after it.")
            : new(column, sign, value, bytes, kind, number, unit);
    }

    private sealed record Condition(int Column, string Sign, string Value, byte[] Bytes, CellKind Kind, double Number, Unit? Unit)
    {
        // Past this size, different whole numbers such as seeds can be the same double.
        private const double LargestExact = 1L << 53;

        public bool IsMet(RowBlock block, int row) => Sign switch
        {
            "=" => IsEqual(block, row),
            "!=" => !IsEqual(block, row),
            "<" => Amount(block, row) < Number,
            "<=" => Amount(block, row) <= Number,
            ">" => Amount(block, row) > Number,
            _ => Amount(block, row) >= Number,
        };

        /// <summary>NaN, which meets no comparison, for a missing value.</summary>
        private double Amount(RowBlock block, int row) => block.Read(row, Column, out double value) switch
        {
            CellKind.Missing => double.NaN,
            CellKind.Text when Unit?.Measure(block.Text(row, Column)) is { } measured => measured,
            CellKind.Text or CellKind.Unclear => throw new BadInputException(block.NotANumber(row, Column).Message +
                $" --where compares it with {Wording.Quote(Value)}; if cells have units, give that one too."),
            _ => value,
        };

        private bool IsEqual(RowBlock block, int row)
        {
            if (Kind <= CellKind.Boolean && Math.Abs(Number) < LargestExact)
            {
                return block.Read(row, Column, out double value) <= CellKind.Boolean
                    ? value == Number
                    : Unit?.Measure(block.Text(row, Column)) == Number;
            }
            ReadOnlySpan<byte> cell = block.Bytes(row, Column, stackalloc byte[DecimalFormatter.Room]);
            if (Kind == CellKind.NotFinite)
                return Ascii.EqualsIgnoreCase(cell, Bytes);

            // NetLogo writes a string with its own quotes inside the cell.
            cell = cell.Trim((byte)'"');
            return cell.SequenceEqual(Bytes) || (!Ascii.IsValid(cell) && Wording.Decode(cell) == Value);
        }
    }
}
