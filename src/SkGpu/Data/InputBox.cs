using SkGpu.Numerics;

namespace SkGpu.Data;

/// <summary>The smallest box around some design points. Inside the model, it is the unit cube.</summary>
internal sealed class InputBox
{
    // θ goes as the inverse square of a width, and must stay finite.
    private const double SmallestWidth = 1e-100;

    public InputBox(IReadOnlyList<string> names, double[] lower, double[] upper)
    {
        (Names, Lower, Upper) = (names, lower, upper);
        Widths = [.. lower.Zip(upper, (from, to) => to > from ? to - from : 1)];
        if (Widths.Min() < SmallestWidth)
            throw new BadInputException($"An input varies by only {Readable.Number(Widths.Min(), 3)}. Change its unit.");
    }

    public IReadOnlyList<string> Names { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>1 for an input that does not vary.</summary>
    public double[] Widths { get; }

    public int Inputs => Lower.Length;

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
        return new(data.InputNames, lower, upper);
    }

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
}
