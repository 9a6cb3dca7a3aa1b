using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>A held-out run's residual on its <see cref="RunScale"/>.</summary>
internal readonly record struct RunResidual(int Point, double Value, RunMoments Moments);

/// <summary>
/// The residuals' shape at each level of the mean. The runs are ranked by their means and cut into equal groups, and each group's
/// shape draws on its neighbours through a Gaussian window. Cross-validation chooses the window's width, so a shape that does not
/// change is learned from all the runs.
/// </summary>
internal sealed class ShapeMap
{
    /// <summary>Fewer residuals say nothing of a shape.</summary>
    public const int FewestRuns = 10;

    private const int MostGroups = 64, Folds = 10;

    // A window's width holds at least so many runs.
    private const int FewestInWindow = 25;

    // In groups.
    private static readonly double[] Widths = [double.PositiveInfinity, 32, 22, 16, 11, 8, 5.5, 4, 2.8, 2, 1.4, 1];

    // A width is scored by how well it foretells which runs fall below these quantiles of all the residuals.
    private static readonly double[] Cuts = [0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95];

    private readonly double[] means = [0];
    private readonly ResidualShape[] shapes = [ResidualShape.Standard];
    private readonly int total;

    public ShapeMap(RunResidual[] residuals)
    {
        total = residuals.Length;
        if (residuals.Length < FewestRuns)
            return;
        int count = Math.Min(MostGroups, residuals.Length);
        (RunResidual Run, int Group)[] ranked = [.. residuals.OrderBy(run => run.Moments.Mean)
            .Select((run, rank) => (Run: run, Group: (int)((long)rank * count / residuals.Length)))
            .OrderBy(each => each.Run.Value)];
        ILookup<int, RunMoments> groups = ranked.ToLookup(each => each.Group, each => each.Run.Moments);
        means = [.. Enumerable.Range(0, count).Select(group => groups[group].Average(moments => moments.Mean))];
        double[] doubts = [.. Enumerable.Range(0, count).Select(group => groups[group].Average(moments => moments.Doubt))];

        double[][][] tallies = Tally(ranked, count);
        double width = Widths.Where(width => width * residuals.Length >= FewestInWindow * count)
            .MaxBy(width => Score(tallies, width));
        double[] values = Array.ConvertAll(ranked, each => each.Run.Value);
        ResidualShape ShapeOf(int group)
        {
            double[] window = Window(group, count, width), weights = Array.ConvertAll(ranked, each => window[each.Group]);
            return ResidualShape.Of(values, weights, Vectors.Dot(window, doubts) / window.Sum());
        }
        shapes = [.. Enumerable.Range(0, count).Select(ShapeOf)];
    }

    public static ShapeMap Standard { get; } = new([]);

    /// <summary>The shapes on either side of a mean, and how far it is from the first to the second.</summary>
    public (ResidualShape Below, ResidualShape Above, double Along) At(double mean)
    {
        int found = Array.BinarySearch(means, mean), above = found < 0 ? ~found : found;
        if (above == 0 || above == means.Length)
            return above == 0 ? (shapes[0], shapes[0], 0) : (shapes[^1], shapes[^1], 0);
        double gap = means[above] - means[above - 1];
        return (shapes[above - 1], shapes[above], gap > 0 ? Math.Clamp((mean - means[above - 1]) / gap, 0, 1) : 0);
    }

    /// <summary>Which share of all the residuals so many are. With no shape learned, all.</summary>
    public double Share(double runs) => runs > 0 ? runs / total : 1;

    private static double[] Window(int centre, int count, double width) =>
        [.. Enumerable.Range(0, count).Select(group => Math.Exp(-Math.Pow((group - centre) / width, 2) / 2))];

    /// <summary>By fold and by cut, each group's runs below it; and last, all its runs. A design point is in one fold.</summary>
    private static double[][][] Tally((RunResidual Run, int Group)[] ranked, int count)
    {
        double[][] Empty() => [.. Enumerable.Range(0, Cuts.Length + 1).Select(_ => new double[count])];
        double[][][] tallies = [.. Enumerable.Range(0, Folds).Select(_ => Empty())];
        for (int rank = 0; rank < ranked.Length; rank++)
        {
            double[][] fold = tallies[ranked[rank].Run.Point % Folds];
            for (int cut = 0; cut <= Cuts.Length; cut++)
                fold[cut][ranked[rank].Group] += cut == Cuts.Length || rank < Cuts[cut] * ranked.Length ? 1 : 0;
        }
        return tallies;
    }

    /// <summary>The log-likelihood of each fold's counts, as the other folds foretell them.</summary>
    private static double Score(double[][][] tallies, double width)
    {
        const double PriorRuns = 4;
        int count = tallies[0][0].Length;
        double[][] windows = [.. Enumerable.Range(0, count).Select(group => Window(group, count, width))];
        double score = 0;
        foreach (double[][] fold in tallies)
        {
            double[] Others(int cut) =>
                [.. fold[cut].Select((own, group) => tallies.Sum(each => each[cut][group]) - own)];
            double[] all = Others(Cuts.Length);
            for (int cut = 0; cut < Cuts.Length; cut++)
            {
                double[] below = Others(cut);
                foreach ((int group, double[] window) in windows.Index())
                {
                    double share = (Vectors.Dot(window, below) + PriorRuns * Cuts[cut]) / (Vectors.Dot(window, all) + PriorRuns);
                    score += fold[cut][group] * Math.Log(share) + (fold[^1][group] - fold[cut][group]) * Math.Log(1 - share);
                }
            }
        }
        return score;
    }
}
