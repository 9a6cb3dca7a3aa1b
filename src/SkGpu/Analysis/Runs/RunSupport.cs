using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Analysis;

/// <summary>
/// The values that a run can take: those between two bounds, and for counts and the like, only those of a lattice.
/// </summary>
internal sealed class RunSupport
{
    // An extreme value is a bound if this share of the runs, and so many, equal it.
    private const double PiledShare = 0.05;
    private const int FewestPiled = 5;

    // So is 0, or 1, if no run passes it where normal noise would have taken so many across.
    private const double MissingCrossings = 3;

    // In steps: a value so near a lattice's point is on it.
    private const double OnLattice = 1e-6;

    private readonly double origin;

    // Multiples of a step such as 0.1 differ from the runs' own values in the last bit.
    private readonly Dictionary<double, double> seen = [];

    public RunSupport(Metamodel model, HeldOutRun[] runs)
    {
        Lower = BoundOf(model, runs, inward: 1);
        Upper = BoundOf(model, runs, inward: -1);
        double[] distinct = [.. runs.Select(run => run.Value).Distinct().Order()];
        Step = StepOf(distinct, runs.Length);
        if (Step == 0)
            return;
        origin = distinct[0];
        foreach (double value in Step == 1 ? [] : distinct)
            seen[Math.Round(Steps(value))] = value;
        Lower = ValueAt(Math.Ceiling(Steps(Lower) - OnLattice));
        Upper = ValueAt(Math.Floor(Steps(Upper) + OnLattice));
    }

    /// <summary>Infinite where there is none.</summary>
    public double Lower { get; }

    public double Upper { get; }

    /// <summary>Zero where there is no lattice.</summary>
    public double Step { get; }

    /// <summary>Whether a run is always on one bound or the other, as a success or a failure is.</summary>
    public bool IsTwoValued => Step > 0 && Upper - Lower < 1.5 * Step;

    /// <summary>The nearest value that a run can take.</summary>
    public double Nearest(double value) => Math.Clamp(Step > 0 ? ValueAt(Math.Round(Steps(value))) : value, Lower, Upper);

    /// <summary>The least value that <see cref="Nearest"/> takes above a threshold.</summary>
    public double EdgeAbove(double threshold) =>
        Step > 0 ? origin + Step * (Math.Floor(Steps(threshold) + OnLattice) + 0.5) : threshold;

    private static double BoundOf(Metamodel model, HeldOutRun[] runs, int inward)
    {
        double known = model.Link switch
        {
            ResponseRange range => inward > 0 ? range.Lower : range.Upper,
            { HasRelativeErrors: true } when inward > 0 => 0,
            _ => -inward * double.PositiveInfinity,
        };
        if (runs.Length == 0)
            return known;
        double extreme = inward * runs.Min(run => inward * run.Value);
        HeldOutRun[] piled = Array.FindAll(runs, run => run.Value == extreme);
        if (piled.Length >= Math.Max(FewestPiled, PiledShare * runs.Length) && piled[0].Point != piled[^1].Point)
            return extreme;
        if (double.IsFinite(known))
            return known;

        double possible = inward < 0 && extreme > 0 && runs.All(run => run.Value >= 0) ? 1 : 0;
        double Crossing(RunMoments moments) =>
            moments.Noise > 0 ? Special.NormalTail(inward * (moments.Mean - possible) / Math.Sqrt(moments.Noise)) : 0;
        bool isRespected = inward * (extreme - possible) >= 0 && runs.Sum(run => Crossing(run.Moments)) > MissingCrossings;
        return isRespected ? possible : known;
    }

    /// <summary>The least distance between two values, if most values are repeated; or else 1.</summary>
    private static double StepOf(double[] distinct, int runs)
    {
        if (distinct.Length < 2)
            return 0;
        double range = distinct[^1] - distinct[0];
        double step = range / Math.Round(range / distinct.Skip(1).Zip(distinct, (next, value) => next - value).Min());
        bool IsOnLattice(double value) => Math.Abs(Math.IEEERemainder(value - distinct[0], step)) <= OnLattice * step;
        if (2 * distinct.Length <= runs && range / step < 1 / OnLattice && distinct.All(IsOnLattice))
            return step;
        return range < 1 / OnLattice && distinct.All(double.IsInteger) ? 1 : 0;
    }

    private double Steps(double value) => (value - origin) / Step;

    private double ValueAt(double steps) => seen.TryGetValue(steps, out double value) ? value : origin + steps * Step;
}
