namespace SkGpu.Designs;

/// <summary>Lists a discrete region input by input, trying only the values that leave every constraint within reach.</summary>
internal sealed class RegionListing(FeasibleRegion region, int most)
{
    // A listing gives up after so many steps for each point that it may hold.
    private const int StepsPerPoint = 16;

    private readonly List<double[]> points = [];
    private readonly double[] point = [.. region.Ranges.Select(range => range.Upper)];
    private long stepsLeft = (long)StepsPerPoint * most + 1024L * region.Ranges.Length;

    public static double[][]? List(FeasibleRegion region, int most)
    {
        if (region.Map.Axes.Length == 0)
            return [region.FromUnit([])];
        double untied = region.Ranges.Where((_, input) => !region.Constrained.Contains(input))
            .Aggregate(1.0, (count, range) => count * range.ValueCount);
        if (untied > most || region.Ranges.Any(range => double.IsInfinity(range.ValueCount)))
            return null;
        var listing = new RegionListing(region, most);
        return listing.Extend(0) ? [.. listing.points] : null;
    }

    private bool Extend(int input)
    {
        if (input == point.Length)
        {
            if (region.Contains(point))
                points.Add([.. point]);
            return points.Count <= most;
        }
        foreach (double value in Values(input))
        {
            point[input] = value;
            stepsLeft -= region.Varies(input) ? 1 : 0;
            if (stepsLeft < 0 || !Extend(input + 1))
                return false;
        }
        return true;
    }

    private IEnumerable<double> Values(int input)
    {
        InputRange range = region.Ranges[input];
        (double lower, double upper) = Reach(input);
        if (!range.IsInteger)
            return range.Choices.DefaultIfEmpty(range.Lower).Where(value => value >= lower && value <= upper);
        double first = Math.Ceiling(lower) + 0.0;
        return Enumerable.Range(0, (int)Math.Clamp(Math.Floor(upper) - first + 1, 0, int.MaxValue)).Select(step => first + step);
    }

    /// <summary>The bounds of an input, given the values of those before it and the ranges of those after.</summary>
    private (double Lower, double Upper) Reach(int input)
    {
        (double lower, double upper) = (region.Ranges[input].Lower, region.Ranges[input].Upper);
        foreach (LinearConstraint constraint in region.Constraints.Where(constraint => constraint.Weights[input] != 0))
        {
            double slack = region.Slack(constraint, point), least = constraint.Lower - slack, greatest = constraint.Upper + slack;
            foreach (int other in constraint.Inputs.Where(other => other != input))
            {
                double atLower = constraint.Weights[other] * (other < input ? point[other] : region.Ranges[other].Lower);
                double atUpper = constraint.Weights[other] * (other < input ? point[other] : region.Ranges[other].Upper);
                least -= Math.Max(atLower, atUpper);
                greatest -= Math.Min(atLower, atUpper);
            }
            double first = least / constraint.Weights[input], second = greatest / constraint.Weights[input];
            lower = Math.Max(lower, Math.Min(first, second));
            upper = Math.Min(upper, Math.Max(first, second));
        }
        return (lower, upper);
    }
}
