using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// Grows a tree and prunes it. <see cref="SplitScreen"/> proposes each split, and each side gets an ordinary fit. The split stays
/// if, with those below it, it foretells left-out points better than the fit that it divides, by a charge for each.
/// </summary>
/// <param name="options">For the fit of each part.</param>
/// <param name="isStrict">Whether the charge is high, and a split must make the means more accurate, not only the noise.</param>
/// <param name="fewest">Design points in a part.</param>
/// <param name="context">Gives the device.</param>
internal sealed class TreeSearch(FitOptions options, bool isStrict, int fewest, RunContext context)
{
    private const int MostDepth = 4;

    // The gain in log score that each split must bring.
    private const double Charge = 7, StrictCharge = 20;

    // A cut is tried from the first of these log odds. What they lack of the second is added to its charge.
    private const double WorthTrying = -3, Convincing = 5;

    // Boundaries are placed and their sides fitted in turn, so many times at most.
    private const int MostRounds = 2;

    // A point is wild if the tree misses it by so many times the median miss. One in so many points may be, and one more.
    private const double Wild = 4;
    private const int PointsPerWild = 25;

    // With so many points at each value of an input, on average, they vouch for each other.
    private const int Crowded = 3;

    private readonly RunContext quiet = context with { Progress = null };
    private int fits;

    public Tree<Metamodel> Grow(Metamodel whole, int depth = 0)
    {
        var unsplit = new Leaf<Metamodel>(whole);
        if (depth == MostDepth || !Fitter.GetsMembers(whole.Data, options) || !whole.Latent.LeaveOneOut(quiet).IsKnown)
            return unsplit;
        (Boundary Boundary, double LogOdds)[] cuts = SplitScreen.Best(whole, fewest, quiet);
        (Tree<Metamodel>? tree, double gain) = cuts.Where(cut => cut.LogOdds > WorthTrying).Select(cut => cut.Boundary)
            .DistinctBy(cut => (cut.Input, whole.Data.Points.Count(point => cut.IsLow(point.Inputs))))
            .Select(cut => Settle(new Fork<Metamodel>(cut, unsplit, unsplit), whole.Data)).OfType<Tree<Metamodel>>()
            .Select(each => (each, Gain: Gain(each, whole))).DefaultIfEmpty().MaxBy(each => each.Gain);
        if (tree is null)
            return unsplit;

        // A split that does not pay by itself may still open the way to one that does.
        double doubt = Math.Max(Convincing - cuts[^1].LogOdds, 0);
        if (gain - doubt < -Convincing)
            return unsplit;
        tree = tree.Graft(part => Grow(part, depth + 1));
        if (tree.Leaves.Length > 2)
        {
            tree = Placement.Of(tree, whole.Data, quiet).Tree;
            tree = Settle(tree, whole.Data) ?? tree;
            gain = Gain(tree, whole);
        }
        double price = doubt + (isStrict ? StrictCharge : Charge) * (tree.Leaves.Length - 1);
        return gain > price && (TameGain(tree, whole.Data) ?? gain) > price ? tree : unsplit;
    }

    /// <summary>Fits each part to the points that fall in it, and places the boundaries. Null where a part has no fit.</summary>
    /// <param name="tree">Its boundaries divide the points at first.</param>
    /// <param name="data">All the points.</param>
    /// <param name="keepsFits">Whether a leaf that has the right points already has the right options too.</param>
    public Tree<Metamodel>? Settle(Tree<Metamodel> tree, Observations data, bool keepsFits = true)
    {
        for (int round = 0; round < MostRounds; round++)
        {
            if (Refit(tree, data, fewest, keepsFits || round > 0) is not { } fitted)
                return round == 0 ? null : tree;
            if (round > 0 && fitted.Leaves.SequenceEqual(tree.Leaves, ReferenceEqualityComparer.Instance))
                break;
            tree = Placement.Of(fitted, data, quiet).Tree;
        }
        return tree;
    }

    /// <summary>Null where the options, which suit all the data, do not suit a part: its link may lack a bound, say.</summary>
    public Metamodel? TryFit(Observations part)
    {
        // The number of fits is not known beforehand; a handful is usual.
        context.Report(1 - Math.Exp(-fits++ / 6.0));
        try
        {
            Metamodel model = Fitter.FitPlain(part, options, quiet);
            return model.Latent.LeaveOneOut(quiet).IsKnown ? model : null;
        }
        catch (Exception error) when (error is BadInputException or NumericalException)
        {
            return null;
        }
    }

    /// <summary>By how much a tree's log score is above that of one model, with single points left out.</summary>
    public double PointGain(Tree<Metamodel> tree, Metamodel whole) => Gain(tree, whole, new(whole.Data, tree.Leaves));

    /// <summary>
    /// On a lattice, a point's neighbours at the same value of the split input hide how a model fares between the values. So
    /// whole values are left out too, and their n points count as √n. A strict search gives up nothing at the values for that.
    /// </summary>
    private double Gain(Tree<Metamodel> tree, Metamodel whole)
    {
        (Observations data, Boundary root) = (whole.Data, ((Fork<Metamodel>)tree).Boundary);
        double gain = PointGain(tree, whole);
        double crowd = (double)data.Count / data.Points.DistinctBy(point => point.Inputs[root.Input]).Count();
        if (crowd < Crowded || root.Kind.IsCategory || (isStrict && gain <= 0))
            return gain;
        return Math.Max(gain, Gain(tree, whole, new(data, tree.Leaves) { LeavesOutValuesOf = root.Input }) / Math.Sqrt(crowd));
    }

    private double Gain(Tree<Metamodel> tree, Metamodel whole, RunScores scores)
    {
        double Error(Forecasts forecasts) =>
            whole.Data.Points.Zip(forecasts.Mean, (point, mean) => Math.Abs(point.Summary.Mean - mean)).Sum();
        (Forecasts split, Forecasts plain) = (Placement.Of(tree, scores, quiet).Forecasts, scores.Of(whole, quiet));
        double gain = split.Scores.Sum() - plain.Scores.Sum();
        return isStrict && Error(split) > Error(plain) ? Math.Min(gain, 0) : gain;
    }

    /// <summary>
    /// The gain without the wild points, or null if there are none. A split can fence off a few wild runs, and the rest is then
    /// foretold far better. That is no regime.
    /// </summary>
    private double? TameGain(Tree<Metamodel> tree, Observations data)
    {
        (PointRuns Point, double Miss)[] misses = [.. tree.Leaves.SelectMany(part => part.Data.Points.Zip(
            part.Latent.LeaveOneOut(quiet).Mean, (point, mean) => (point, Math.Abs(point.Summary.Mean - mean))))];
        double usual = Vectors.Quantile(misses.Select(each => each.Miss), 0.5);
        PointRuns[] wild = [.. misses.Where(each => each.Miss > Wild * usual).OrderByDescending(each => each.Miss)
            .Take(1 + data.Count / PointsPerWild).Select(each => each.Point)];
        if (wild.Length == 0)
            return null;
        Observations rest = data.With(data.Points.Except(wild));
        return Refit(tree, rest, least: 1, keepsFits: true) is { } refitted && TryFit(rest) is { } whole
            ? Gain(refitted, whole)
            : 0;
    }

    private Tree<Metamodel>? Refit(Tree<Metamodel> tree, Observations data, int least, bool keepsFits)
    {
        Tree<(Metamodel Leaf, PointRuns[] Items)> routed = tree.Route(data.Points, point => point.Inputs);
        if (routed.Leaves.Any(part => part.Items.Length < least))
            return null;
        Tree<Metamodel?> fitted = routed.Select(part =>
            keepsFits && part.Items.SequenceEqual(part.Leaf.Data.Points) ? part.Leaf : TryFit(data.With(part.Items)));
        return fitted.Leaves.Any(part => part is null) ? null : fitted.Select(part => part!);
    }
}
