using SkGpu.Solvers;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>A design's points in the order of one input, with the places at which that order may be cut in two.</summary>
internal sealed class Ordering
{
    private readonly int input;
    private readonly InputKind kind;
    private readonly double[] values;

    private Ordering(Observations data, int input, Func<double, double> rank, int fewest)
    {
        (this.input, kind) = (input, data.InputKinds[input]);
        double ValueAt(int point) => data.Points[point].Inputs[input];
        Points = [.. Enumerable.Range(0, data.Count).OrderBy(point => rank(ValueAt(point))).ThenBy(ValueAt)];
        values = Array.ConvertAll(Points, ValueAt);

        // A side with one value of a continuous input could say nothing of the way to the boundary.
        bool Varies(int cut) => kind.IsDiscrete || (values[0] != values[cut - 1] && values[cut] != values[^1]);
        Cuts = [.. Sizes(data.Count, fewest).Where(cut => values[cut - 1] != values[cut] && Varies(cut))];
    }

    public int[] Points { get; }

    /// <summary>Each as the number of points before it.</summary>
    public int[] Cuts { get; }

    /// <summary>How many of some points may lie before a cut that leaves so many on each side.</summary>
    public static IEnumerable<int> Sizes(int count, int fewest) => Enumerable.Range(fewest, Math.Max(count - 2 * fewest + 1, 0));

    /// <summary>A category's levels are ordered by their means, and again by how badly the model predicts them.</summary>
    public static IEnumerable<Ordering> All(Metamodel model, int fewest, RunContext context)
    {
        Observations data = model.Data;
        LeftOut leftOut = model.Latent.LeaveOneOut(context);
        double Mean(int point) => data.Summary(point).Mean;
        double Error(int point) => leftOut.IsKnown ? Math.Abs(Mean(point) - leftOut.Mean[point]) : 0;
        Ordering ByLevels(int input, Func<int, double> measure)
        {
            var averages = Enumerable.Range(0, data.Count).GroupBy(point => data.Points[point].Inputs[input])
                .ToDictionary(level => level.Key, level => level.Average(measure));
            return new(data, input, level => averages[level], fewest);
        }
        return Enumerable.Range(0, data.InputCount).SelectMany(input => data.InputKinds[input].Levels.Count > 2
            ? [ByLevels(input, Mean), ByLevels(input, Error)]
            : (Ordering[])[new(data, input, value => value, fewest)]);
    }

    public Boundary BoundaryAt(int cut) => kind.IsCategory
        ? Boundary.OfLevels(input, kind, level => values.AsSpan(..cut).Contains(level) ? 1 : 0)
        : Boundary.Between(input, kind, values[cut - 1], values[cut]);
}
