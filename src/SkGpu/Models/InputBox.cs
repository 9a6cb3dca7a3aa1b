using static System.FormattableString;

namespace SkGpu.Models;

/// <summary>The smallest box around some design points. Inside the model, it is the unit cube.</summary>
internal sealed class InputBox
{
    // θ goes as the inverse square of a width, and must stay finite.
    private const double SmallestWidth = 1e-100;

    public InputBox(double[] lower, double[] upper)
    {
        (Lower, Upper) = (lower, upper);
        Widths = [.. lower.Zip(upper, (from, to) => to > from ? to - from : 1)];
        if (Widths.Min() < SmallestWidth)
            throw new BadInputException(Invariant($"An input varies by only {Widths.Min():g3}. Change its unit."));
    }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>1 for an input that does not vary.</summary>
    public double[] Widths { get; }

    public int Inputs => Lower.Length;

    public static InputBox Around(Observations data)
    {
        double[] lower = data.Inputs(0).ToArray(), upper = [.. lower];
        foreach (Data.PointRuns point in data.Points)
        {
            for (int input = 0; input < lower.Length; input++)
            {
                (lower[input], upper[input]) =
                    (Math.Min(lower[input], point.Inputs[input]), Math.Max(upper[input], point.Inputs[input]));
            }
        }
        return new(lower, upper);
    }

    public bool Varies(int input) => Upper[input] > Lower[input];

    public double ToUnit(double value, int input) => (value - Lower[input]) / Widths[input];
}
