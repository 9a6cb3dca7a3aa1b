using System.Globalization;

namespace SkGpu.Tables;

/// <summary>Where one table has the spread and the count of one response.</summary>
internal sealed class SummaryColumns
{
    private readonly int? variance, deviation, standardError, replications;
    private readonly int givenCount = 1;

    /// <param name="table">The table.</param>
    /// <param name="options">From <see cref="RunTableOptions.ForResponse"/>.</param>
    public SummaryColumns(Table table, RunTableOptions options)
    {
        int? Optional(string? name, string flag) => name is null ? null : table.Require(name, "for " + flag);
        variance = Optional(options.Variance, "--variance");
        deviation = Optional(options.StandardDeviation, "--std-dev");
        standardError = Optional(options.StandardError, "--std-error");
        if (options.Replications is { } name && table.Find(name) < 0 && GivenCount(name) is int count)
            givenCount = count;
        else
            replications = Optional(options.Replications, "--replications");
    }

    /// <summary>The count that --replications gives in place of a column; null if it is no number.</summary>
    public static int? GivenCount(string text)
    {
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double count) || double.IsNaN(count))
            return null;
        return IsCount(count)
            ? (int)count
            : throw new BadInputException($"--replications is {Wording.Quote(text)}; give a column, or a whole number from 1.");
    }

    public double? StandardError(RowBlock block, int row) =>
        standardError is int column ? Spread(block, row, column, "standard error") : null;

    public PointSummary Summary(RowBlock block, int row, double mean)
    {
        int count = replications is int counts ? Count(block, row, counts) : givenCount;
        int column = (variance ?? deviation).GetValueOrDefault();

        // One replication has no sample variance, and R and pandas leave the cell empty.
        if (count == 1 && block.Read(row, column, out _) is CellKind.Missing or CellKind.NotFinite)
            return new(mean, 0, 1);
        double spread = Spread(block, row, column, deviation is null ? "variance" : "standard deviation");
        return new(mean, deviation is null ? spread : spread * spread, count);
    }

    private static bool IsCount(double count) => count is >= 1 and <= int.MaxValue && double.IsInteger(count);

    private static int Count(RowBlock block, int row, int column) => block.Number(row, column) is var count && IsCount(count)
        ? (int)count
        : throw block.Fault(row, column,
            $"the number of replications is {Wording.Quote(block.Text(row, column))}; it must be a whole number from 1.");

    private static double Spread(RowBlock block, int row, int column, string what) =>
        block.Number(row, column) is >= 0 and double spread
            ? spread
            : throw block.Fault(row, column, $"the {what} is {Wording.Quote(block.Text(row, column))}; it cannot be negative.");
}
