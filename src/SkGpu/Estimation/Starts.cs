using SkGpu.Designs;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Estimation;

/// <summary>Where the climbs begin.</summary>
/// <param name="Count">How many climbs a candidate gets.</param>
/// <param name="Seed">Scrambles the positions that are screened.</param>
/// <param name="Share">This machine's part of them.</param>
internal sealed record Starts(int Count, long Seed, StartShare Share)
{
    private const int ScreenedPerStart = 4, FewestScreened = 24;

    // The gradient vanishes where a scale is tiny, so an input that has dropped out would never come back. It starts again at
    // this share of the scale at which its span halves the correlation.
    private const double Revived = 0.02;

    /// <summary>Another model's optimum, carried over to one with another family, other warps or more data.</summary>
    public static double[] From(Climb other, Objective objective, bool revive = true)
    {
        ParameterRow row = other.Row;
        double ratio = other.Problem.ResponseScale / objective.Problem.ResponseScale;
        row.Variance *= ratio * ratio;
        double half = objective.Layout.HalfDistance;
        for (int input = 0; input < row.Inputs; input++)
            row.Scale(input) = Math.Max(row.Scale(input) * half / other.Layout.HalfDistance, revive ? Revived * half : 0);
        return objective.Layout.ToPosition(row);
    }

    /// <summary>Spreads positions over the plausible part of the space, scores them in one batch, and keeps the best.</summary>
    public double[][] Screen(Objective objective, RunContext context)
    {
        int dimensions = Math.Min(objective.Layout.Free.Length + 1, SobolSequence.MostDimensions);
        double[][] units =
            new SobolSequence(dimensions, new RandomStream(Seed)).First(Math.Max(ScreenedPerStart * Count, FewestScreened));
        double[][] positions = Share.Screened(Array.ConvertAll(units, objective.Layout.Start));
        double[] values = objective.Values(positions, context);
        IEnumerable<int> bestFirst = Enumerable.Range(0, positions.Length).OrderByDescending(i => values[i]);
        return [.. bestFirst.Take(Share.Climbed(Count)).Select(i => positions[i])];
    }
}
