using SkGpu.Data;

namespace SkGpu.Structure;

/// <summary>Where the observations were made, and what follows from that alone. Immutable and thread-safe.</summary>
internal sealed class DesignPoints
{
    private readonly Lazy<int[]?> lattice;
    private readonly Lazy<DesignLevels> levels;
    private readonly Lazy<(double Least, double Median)>[] gaps;

    /// <param name="box">It becomes the unit cube.</param>
    /// <param name="coordinates">In the user's units, point after point.</param>
    public DesignPoints(InputBox box, double[] coordinates)
    {
        (Box, Coordinates) = (box, coordinates);
        Units = box.ToUnit(coordinates);
        lattice = new(FindLattice);
        levels = new(FindLevels);
        gaps = [.. Enumerable.Range(0, box.Inputs).Select(input => new Lazy<(double, double)>(() => FindGaps(input)))];
    }

    public InputBox Box { get; }

    public double[] Coordinates { get; }

    /// <summary>The same points where the box spans 0 to 1.</summary>
    public double[] Units { get; }

    /// <summary>k.</summary>
    public int Count => Coordinates.Length / Box.Inputs;

    /// <summary>
    /// Each input's number of levels, if the points are every combination of them in lexicographic order; else null.
    /// They are then a tensor whose last input varies fastest.
    /// </summary>
    public int[]? Lattice => lattice.Value;

    public DesignLevels Levels => levels.Value;

    public ReadOnlySpan<double> Point(int point) => Coordinates.AsSpan(point * Box.Inputs, Box.Inputs);

    /// <summary>One input's value at each point.</summary>
    public IEnumerable<double> Column(int input) =>
        Enumerable.Range(0, Count).Select(point => Coordinates[point * Box.Inputs + input]);

    /// <summary>One input's distinct values, ascending, in the user's units.</summary>
    public double[] LevelsOf(int input) => [.. Column(input).Distinct().Order()];

    /// <summary>The least and the median distance between an input's neighbouring levels, where the box spans 0 to 1.</summary>
    public (double Least, double Median) Gaps(int input) => gaps[input].Value;

    public string Describe(int point) => Observations.Describe(Box.Names, Point(point).ToArray());

    private (double, double) FindGaps(int input)
    {
        double[] units = [.. Column(input).Select(value => Box.ToUnit(value, input)).Distinct().Order()];
        double[] sorted = [.. units.Skip(1).Zip(units, (next, level) => next - level).DefaultIfEmpty(1).Order()];
        return (sorted[0], sorted[(sorted.Length - 1) / 2]);
    }

    private int[]? FindLattice()
    {
        var counts = new int[Box.Inputs];
        long combinations = 1;
        for (int input = 0; input < counts.Length && combinations <= Count; input++)
        {
            counts[input] = Column(input).Distinct().Count();
            combinations *= counts[input];
        }
        bool Ascends(int point) => Point(point - 1).SequenceCompareTo(Point(point)) < 0;
        return combinations == Count && Enumerable.Range(1, Count - 1).All(Ascends) ? counts : null;
    }

    private DesignLevels FindLevels()
    {
        var found = new DesignLevels(new double[Box.Inputs][], new int[Box.Inputs][]);
        foreach (int input in Enumerable.Range(0, Box.Inputs))
        {
            double[] values = LevelsOf(input);
            found.Units[input] = Array.ConvertAll(values, value => Box.ToUnit(value, input));
            found.Indices[input] = [.. Column(input).Select(value => Array.BinarySearch(values, value))];
        }
        return found;
    }
}

/// <summary>The distinct values that each input takes in a design.</summary>
/// <param name="Units">For each input its levels, ascending, where the box spans 0 to 1.</param>
/// <param name="Indices">For each input, each design point's level.</param>
internal sealed record DesignLevels(double[][] Units, int[][] Indices);
