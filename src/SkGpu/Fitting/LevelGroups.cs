using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Fitting;

/// <summary>
/// Finds the groups of a category's levels that behave alike. With a coordinate for each level alone, one level can stand apart
/// from the rest, but two like pairs cannot stand apart from each other. A quick fit's surfaces are clustered, level by level,
/// and each cluster gets a coordinate. The fit proper learns whether it counts.
/// </summary>
internal static class LevelGroups
{
    // Three levels have no split but of one from the rest. Beyond the most, the coordinates would cost more than they gave.
    private const int FewestLevels = 4, MostLevels = 16;

    private const int PilotPoints = 300, Probes = 64;

    /// <summary>For each input, its groups. Null where no input could have one.</summary>
    public static int[][][]? Find(Observations data, FitOptions options, RunContext context)
    {
        int[][] seen = [.. Enumerable.Range(0, data.InputCount).Select(input => Groupable(data, input))];
        if (options.Theta is not null || options.Beta is not null || seen.All(levels => levels.Length == 0))
            return null;

        int[] order = new RandomStream(options.Seed, stream: 3).Permutation(data.Count);
        Observations sample = data.With(order.Take(PilotPoints).Order().Select(point => data.Points[point]));
        var coding = new InputCoding(data);
        var quick = new FitOptions { Correlation = Correlation.Matern52, Warp = InputWarp.None, Starts = 2, Seed = options.Seed };
        Metamodel pilot = Fitter.FitPlain(coding.Encode(Means(sample)), quick, context);
        double[][] probes = [.. order.Take(Probes).Select(point => data.Points[point].Inputs)];

        double[] SurfaceAt(int input, int level) => pilot.Surface.Means(
            [.. probes.Select(probe => coding.Encode([.. probe.Select((value, at) => at == input ? level : value)]))], context);
        return [.. seen.Select((levels, input) => Cluster(levels, Array.ConvertAll(levels, level => SurfaceAt(input, level))))];
    }

    /// <summary>Ward's method. It stops at three clusters, since joining two of those only restates the third.</summary>
    public static int[][] Cluster(int[] levels, double[][] surfaces)
    {
        List<(int[] Levels, double[] Mean)> clusters = [.. levels.Zip(surfaces, (level, surface) => ((int[])[level], surface))];
        var groups = new List<int[]>();
        while (clusters.Count > 3)
        {
            double Cost((int A, int B) pair) =>
                clusters[pair.A].Mean.Zip(clusters[pair.B].Mean, (a, b) => (a - b) * (a - b)).Sum()
                / (1.0 / clusters[pair.A].Levels.Length + 1.0 / clusters[pair.B].Levels.Length);
            (int first, int second) =
                (from b in Enumerable.Range(0, clusters.Count) from a in Enumerable.Range(0, b) select (a, b)).MinBy(Cost);
            int[] joined = [.. clusters[first].Levels.Concat(clusters[second].Levels).Order()];
            double share = (double)clusters[second].Levels.Length / joined.Length;
            clusters[first] = (joined, [.. clusters[first].Mean.Zip(clusters[second].Mean, (a, b) => double.Lerp(a, b, share))]);
            clusters.RemoveAt(second);
            groups.Add(joined);
        }
        return [.. groups];
    }

    /// <summary>The levels that have runs, if they can be grouped; else none.</summary>
    private static int[] Groupable(Observations data, int input)
    {
        if (data.InputKinds[input].Form != InputForm.Category)
            return [];
        int[] levels = [.. data.Points.Select(point => (int)point.Inputs[input]).Distinct().Order()];
        return levels.Length is >= FewestLevels and <= MostLevels ? levels : [];
    }

    /// <summary>Each mean as one run, so that the pilot needs no model of the noise but its size.</summary>
    private static Observations Means(Observations data) => new([.. data.InputNames], data.ResponseName,
        Array.ConvertAll(data.Points, point => new PointRuns(point.Inputs, new(point.Summary.Mean, 0, 1), [point.Summary.Mean])),
        hasStandardErrors: false, data.InputKinds);
}
