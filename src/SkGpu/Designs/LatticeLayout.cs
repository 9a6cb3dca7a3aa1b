using static System.FormattableString;

namespace SkGpu.Designs;

/// <summary>The levels and points of a full lattice.</summary>
internal static class LatticeLayout
{
    public static double PointCount(IEnumerable<int> levels) => levels.Aggregate(1.0, (count, level) => count * level);

    /// <summary>Gives the inputs one more level each in turn, for as long as the lattice stays within this many points.</summary>
    public static int[] BalancedLevels(IReadOnlyList<InputRange> region, int points)
    {
        int[] levels =
            [.. region.Select(range => (int)(range.Kind.IsCategory ? range.ValueCount : Math.Min(range.ValueCount, 2)))];
        double count = PointCount(levels);
        if (count > points)
        {
            throw new BadInputException(
                "A lattice needs two levels of each input that varies, and all of a category's, " +
                Invariant($"so at least {count} points, not {points}. Ask for more, or choose another kind of design."));
        }
        for (bool grew = true; grew;)
        {
            grew = false;
            for (int input = 0; input < levels.Length; input++)
            {
                double larger = count + count / levels[input];
                if (levels[input] < region[input].ValueCount && larger <= points)
                {
                    levels[input]++;
                    (count, grew) = (larger, true);
                }
            }
        }
        return levels;
    }

    public static double[][] Points(IReadOnlyList<InputRange> region, IReadOnlyList<int> levels)
    {
        double[][] values = [.. region.Zip(levels, Values)];
        var points = new double[(int)PointCount(levels)][];
        for (int row = 0; row < points.Length; row++)
        {
            points[row] = new double[values.Length];
            for (int input = values.Length - 1, rest = row; input >= 0; rest /= values[input--].Length)
                points[row][input] = values[input][rest % values[input].Length];
        }
        return points;
    }

    private static double[] Values(InputRange range, int count) =>
        [.. Enumerable.Range(0, count).Select(level => range.Level(level, count))];
}
