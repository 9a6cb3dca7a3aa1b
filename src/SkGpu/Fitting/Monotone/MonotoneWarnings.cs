using SkGpu.Data;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>Tells the user where the data is against a direction, and what making the mean monotone has cost.</summary>
internal static class MonotoneWarnings
{
    // The data contradicts a direction where the free model gives it less than this chance over some stretch,
    private const double Unlikely = 1e-3;

    // and the wrong move there is more than this share of the range of the means. A smooth surface overshoots a little at a bend.
    private const double Material = 0.05;

    // A mean that moves by less than this share of that range is as good as unmoved.
    private const double Noticeable = 0.02;

    // Without noise, a far smaller move leaves even the widest interval. Below this share of the range it is only rounding.
    private const double Rounding = 1e-6;

    private const int StretchesPerFreedom = 24, MostStretches = 96, Together = 24;
    private static readonly double[] Widths = [1, 0.5, 0.25, 0.125];

    /// <summary>
    /// The model's warnings, with today's contradictions in place of any earlier ones. The members of an update have been
    /// weighed toward the directions, so an earlier contradiction stays unless there is a new one.
    /// </summary>
    public static ModelWarning[] Of(MonotoneModel model, Metamodel free, MeanCorrection[] corrections, RandomStream random,
        RunContext context)
    {
        // Far from the runs a free surface can be sure and wrong. Then following the directions moves nothing at the runs.
        double[][] design = [.. free.Data.Points.Select(point => point.Inputs)];
        double moved = model.Surface.Means(design, context)
            .Zip(free.Surface.Means(design, context), (a, b) => Math.Abs(a - b)).Max();
        ModelWarning[] found = moved > Noticeable * Range(free) ? Confirmed(free, random, context) : [];
        bool Stays(ModelWarning warning) =>
            warning.Kind != WarningKind.Monotone && (warning.Kind != WarningKind.Contradiction || found.Length == 0);
        ModelWarning[] warnings = [.. free.Record.Warnings.Where(Stays), .. found];
        bool isContradicted = warnings.Any(warning => warning.Kind == WarningKind.Contradiction);
        return [.. warnings, .. OfViolation(corrections, free), .. isContradicted ? [] : OfMoves(corrections, free, context)];
    }

    /// <summary>On few points, a fit by likelihood may blame the wrong input, so the default fit has the last word.</summary>
    private static ModelWarning[] Confirmed(Metamodel free, RandomStream random, RunContext context)
    {
        var region = new MonotoneRegion(free);
        ModelWarning[] found = [.. Contradictions(free, region, random, context)];
        bool hasFewPoints = free.Data.Count >= OptionChecks.FewestPoints(1) && free.Data.Count <= Weighing.LargestDrawn;
        if (found.Length == 0 || free.Options.Averages(free.Data) || !hasFewPoints)
            return found;
        Metamodel averaged = Fitter.FitPlain(free.Data, new() { Seed = free.Options.Seed }, context.Phase(1, 1));
        return [.. Contradictions(averaged, region, random, context)];
    }

    private static IEnumerable<ModelWarning> OfViolation(MeanCorrection[] corrections, Metamodel free)
    {
        if (corrections.Select(each => each.Left).MinBy(each => each?.Rise) is { } left)
        {
            yield return new(WarningKind.Monotone,
                $"The mean could not be made wholly monotone in '{Name(free, left.Stretch.Axis)}'. A member still goes the " +
                $"wrong way by {Readable.Number(-left.Rise, 2)} next to {Describe(free, left.Stretch.Start)}. " +
                "Try a smoother correlation, such as matern52.");
        }
    }

    /// <summary>The sites' own move is in the intervals. The correction's is not.</summary>
    private static IEnumerable<ModelWarning> OfMoves(MeanCorrection[] corrections, Metamodel free, RunContext context)
    {
        double[] design = free.Problem.Design.Coordinates;
        double[] moves = new double[free.Data.Count], errors = new double[moves.Length];
        foreach (MeanCorrection correction in corrections)
        {
            ShapedMean mean = correction.Mean;
            (double[] corrected, double[] scale) = mean.At(design, context);
            Vectors.AddScaled(moves, mean.Sited.Surface.Weight, corrected);
            Vectors.AddScaled(moves, -mean.Sited.Surface.Weight, (mean with { Corrected = mean.Sited }).At(design, context).Mean);
            Vectors.AddScaled(errors, mean.Sited.Surface.Weight * correction.TypicalError, scale);
        }
        double largest = moves.Select(Math.Abs).Where((move, point) => move > 3 * errors[point]).DefaultIfEmpty().Max();
        double least = Math.Clamp(3 * errors.Max(), Rounding * Range(free), Noticeable * Range(free));
        if (largest > least)
        {
            yield return new(WarningKind.Monotone,
                $"To be monotone, the mean was moved by up to {Readable.Number(largest, 2)} at the design points, which " +
                "is more than its intervals allow for. The response may jump, be exactly level in places, or have more noise " +
                "than the fit gives it. Compare a fit without --monotone.");
        }
    }

    private static IEnumerable<ModelWarning> Contradictions(Metamodel free, MonotoneRegion region, RandomStream random,
        RunContext context)
    {
        if (region.Axes.Length == 0)
            yield break;
        int each = Math.Min(StretchesPerFreedom * region.Freedoms * region.Axes.Length, MostStretches);
        Stretch[] stretches = [.. Widths.SelectMany(width => region.Scatter(each, width, atEnds: 0, random))];
        double[] chances = Chances(free, region, stretches, context);
        double[] means = free.Surface.Means([.. stretches.SelectMany(region.Ends)], context);
        double Fall(int at) => means[2 * at] - means[2 * at + 1];
        double least = Material * Range(free);
        IEnumerable<int> against = Enumerable.Range(0, stretches.Length).Where(at => chances[at] < Unlikely && Fall(at) > least);
        foreach (IGrouping<MonotoneAxis, int> along in against.GroupBy(at => stretches[at].Axis))
        {
            int worst = along.MaxBy(Fall);
            bool isUp = along.Key.Sign > 0;
            double[][] ends = region.Ends(stretches[worst]);
            yield return new(WarningKind.Contradiction,
                $"The data contradicts {Name(free, along.Key)}={(isUp ? "up" : "down")}: left free, the mean of " +
                $"'{free.Data.ResponseName}' {(isUp ? "falls" : "rises")} by {Readable.Number(Fall(worst), 3)} from " +
                $"{Describe(free, ends[isUp ? 0 : 1])} to {Describe(free, ends[isUp ? 1 : 0])}, which is more than noise " +
                "explains. The model is monotone all the same, so it and its intervals may be far off. " +
                "Check the direction, or leave that input out of --monotone.");
        }
    }

    /// <summary>For each stretch, the probability that the response goes the right way over it.</summary>
    private static double[] Chances(Metamodel free, MonotoneRegion region, Stretch[] stretches, RunContext context)
    {
        double[][] batches = [.. stretches.Chunk(Together).Select(region.Ends)];
        var chances = new double[stretches.Length];
        foreach (FreeMember member in free.Members.Select(fitted => new FreeMember(fitted, context)))
        {
            foreach ((int batch, (double[] mean, double[] covariance)) in batches.Select(member.Rises).Index())
            {
                for (int at = 0; at < mean.Length; at++)
                {
                    double variance = Math.Max(covariance[at * mean.Length + at], SingleSurface.NegligibleVariance);
                    chances[batch * Together + at] += member.Weight * Special.NormalTail(-mean[at] / Math.Sqrt(variance));
                }
            }
        }
        return chances;
    }

    private static double Range(Metamodel model) =>
        model.Data.Points.Max(point => point.Summary.Mean) - model.Data.Points.Min(point => point.Summary.Mean);

    private static string Name(Metamodel model, MonotoneAxis axis) =>
        model.Data.CodedBy?.InputName(axis.Place) ?? model.Data.InputNames[axis.Place];

    private static string Describe(Metamodel model, double[] coordinates)
    {
        InputCoding coding = model.Data.CodedBy ?? model.Coding;
        return coding.DescribeRoughly(coordinates);
    }
}
