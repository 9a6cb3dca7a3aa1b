using SkGpu.Numerics;

namespace SkGpu.Data;

/// <summary>The smallest box around some design points. Inside the model, it is the unit cube.</summary>
internal sealed class InputBox
{
    // θ goes as the inverse square of a width, and must stay finite.
    private const double SmallestWidth = 1e-100;

    // A random design falls a little short of the region that it was drawn from.
    private const double Margin = 0.02;

    private (double, double)[]? inside;

    public InputBox(IReadOnlyList<string> names, double[] lower, double[] upper)
    {
        (Names, Lower, Upper) = (names, lower, upper);
        Kinds = [.. names.Select(_ => InputKind.Real)];
        Widths = [.. lower.Zip(upper, (from, to) => to > from ? to - from : 1)];
        if (Widths.Min() < SmallestWidth)
            throw new BadInputException($"An input varies by only {Readable.Number(Widths.Min(), 3)}. Change its unit.");
    }

    /// <summary>A box of this data's inputs, with their kinds.</summary>
    public InputBox(Observations data, double[] lower, double[] upper)
        : this(data.InputNames, lower, upper) => (Kinds, Categories) = (data.InputKinds, data.CodedBy?.Categories ?? []);

    public IReadOnlyList<string> Names { get; }

    public IReadOnlyList<InputKind> Kinds { get; }

    /// <summary>In a box of coordinates: for each category, the places of its own.</summary>
    public int[][] Categories { get; } = [];

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>1 for an input that does not vary.</summary>
    public double[] Widths { get; }

    public int Inputs => Lower.Length;

    /// <summary>In a box around data: the levels of its categories that no design point has.</summary>
    public (int Input, double Level)[] UnrunLevels { get; private init; } = [];

    public static InputBox Around(Observations data)
    {
        double[] lower = data.Inputs(0).ToArray(), upper = [.. lower];
        foreach (PointRuns point in data.Points)
        {
            for (int input = 0; input < lower.Length; input++)
            {
                lower[input] = Math.Min(lower[input], point.Inputs[input]);
                upper[input] = Math.Max(upper[input], point.Inputs[input]);
            }
        }
        return new(data, lower, upper) { UnrunLevels = [.. FindUnrunLevels(data)] };
    }

    /// <summary>The ends of what counts as within the data: the box, and a margin on the input's scale.</summary>
    public (double From, double To) Inside(int input) =>
        (inside ??= [.. Enumerable.Range(0, Inputs).Select(FindInside)])[input];

    /// <summary>The place among <see cref="Categories"/> of the one that a coordinate belongs to, or −1.</summary>
    public int CategoryOf(int input) => Array.FindIndex(Categories, category => category.Contains(input));

    public bool Varies(int input) => Upper[input] > Lower[input];

    public double ToUnit(double value, int input) => (value - Lower[input]) / Widths[input];

    /// <summary>For many points, one after another.</summary>
    public double[] ToUnit(ReadOnlySpan<double> points)
    {
        var units = new double[points.Length];
        for (int at = 0; at < units.Length; at++)
            units[at] = ToUnit(points[at], at % Inputs);
        return units;
    }

    private static IEnumerable<(int, double)> FindUnrunLevels(Observations data) =>
        from input in Enumerable.Range(0, data.InputCount)
        where data.InputKinds[input].Form == InputForm.Category
        from level in data.InputKinds[input].Values.Except(data.Points.Select(point => point.Inputs[input]))
        select (input, level);

    private (double, double) FindInside(int input)
    {
        (double lower, double upper) = (Lower[input], Upper[input]);
        if (!Kinds[input].IsLog)
            return (lower - Margin * (upper - lower), upper + Margin * (upper - lower));
        double ratio = Math.Exp(Margin * (Math.Log(upper) - Math.Log(lower)));
        return (lower / ratio, upper * ratio);
    }
}
