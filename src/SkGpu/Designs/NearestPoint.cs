using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>
/// Finds the point of some ranges that is nearest a target and meets linear constraints. Distance is in shares of each range.
/// It projects as if all inputs were continuous, and branches on each discrete one that falls between its values.
/// </summary>
internal sealed class NearestPoint
{
    // Once there is a point, so many more branches may look for a nearer one.
    private const int MostBranches = 20_000, Refinements = 12;
    private const double Rounding = 1e-13, AsGoodAsAllowed = 1e-9;

    private readonly IReadOnlyList<InputRange> ranges;
    private readonly double[] target, scales;
    private readonly int[] inputs;
    private readonly HalfSpace[] faces;
    private readonly double tolerance;

    private NearestPoint(IReadOnlyList<InputRange> ranges, IReadOnlyList<LinearConstraint> constraints, double[] target)
    {
        (this.ranges, this.target) = (ranges, target);
        inputs = [.. constraints.SelectMany(constraint => constraint.Inputs).Distinct()];
        scales = Array.ConvertAll(inputs, input => ranges[input].Width > 0 ? ScaleAt(ranges[input], target[input]) : 1);
        faces = [.. constraints.SelectMany(constraint => Faces(constraint, target, inputs, scales))];
        tolerance = Rounding * inputs.Select((input, axis) => 1 + Math.Abs(target[input]) / scales[axis]).DefaultIfEmpty(1).Max();
    }

    /// <summary>Null where there is none. The input that is <paramref name="held"/> keeps the target's value.</summary>
    public static double[]? Find(IReadOnlyList<InputRange> ranges, IReadOnlyList<LinearConstraint> constraints, double[] target,
        int held = -1) => new NearestPoint(ranges, constraints, target).Search(held);

    /// <summary>The length that counts as the whole range. On a log scale it depends on the place.</summary>
    public static double ScaleAt(InputRange range, double value) => range.Kind.IsLog
        ? Math.Clamp(value, range.Lower, range.Upper) * (Math.Log(range.Upper) - Math.Log(range.Lower))
        : range.Width;

    /// <summary>A constraint's sides, for steps from a point along some inputs, each in units of its scale.</summary>
    public static IEnumerable<HalfSpace> Faces(LinearConstraint constraint, double[] point, int[] inputs, double[] scales)
    {
        double[] normal = [.. inputs.Select((input, axis) => constraint.Weights[input] * scales[axis])];
        double value = constraint.At(point);
        if (double.IsFinite(constraint.Lower))
            yield return new(normal, constraint.Lower - value);
        if (double.IsFinite(constraint.Upper))
            yield return new(Array.ConvertAll(normal, weight => -weight), value - constraint.Upper);
    }

    /// <summary>Drops the last digits of a computed value, so that a point on s = S or on a bound is exactly there.</summary>
    public static double Tidy(InputRange range, double value)
    {
        double size = FeasibleRegion.Magnitude(range, value);
        int digits = size > 0 ? 13 - (int)Math.Floor(Math.Log10(size)) : 0;
        double power = Math.Pow(10, digits);
        return range.Nearest(digits is >= 0 and <= 22 ? Math.Round(value * power) / power : value) + 0.0;
    }

    private static (double Below, double Above) ValuesAround(InputRange range, double value) => range.Choices.Count > 0
        ? (range.Choices.Last(choice => choice <= value), range.Choices.First(choice => choice >= value))
        : (Math.Floor(value), Math.Ceiling(value));

    private double[]? Search(int held)
    {
        var open = new Stack<(double[] Lower, double[] Upper)>();
        open.Push((Array.ConvertAll(inputs, input => input == held ? target[input] : ranges[input].Lower),
            Array.ConvertAll(inputs, input => input == held ? target[input] : ranges[input].Upper)));
        double[]? best = null;
        double least = double.PositiveInfinity;
        for (int left = MostBranches; left > 0 && open.TryPop(out (double[] Lower, double[] Upper) box); left--)
        {
            HalfSpace[] all = [.. faces, .. Walls(box.Lower, box.Upper)];
            if (Polyhedron.Project(new double[inputs.Length], all, tolerance) is not ({ } step, _))
                continue;
            double distance = Vectors.Dot(step, step);
            if (distance >= least)
                continue;
            double[] values = [.. inputs.Select((input, axis) =>
                Math.Clamp(target[input] + step[axis] * scales[axis], box.Lower[axis], box.Upper[axis]))];
            int split = Enumerable.Range(0, inputs.Length).FirstOrDefault(axis => IsBetween(axis, values[axis]), -1);
            if (split < 0)
            {
                (best, least, left) = (values, distance, Math.Min(left, Refinements + inputs.Length));
                continue;
            }
            (double below, double above) = ValuesAround(ranges[inputs[split]], values[split]);
            (double[] Lower, double[] Upper) down = (box.Lower, [.. box.Upper]), up = ([.. box.Lower], box.Upper);
            (down.Upper[split], up.Lower[split]) = (below, above);
            bool isDownNearer = values[split] - below <= above - values[split];
            open.Push(isDownNearer ? up : down);
            open.Push(isDownNearer ? down : up);
        }
        if (best is null)
            return null;
        double[] point = [.. ranges.Select((range, input) => range.Nearest(target[input]))];
        foreach ((int axis, int input) in inputs.Index())
            point[input] = Tidy(ranges[input], best[axis]);
        return point;
    }

    private bool IsBetween(int axis, double value) => ranges[inputs[axis]] is { IsDiscrete: true } range
        && Math.Abs(range.Nearest(value) - value) > Math.Min(AsGoodAsAllowed * scales[axis], 1e-3);

    private IEnumerable<HalfSpace> Walls(double[] lower, double[] upper)
    {
        foreach ((int axis, int input) in inputs.Index())
        {
            double[] up = new double[inputs.Length], down = new double[inputs.Length];
            (up[axis], down[axis]) = (1, -1);
            yield return new(up, (lower[axis] - target[input]) / scales[axis]);
            yield return new(down, (target[input] - upper[axis]) / scales[axis]);
        }
    }
}
