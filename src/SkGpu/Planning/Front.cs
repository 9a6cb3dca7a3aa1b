using SkGpu.Analysis;
using SkGpu.Designs;
using SkGpu.Numerics;

namespace SkGpu.Planning;

/// <summary>
/// The best that is known of one or more merits, as the distance that the settings reach along each of some rays. One merit has
/// one ray. For several, the rays fan out from below the worst corner of the Pareto set, and the volume that it dominates grows
/// with their lengths: see Golovin and Zhang, "Random hypervolume scalarizations for provable multi-objective black box
/// optimization".
/// </summary>
internal sealed class Front
{
    private const int Rays = 32;

    // The rays start this share of the set's extent below it, so that its ends count too.
    private const double Overhang = 0.2;

    // A ray that can add only e to minus this of what another adds is not measured.
    private const double Negligible = 6;

    // See Frame.
    private const double OthersWeight = 0.05;
    private const int FramePasses = 4;

    private readonly double[] origin;
    private readonly double[][] directions;
    private readonly double[] lengths;

    /// <param name="merits">Those of each setting that meets the constraints. There must be one.</param>
    /// <param name="errors">Their standard errors.</param>
    /// <param name="seed">Turns the fan, so that each round of a study works on other parts of the set.</param>
    public Front(double[][] merits, double[][] errors, long seed)
    {
        int count = merits[0].Length;
        (origin, double[] extents) = count > 1 ? Frame(merits, errors) : (merits[0], [1]);
        double[][] units = new SobolSequence(count, new RandomStream(seed, stream: 6)).First(count > 1 ? Rays : 1);
        directions = Array.ConvertAll(units, unit => Shares(unit).Zip(extents, (share, extent) => share * extent).ToArray());
        Leaders = [.. directions.Select(ray => Enumerable.Range(0, merits.Length).MaxBy(at => Reach(merits[at], ray)))];
        lengths = [.. Leaders.Zip(directions, (leader, ray) => Reach(merits[leader], ray))];
    }

    /// <summary>For each ray, the setting that reached farthest at first.</summary>
    public int[] Leaders { get; }

    /// <summary>Lengthens the rays that these settings reach farther along.</summary>
    public void Extend(IEnumerable<double[]> merits)
    {
        foreach (double[] each in merits)
        {
            for (int ray = 0; ray < lengths.Length; ray++)
                lengths[ray] = Math.Max(lengths[ray], Reach(each, directions[ray]));
        }
    }

    /// <summary>ln of the volume's expected growth, if a setting's merits move independently with these deviations.</summary>
    public double LogGrowth(double[] merits, double[] shifts)
    {
        Span<double> growths = stackalloc double[lengths.Length];
        for (int ray = 0; ray < lengths.Length; ray++)
        {
            // Every merit must pass the ray's end, and the one that gains least decides by how far.
            double logChance = 0, leastGain = double.PositiveInfinity;
            for (int merit = 0; merit < merits.Length; merit++)
            {
                (double gain, double shift) = Along(ray, merit, merits, shifts);
                double passes = Criteria.LogChance(gain, shift);
                logChance += passes;
                leastGain = Math.Min(leastGain, Criteria.LogImprovement(gain, shift) - passes);
            }
            growths[ray] = double.IsFinite(logChance) ? logChance + leastGain + LogWidth(ray) : double.NegativeInfinity;
        }
        return Criteria.LogMean(growths);
    }

    /// <summary>The same where the changes are correlated, and the growth counts only if further events occur.</summary>
    /// <param name="merits">The setting's.</param>
    /// <param name="shifts">The deviations of their changes.</param>
    /// <param name="conditions">The events.</param>
    /// <param name="correlations">Among the merits' changes, and then the events' scores.</param>
    /// <param name="box">Of that size.</param>
    public double LogGrowth(double[] merits, double[] shifts, ScoreRange[] conditions, double[] correlations, NormalBox box)
    {
        (double Gain, double Shift)[][] steps =
            [.. lengths.Select((_, ray) => merits.Select((_, merit) => Along(ray, merit, merits, shifts)).ToArray())];

        // A ray grows by no more than any one merit would take it.
        double[] bounds =
            [.. steps.Select((own, ray) => own.Min(step => Criteria.LogImprovement(step.Gain, step.Shift)) + LogWidth(ray))];
        double[] growths = Array.ConvertAll(lengths, _ => double.NegativeInfinity);
        IEnumerable<int> rays = Enumerable.Range(0, lengths.Length).OrderByDescending(ray => bounds[ray]);
        foreach (int ray in rays.TakeWhile(ray => bounds[ray] > growths.Max() - Negligible))
        {
            ScoreRange[] passing = [.. steps[ray].Select(step => ScoreRange.Gaining(step.Gain, step.Shift)), .. conditions];
            (double logChance, double[] scores) = box.Measure(passing, correlations);
            double leastGain = steps[ray].Zip(scores, (step, score) => step.Gain + step.Shift * score).Min();
            growths[ray] = logChance + Math.Log(Math.Max(leastGain, double.Epsilon)) + LogWidth(ray);
        }
        return Criteria.LogMean(growths);
    }

    /// <summary>
    /// Where the rays start, and the set's extent in each merit. A merit that levels off would stretch the set over settings that
    /// gain next to nothing. So each end gives the other merits a little weight, on the scale of the extents found so far.
    /// </summary>
    private static (double[] Origin, double[] Extents) Frame(double[][] merits, double[][] errors)
    {
        int[] all = [.. Enumerable.Range(0, merits[0].Length)];
        double[] worst = [], extents = Array.ConvertAll(all, _ => 1.0);
        for (int pass = 0; pass < FramePasses; pass++)
        {
            double others = pass == 0 ? 0 : OthersWeight;
            double Worth(int setting, int end) =>
                all.Sum(merit => (merit == end ? 1 : others) * merits[setting][merit] / extents[merit]);
            int[] ends = Array.ConvertAll(all, end => Enumerable.Range(0, merits.Length).MaxBy(setting => Worth(setting, end)));
            worst = Array.ConvertAll(all, merit => ends.Min(end => merits[end][merit]));
            double Extent(int merit) => Math.Max(merits[ends[merit]][merit] - worst[merit], errors[ends[merit]][merit]);
            extents = Array.ConvertAll(all, merit => Extent(merit) > 0 ? Extent(merit) : extents[merit]);
        }
        return ([.. worst.Zip(extents, (low, extent) => low - Overhang * extent)], extents);
    }

    /// <summary>Takes an even point of the cube to an even one among shares that sum to one.</summary>
    private static double[] Shares(double[] unit)
    {
        double[] draws = Array.ConvertAll(unit, value => -Math.Log(Math.Clamp(value, 1e-9, 1 - 1e-9)));
        double total = draws.Sum();
        return Array.ConvertAll(draws, draw => draw / total);
    }

    /// <summary>How far one merit passes a ray's end, and the deviation of its change, in the ray's unit.</summary>
    private (double Gain, double Shift) Along(int ray, int merit, double[] merits, double[] shifts)
    {
        double scale = directions[ray][merit];
        return ((merits[merit] - origin[merit]) / scale - lengths[ray], shifts[merit] / scale);
    }

    /// <summary>The volume along a ray is its length to the power of the number of merits.</summary>
    private double LogWidth(int ray) => origin.Length > 1 ? (origin.Length - 1) * Math.Log(lengths[ray]) : 0;

    private double Reach(double[] merits, double[] direction)
    {
        double reach = double.PositiveInfinity;
        for (int merit = 0; merit < merits.Length; merit++)
            reach = Math.Min(reach, (merits[merit] - origin[merit]) / direction[merit]);
        return reach;
    }
}
