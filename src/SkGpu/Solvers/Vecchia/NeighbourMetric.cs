using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The distance by which the likelihood's neighbours are found: that of the scaled and warped inputs, with each scale rounded to
/// a power of √2 of the largest and each bend to a whole number. Nearby parameters so share one search, which is the dear part.
/// </summary>
internal sealed class NeighbourMetric : IEquatable<NeighbourMetric>
{
    // Below 2⁻²⁰ of the largest scale, an input only breaks ties.
    private const int LowestStep = -40;

    // Each input's power of √2, and then each one's bend.
    private readonly int[] steps;

    private NeighbourMetric(int[] steps) => this.steps = steps;

    /// <summary>Distance in the unit cube.</summary>
    public static NeighbourMetric Plain(int inputs) => new(new int[2 * inputs]);

    public static NeighbourMetric Of(ParameterRow row)
    {
        double largest = row.Scales.Max();
        int Step(double scale) => (int)Math.Max(Math.Round(2 * Math.Log2(scale / largest)), LowestStep);
        return new([.. row.Scales.Select(Step), .. row.Bends.Select(bend => (int)Math.Round(bend))]);
    }

    /// <summary>The design points, placed so that this is the Euclidean distance between them.</summary>
    public double[] Place(DesignPoints design)
    {
        int inputs = design.Box.Inputs;
        var row = ParameterRow.Create(inputs);
        for (int input = 0; input < inputs; input++)
        {
            row.Scale(input) = Math.Pow(2, steps[input] / 2.0);
            row.Bend(input) = steps[inputs + input];
        }
        return new InputMap(design.Box, row).Place(design.Coordinates);
    }

    /// <summary>Whether the two differ by no more than their rounding, in the inputs that count beside the largest.</summary>
    public bool IsNear(NeighbourMetric other)
    {
        const int Faint = -10;
        return steps.Zip(other.steps).All(pair => Math.Abs(Math.Max(pair.First, Faint) - Math.Max(pair.Second, Faint)) <= 1);
    }

    public bool Equals(NeighbourMetric? other) => other is not null && steps.AsSpan().SequenceEqual(other.steps);

    public override bool Equals(object? obj) => Equals(obj as NeighbourMetric);

    public override int GetHashCode() => steps.Aggregate(0, HashCode.Combine);
}
