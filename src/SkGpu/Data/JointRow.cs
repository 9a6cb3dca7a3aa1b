namespace SkGpu.Data;

/// <summary>Several responses of the same runs at one setting: one run, a row of means, or several of those pooled.</summary>
/// <param name="Inputs">The setting.</param>
/// <param name="Values">The mean of each response. NaN where the runs do not give it.</param>
/// <param name="Replications">The number of runs.</param>
internal sealed record JointRow(double[] Inputs, double[] Values, int Replications)
{
    /// <summary>How many rows were pooled.</summary>
    public int Parts { get; init; } = 1;

    /// <summary>
    /// For each pair of responses, the sum over those rows of their replications times the product of their distances from
    /// <see cref="Values"/>. Null for one row.
    /// </summary>
    public double[]? Products { get; init; }

    public bool Has(int response) => !double.IsNaN(Values[response]);

    public double Product(int first, int second) => Products?[first * Values.Length + second] ?? 0;

    /// <summary>
    /// One row for each setting and each set of responses that it has. The order that they come in changes nothing.
    /// </summary>
    public static JointRow[] Pooled(IEnumerable<JointRow> rows)
    {
        static double[] Key(JointRow row) => [.. row.Inputs, .. row.Values.Select(value => double.IsNaN(value) ? 0.0 : 1)];
        return [.. rows.Where(row => !Array.TrueForAll(row.Values, double.IsNaN)).GroupBy(Key, InputsComparer.Instance)
            .OrderBy(group => group.Key, InputsComparer.Instance).Select(group => Pool([.. group]))];
    }

    /// <summary>With the responses at these places. A place of −1 is a response that it lacks.</summary>
    public JointRow Select(int[] places) => this with
    {
        Values = Array.ConvertAll(places, place => place < 0 ? double.NaN : Values[place]),
        Products = Products is null ? null
            : [.. places.SelectMany(first => places.Select(second => Math.Min(first, second) < 0 ? 0 : Product(first, second)))],
    };

    private static JointRow Pool(JointRow[] rows)
    {
        if (rows.Length == 1)
            return rows[0];
        rows = [.. rows.OrderBy(row =>
            (double[])[.. row.Values.Where(double.IsFinite), row.Replications], InputsComparer.Instance)];
        (int width, int total) = (rows[0].Values.Length, rows.Sum(row => row.Replications));
        double[] means = [.. rows[0].Values.Select((first, at) =>
            first + rows.Sum(row => row.Replications * (row.Values[at] - first)) / total)];
        double Product(int a, int b) => !rows[0].Has(a) || !rows[0].Has(b) ? 0
            : rows.Sum(row => row.Product(a, b) + row.Replications * (row.Values[a] - means[a]) * (row.Values[b] - means[b]));
        return new(rows[0].Inputs, means, total)
        {
            Parts = rows.Sum(row => row.Parts),
            Products = [.. Enumerable.Range(0, width * width).Select(at => Product(at / width, at % width))],
        };
    }
}
