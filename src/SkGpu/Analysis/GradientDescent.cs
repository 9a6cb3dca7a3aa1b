using SkGpu.Designs;
using SkGpu.Estimation;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>
/// Moves some inputs downhill as if all were continuous, with central differences that stay within their ranges. In a box it
/// takes L-BFGS, and under constraints sequential quadratic programming.
/// </summary>
internal sealed class GradientDescent(FeasibleRegion region, Landscape landscape, int[] inputs)
{
    // The searches see each range as this long, so that their first step is a small share of it.
    private const double Length = 20, Difference = 1e-5 * Length, Tolerance = 1e-11;

    // A search for feasibility aims this far inside the limits, so that it gets there in a few steps.
    private const double Inside = 1e-3;

    public double[] From(double[] start)
    {
        double[] position = Array.ConvertAll([.. inputs.Index()], each => PositionOf(each.Item, start[each.Item]));
        if (!landscape.HasLimits && !inputs.Any(region.Constrained.Contains))
            return PointAt(start, InBox(start, position));

        HalfSpace[] faces = [.. Faces(start)];
        if (!landscape.Assess([start])[0].IsFeasible)
        {
            static double[] Lack(Merit merit) =>
                [merit.Margins.Sum(margin => Math.Pow(Math.Max(Inside - margin, 0), 2)) / Inside];
            position = new SequentialQuadratic(at => Values(start, at, Lack), faces, Length, Difference).Minimise(position);
            if (!landscape.Assess([PointAt(start, position)])[0].IsFeasible)
                return PointAt(start, position);
        }
        double[] CostAndMargins(Merit merit) => [merit.Cost / landscape.Spread, .. merit.Margins];
        var search = new SequentialQuadratic(at => Values(start, at, CostAndMargins), faces, Length, Difference);
        return PointAt(start, search.Minimise(position));
    }

    private double[] InBox(double[] start, double[] position)
    {
        var search = new BoundedLbfgs(position, new double[inputs.Length], [.. inputs.Select(_ => Length)], Tolerance);
        double[][] Costs(IReadOnlyList<double[]> at) => Values(start, at, merit => [merit.Cost / landscape.Spread]);
        for (bool goesOn = true; goesOn;)
        {
            (double[] values, double[][] gradients) = SequentialQuadratic.Differentiate(Costs, search.Trial, Length, Difference);
            goesOn = search.Next(values[0], gradients[0]);
        }
        return search.Position;
    }

    private double[][] Values(double[] start, IReadOnlyList<double[]> positions, Converter<Merit, double[]> read) =>
        Array.ConvertAll(landscape.Assess([.. positions.Select(position => PointAt(start, position))]), read);

    /// <summary>The constraints on the inputs, in positions.</summary>
    private IEnumerable<HalfSpace> Faces(double[] start)
    {
        double[] origin = PointAt(start, new double[inputs.Length]);
        double[] scales = Array.ConvertAll(inputs, input => region.Ranges[input].Width / Length);
        return region.Constraints.Where(constraint => constraint.Inputs.Intersect(inputs).Any())
            .SelectMany(constraint => NearestPoint.Faces(constraint, origin, inputs, scales));
    }

    /// <summary>An input that a constraint ties keeps a linear scale, on which the constraint is straight.</summary>
    private bool IsLog(int input) => region.Ranges[input].Kind.IsLog && !region.Constrained.Contains(input);

    private double PositionOf(int input, double value)
    {
        InputRange range = region.Ranges[input];
        double share = IsLog(input) ? Math.Log(value / range.Lower) / Math.Log(range.Upper / range.Lower)
            : (value - range.Lower) / range.Width;
        return Length * share;
    }

    private double[] PointAt(double[] start, double[] position)
    {
        double[] point = [.. start];
        foreach ((int axis, int input) in inputs.Index())
        {
            InputRange range = region.Ranges[input];
            double share = position[axis] / Length;
            double value = IsLog(input) ? range.Lower * Math.Pow(range.Upper / range.Lower, share)
                : range.Lower + share * range.Width;
            point[input] = share >= 1 ? range.Upper : Math.Min(value, range.Upper);
        }
        return point;
    }
}
