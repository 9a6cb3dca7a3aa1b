using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>The distinct values that each input takes in a design.</summary>
internal sealed class DesignLevels
{
    public DesignLevels(Observations data, InputBox box)
    {
        double[][] levels = [.. Enumerable.Range(0, data.InputCount).Select(input => Of(data, input))];
        Units = [.. levels.Select((values, input) => Array.ConvertAll(values, value => box.ToUnit(value, input)))];
        Indices = [.. levels.Select((values, input) =>
            Array.ConvertAll(data.Points, point => Array.BinarySearch(values, point.Inputs[input])))];
    }

    /// <summary>For each input its levels, ascending, where the box spans 0 to 1.</summary>
    public double[][] Units { get; }

    /// <summary>For each input, each design point's level.</summary>
    public int[][] Indices { get; }

    /// <summary>One input's levels, ascending, in the user's units.</summary>
    public static double[] Of(Observations data, int input) =>
        [.. data.Points.Select(point => point.Inputs[input]).Distinct().Order()];

    /// <summary>
    /// Each input's number of levels, if the design holds every combination of them; else null. The design points of a
    /// lattice, being in lexicographic order, are then a tensor whose last input varies fastest.
    /// </summary>
    public static int[]? Lattice(Observations data)
    {
        var counts = new int[data.InputCount];
        long combinations = 1;
        for (int input = 0; input < counts.Length && combinations <= data.Count; input++)
            combinations *= counts[input] = data.Points.Select(point => point.Inputs[input]).Distinct().Count();
        return combinations == data.Count ? counts : null;
    }
}
