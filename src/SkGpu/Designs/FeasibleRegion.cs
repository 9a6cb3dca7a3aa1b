using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu.Designs;

/// <summary>
/// The points of some ranges, each of its kind, that meet linear equalities and inequalities. It is never empty. Thread-safe.
/// </summary>
internal sealed class FeasibleRegion
{
    // A constraint holds to this share of the size of its terms.
    private const double Rounding = 1e-12;

    private readonly Lazy<RegionWalk> walk;
    private readonly double[] anchor;

    /// <exception cref="BadInputException">No point meets them all. The message names those that conflict.</exception>
    public FeasibleRegion(IReadOnlyList<InputRange> ranges, IReadOnlyList<LinearConstraint>? constraints = null)
    {
        LinearConstraint[] closed = [.. (constraints ?? []).Select(constraint => Tightening.Close(constraint, ranges))];
        anchor = AnyPoint(ranges, closed) ?? throw Conflict(ranges, closed);
        (Ranges, Constraints) = Tightening.IntoRanges(ranges, closed);
        Constrained = [.. Constraints.SelectMany(constraint => constraint.Inputs).Distinct().Where(Varies).Order()];
        MixtureParts? mixture = Constraints.Select(constraint => MixtureParts.Of(constraint, Ranges))
            .FirstOrDefault(found => found is not null);
        Map = new(Ranges, mixture);
        IsCoveredByMap = Constraints.Length == (mixture is null ? 0 : 1);
        walk = new(() => new(this));
    }

    /// <summary>Those that were given, narrowed by any constraint on one input alone.</summary>
    public InputRange[] Ranges { get; }

    /// <summary>Those that tie two or more inputs. Their limits are included.</summary>
    public LinearConstraint[] Constraints { get; }

    /// <summary>The inputs that vary, and that a constraint ties to others.</summary>
    public int[] Constrained { get; }

    /// <summary>From a cube onto the ranges, and onto one mixture among the constraints. It knows no other constraint.</summary>
    public RegionMap Map { get; }

    /// <summary>Whether the region is all that <see cref="Map"/> reaches.</summary>
    public bool IsCoveredByMap { get; }

    /// <summary>The size of an input's values, by which its rounding goes.</summary>
    public static double Magnitude(InputRange range, double value) =>
        range.Kind.IsLog ? Math.Abs(value) : Math.Max(Math.Abs(range.Lower), Math.Abs(range.Upper));

    public bool Varies(int input) => Ranges[input].Width > 0;

    public bool Contains(double[] point)
    {
        for (int input = 0; input < point.Length; input++)
        {
            if (!Ranges[input].Contains(point[input]))
                return false;
        }
        return Array.TrueForAll(Constraints, constraint => Meets(constraint, point));
    }

    public bool Meets(LinearConstraint constraint, double[] point)
    {
        double value = constraint.At(point), slack = Slack(constraint, point);
        return value >= constraint.Lower - slack && value <= constraint.Upper + slack;
    }

    /// <summary>How far rounding may take a point outside a constraint.</summary>
    public double Slack(LinearConstraint constraint, double[] point)
    {
        double size = 0;
        foreach (int input in constraint.Inputs)
            size += Math.Abs(constraint.Weights[input]) * Magnitude(Ranges[input], point[input]);
        return Rounding * size;
    }

    /// <summary>The nearest point of the region, by shares of each range. With many whole numbers, a near one.</summary>
    public double[] Nearest(double[] point) => Nearest(point, held: -1)
        ?? [.. Ranges.Select((range, input) => Constrained.Contains(input) ? anchor[input] : range.Nearest(point[input]))];

    /// <summary>The nearest point at which one input has this value. Null where there is none.</summary>
    public double[]? With(double[] point, int input, double value)
    {
        double[] moved = [.. point];
        moved[input] = Ranges[input].Nearest(value);
        return Nearest(moved, input);
    }

    /// <summary>Takes the cube of <see cref="Map"/> into the region. What would fall outside lands on its boundary.</summary>
    public double[] FromUnit(ReadOnlySpan<double> unit) => Nearest(Map.FromUnit(unit));

    /// <summary>Evenly spread points, by ratios on a log scale. Where all inputs are discrete, they may repeat.</summary>
    public double[][] Sample(int count, RandomStream random, CancellationToken cancellation = default) =>
        Map.Axes.Length == 0
            ? [.. Enumerable.Range(0, count).Select(_ => FromUnit([]))]
            : new RegionSampler(this, walk, random, cancellation).Take(count);

    /// <summary>
    /// All the points, with the last input varying fastest, if there are no more than this many; otherwise null.
    /// </summary>
    public double[][]? Enumerate(int most) => RegionListing.List(this, most);

    /// <summary>
    /// Points of the region about this share of a range away: each input up and down, a discrete one by at least one value and a
    /// category to each other level; and steps along the constraints.
    /// </summary>
    public IEnumerable<double[]> Moves(double[] point, double step) =>
        Enumerable.Range(0, point.Length).SelectMany(input => Moves(point, input, step))
            .Concat(Constrained.Length > 0 ? walk.Value.Steps(point, step) : []);

    /// <summary>The moves of one input. The others follow only as far as the constraints make them.</summary>
    public IEnumerable<double[]> Moves(double[] point, int input, double step) =>
        Steps(Ranges[input], point[input], step).Where(value => value != point[input])
            .Select(value => With(point, input, value)).OfType<double[]>();

    private static IEnumerable<double> Steps(InputRange range, double value, double step)
    {
        if (range.Kind.IsCategory)
            return range.Choices;
        double unit = range.ToUnit(value);
        double down = range.FromUnit(Math.Max(unit - step, 0)), up = range.FromUnit(unit + step);
        if (!range.IsDiscrete)
            return [down, up];
        double below = range.IsInteger ? value - 1 : range.Choices.LastOrDefault(choice => choice < value, value);
        double above = range.IsInteger ? value + 1 : range.Choices.FirstOrDefault(choice => choice > value, value);
        return [range.Nearest(Math.Min(down, below)), range.Nearest(Math.Max(up, above))];
    }

    private static double[] Middle(IReadOnlyList<InputRange> ranges) => [.. ranges.Select(range => range.FromUnit(0.5))];

    private static double[]? AnyPoint(IReadOnlyList<InputRange> ranges, IReadOnlyList<LinearConstraint> constraints) =>
        constraints.Any(constraint => constraint.Lower > constraint.Upper)
            ? null
            : NearestPoint.Find(ranges, constraints, Middle(ranges));

    /// <summary>Names as few constraints as still conflict, and the setting that comes nearest to the last of them.</summary>
    private static BadInputException Conflict(IReadOnlyList<InputRange> ranges, LinearConstraint[] constraints)
    {
        List<LinearConstraint> needed = [.. constraints];
        foreach (LinearConstraint constraint in constraints.Reverse())
        {
            if (AnyPoint(ranges, needed.FindAll(other => !ReferenceEquals(other, constraint))) is null)
                needed.RemoveAll(other => ReferenceEquals(other, constraint));
        }
        int[] named = [.. needed.SelectMany(constraint => constraint.Inputs).Distinct().Order()];
        string Describe(InputRange range) => range.Choices.Count > 0
            ? $"{range.Name}={string.Join('|', range.Choices.Select(range.Kind.Format))}"
            : Invariant($"{range.Name}={range.Lower}:{range.Upper}{(range.IsInteger ? ":int" : "")}");
        double[] nearest = LeastShort(ranges, needed[..^1], needed[^1]);
        return new($"No setting meets {string.Join(" and ", needed.Select(constraint => $"'{constraint.Text}'").Distinct())} " +
            $"within the bounds {string.Join(", ", named.Select(input => Describe(ranges[input])))}. The nearest is " +
            $"{string.Join(", ", named.Select(input => $"{ranges[input].Name} = {Readable.Number(nearest[input], 6)}"))}. " +
            "Widen the bounds, or relax a constraint.");
    }

    /// <summary>Bisects on how far one constraint's limits must give way.</summary>
    private static double[] LeastShort(IReadOnlyList<InputRange> ranges, List<LinearConstraint> kept, LinearConstraint relaxed)
    {
        double[] nearest = AnyPoint(ranges, kept) ?? Middle(ranges);
        double tooLittle = 0, enough = Math.Max(relaxed.Lower - relaxed.At(nearest), relaxed.At(nearest) - relaxed.Upper);
        for (int halving = 0; halving < 40; halving++)
        {
            double give = (tooLittle + enough) / 2;
            LinearConstraint wider = relaxed with { Lower = relaxed.Lower - give, Upper = relaxed.Upper + give };
            if (AnyPoint(ranges, [.. kept, Tightening.Close(wider, ranges)]) is { } point)
                (nearest, enough) = (point, give);
            else
                tooLittle = give;
        }
        return nearest;
    }

    private double[]? Nearest(double[] point, int held)
    {
        double[] inRanges = [.. Ranges.Select((range, input) => range.Nearest(point[input]))];
        if (Contains(inRanges))
            return inRanges;
        return NearestPoint.Find(Ranges, Constraints, point, held) is { } found && Contains(found) ? found : null;
    }
}
