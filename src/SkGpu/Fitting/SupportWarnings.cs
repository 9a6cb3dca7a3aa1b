using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>Says where a correlation ends sooner than the data would have it.</summary>
internal static class SupportWarnings
{
    private const int Probes = 64;

    // The taper's weights on a typical design point's neighbours: with a smaller sum than the first, the trend fills in.
    // The second is what a range is advised for.
    private const double TooLittleWeight = 1, AmpleWeight = 6;

    // Two levels of an input are hardly related beyond the first share of the range, and well within the second.
    private const double WidestGap = 0.6, AmpleGap = 0.25;

    // Ranges are out of proportion if they go into one input's span so many times as often as into another's.
    private const double UnevenRates = 4;

    private const int MostDoublings = 40;

    // The smoother taper measures the weights, whichever family the model has.
    private static readonly ArrayShape Gauge = new([4]);

    /// <summary>Whether an input's scale has a lower bound that says nothing of the input's effect.</summary>
    public static bool IsHeldShort(Problem problem, double smallestScale, int input) => problem.Box.CategoryOf(input) < 0
        && (smallestScale > 0 || problem.Covariance.TaperRate(input, problem.Box) * TaperedCovariance.HalfShare > 0.1);

    /// <summary>For a family of its own support, whose search the sparse solver has bounded.</summary>
    public static ModelWarning? OfBound(Metamodel model)
    {
        (Problem problem, double bound) = (model.Problem, model.Training.Freedom.SmallestScale);
        bool IsOnBound(int input) => problem.Box.CategoryOf(input) < 0 && problem.Box.Varies(input)
            && model.Posterior.Row.Scale(input) < 1.01 * bound;
        int[] held = [.. Enumerable.Range(0, problem.Inputs).Where(IsOnBound)];
        string Describe(int input) => $"'{problem.Box.Names[input]}' ({Readable.Number(problem.Box.Widths[input] / bound, 3)})";
        string inputs = string.Join(", ", held.Select(Describe));
        return held.Length == 0 ? null : new(WarningKind.ParameterOnBound,
            $"The correlation's support ended on the longest that stays sparse, for {inputs}. " +
            "The surface is related over longer distances, so the vecchia solver may predict better.");
    }

    /// <summary>For a taper that leaves the space between the design points to the trend.</summary>
    public static ModelWarning? OfShortTaper(Metamodel model)
    {
        Problem problem = model.Problem;
        if (problem.Covariance.TaperRanges is null)
            return null;
        double[] rates = Support.OfTaper(problem).Rates;
        int[] varied = [.. Enumerable.Range(0, rates.Length).Where(input => rates[input] > 0 && problem.Box.Varies(input))];
        double gap = varied.Select(input => problem.Design.Gaps(input).Median * rates[input]).DefaultIfEmpty().Max();
        if (varied.Length == 0 || (gap <= WidestGap && !IsThin(problem.Design, rates, 1, TooLittleWeight)))
            return null;
        double factor = Math.Max(gap / AmpleGap, 2);
        for (int step = 0; step < MostDoublings && IsThin(problem.Design, rates, factor, AmpleWeight); step++)
            factor *= 2;
        return new(WarningKind.ReversionToMean, "The taper is so short beside the spacing of the design points that " +
            $"predictions between them fall back to the trend. Make its range about {Readable.Number(factor, 2)} times as long." +
            Imbalance(problem, rates, varied));
    }

    /// <summary>One range for inputs in different units is the usual cause, and longer ones for all are not its remedy.</summary>
    private static string Imbalance(Problem problem, double[] rates, int[] varied)
    {
        (int shortest, int longest) = (varied.MaxBy(input => rates[input]), varied.MinBy(input => rates[input]));
        string Share(int input) => $"{Readable.Number(100 / rates[input], 2)}% of the span of '{problem.Box.Names[input]}'";
        return rates[shortest] < UnevenRates * rates[longest]
            ? ""
            : $" Or give each input a range in its own units: it is now {Share(shortest)}, and {Share(longest)}.";
    }

    /// <summary>Whether, with the ranges so many times as long, most design points' neighbours weigh less than wanted.</summary>
    private static bool IsThin(DesignPoints design, double[] rates, double factor, double wanted)
    {
        int inputs = rates.Length;
        bool IsAlone(int centre)
        {
            (double sum, int elsewhere) = (0, 0);
            for (int point = 0; point < design.Count && sum < wanted; point++)
            {
                (double weight, bool isElsewhere) = (1, false);
                for (int input = 0; input < inputs && weight > 0; input++)
                {
                    double gap = design.Units[point * inputs + input] - design.Units[centre * inputs + input];
                    double distance = gap * rates[input] / factor;
                    weight *= Wendland<Scalar, ArrayShape>.Value(new(distance), Gauge).Value;
                    isElsewhere |= distance != 0;
                }

                // Other levels of a category at the same place do not fill the space between places.
                sum += isElsewhere ? weight : 0;
                elsewhere += isElsewhere ? 1 : 0;
            }

            // A tiny design has not that much weight to give.
            return sum < Math.Min(wanted, elsewhere / 2.0);
        }
        int[] probes = [.. new RandomStream(0).Permutation(design.Count).Take(Probes)];
        return 2 * probes.Count(IsAlone) > probes.Length;
    }
}
