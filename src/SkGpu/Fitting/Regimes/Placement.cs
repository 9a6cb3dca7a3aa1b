using MathNet.Numerics;
using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// A tree with each boundary placed by the data, given its leaves' models. A design point's odds on the low side are the ratio
/// of the densities that the two sides give its runs. Its own forecast leaves those odds out, as well as its runs.
/// </summary>
internal sealed record Placement(Tree<Metamodel> Tree, Forecasts Forecasts)
{
    // A boundary's tails are cut off at this probability, so that beyond them one side predicts alone.
    private const double Negligible = 1e-3;

    /// <summary>The boundaries as they stand say which points have a say in those below them.</summary>
    public static Placement Of(Tree<Metamodel> tree, RunScores scores, RunContext context)
    {
        Observations data = scores.Data;
        return tree.Route([.. Enumerable.Range(0, data.Count)], point => data.Points[point].Inputs).Fold(
            part => (Placed: new Placement(new Leaf<Metamodel>(part.Leaf), scores.Of(part.Leaf, context)), Points: part.Items),
            (boundary, low, high) =>
            {
                int[] points = [.. low.Points, .. high.Points];
                return (Join(boundary, low.Placed, high.Placed, data, points), points);
            }).Placed;
    }

    public static Placement Of(Tree<Metamodel> tree, Observations data, RunContext context) =>
        Of(tree, new RunScores(data, tree.Leaves), context);

    private static Placement Join(Boundary old, Placement low, Placement high, Observations data, int[] points)
    {
        (Forecasts below, Forecasts above) = (low.Forecasts, high.Forecasts);
        double ValueAt(int point) => data.Points[point].Inputs[old.Input];
        double LogOdds(int point) => below.Scores[point] - above.Scores[point];
        IGrouping<double, int>[] groups = [.. points.GroupBy(ValueAt).OrderBy(group => group.Key)];
        double[] values = Array.ConvertAll(groups, group => group.Key);
        double[] odds = Array.ConvertAll(groups, group => group.Sum(LogOdds));
        odds = old.Kind.IsCategory ? odds : AlongNumber(old.Kind, values, odds);
        Boundary boundary = groups.Length < 2 ? old : BoundaryOf(old, values, odds);

        double[] shares = [.. Enumerable.Range(0, data.Count).Select(point => boundary.Share(ValueAt(point)))];
        for (int group = 0; group < groups.Length && groups.Length > 1; group++)
        {
            foreach (int point in groups[group])
                shares[point] = Share(odds[group] - LogOdds(point));
        }
        return new(new Fork<Metamodel>(boundary, low.Tree, high.Tree), Mix(shares, below, above));
    }

    /// <summary>
    /// The log odds that each value is on the low side. The boundary's prior is even between the first value and the last, so a
    /// gap weighs its length times the odds of all the values before it.
    /// </summary>
    private static double[] AlongNumber(InputKind kind, double[] values, double[] ownOdds)
    {
        var weights = new double[Math.Max(values.Length - 1, 0)];
        double before = 0;
        for (int gap = 0; gap < weights.Length; gap++)
        {
            before += ownOdds[gap];
            weights[gap] = before + Math.Log(Boundary.Distance(kind, values[gap], values[gap + 1]));
        }

        var odds = new double[values.Length];
        double later = double.NegativeInfinity, earlier = double.NegativeInfinity;
        for (int at = values.Length - 1; at >= 0; at--)
            odds[at] = later = at < weights.Length ? LogSum.Of(later, weights[at]) : later;
        for (int at = 0; at < values.Length; at++)
        {
            earlier = at > 0 ? LogSum.Of(earlier, weights[at - 1]) : earlier;
            odds[at] -= earlier;
        }
        return odds;
    }

    private static Boundary BoundaryOf(Boundary old, double[] values, double[] odds)
    {
        double[] shares = Array.ConvertAll(odds, Share);
        if (old.Kind.IsCategory)
        {
            // A level without runs here is as likely on one side as on the other.
            double OfLevel(double level) => Array.IndexOf(values, level) is >= 0 and int at ? shares[at] : 0.5;
            return Boundary.OfLevels(old.Input, old.Kind, OfLevel);
        }
        Range doubtful = Array.LastIndexOf(shares, 1)..(Array.IndexOf(shares, 0) + 1);
        return old with { Knots = values[doubtful], Shares = shares[doubtful] };
    }

    private static double Share(double logOdds) => SpecialFunctions.Logistic(logOdds) switch
    {
        < Negligible => 0,
        > 1 - Negligible => 1,
        var share => share,
    };

    private static Forecasts Mix(double[] shares, Forecasts low, Forecasts high) => new(
        [.. shares.Select((p, i) => Mixture.MixMean(p, high.Mean[i], low.Mean[i]))],
        [.. shares.Select((p, i) => Mixture.MixMse(p, high.Mse[i], low.Mse[i], low.Mean[i] - high.Mean[i]))],
        [.. shares.Select((p, i) => LogSum.Of(Math.Log(p) + low.Scores[i], Math.Log(1 - p) + high.Scores[i]))]);
}
