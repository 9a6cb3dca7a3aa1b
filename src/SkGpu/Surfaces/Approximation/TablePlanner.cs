using SkGpu.Kernels.Structured;
using SkGpu.Numerics;

namespace SkGpu.Surfaces;

/// <summary>
/// Builds finer and finer tables of a surface for as long as the next one would repay its exact values. It counts operations, and
/// reads no clock, so a job always takes the same course.
/// </summary>
internal sealed class TablePlanner(ExactSurface exact, ErrorLimit limit)
{
    private const int MostRounds = 8, MostNodes = 1 << 20, MostKnots = 1 << 13;

    // A step must promise to bring the cost down to this share, since forecasts from a coarse table are hopeful.
    private const double Promising = 0.6;

    // All tables together get at most this share of what the job would cost without them.
    private const double Budget = 0.5;

    // The first table is made only if the job costs so many times as much, since the last is far larger.
    private const double FirstTables = 100, Probings = 6;

    // A table with more than so many times the nodes of the last is approached by a smaller one.
    private const double LongestStep = 40, ShortOf = 6;

    private static readonly double[] Finenesses = [.. Enumerable.Range(-10, 50).Select(step => Math.Pow(1.05, step))];

    private JobRegion? region;
    private CheckedTable? latest;
    private double spent, order = KnotAxis.Order;

    /// <summary>Null where no table is worth its cost.</summary>
    /// <param name="batch">The points at hand.</param>
    /// <param name="ahead">How many are to come, these included.</param>
    /// <param name="behind">How many have come before.</param>
    /// <param name="otherwise">The operations of a point that no table serves.</param>
    /// <param name="context">Gives the device.</param>
    public CheckedTable? Plan(PointBatch batch, double ahead, double behind, double otherwise, RunContext context)
    {
        region = JobRegion.Of(exact, batch, region);
        double reading = SurfaceTable.Operations(region.SmoothAxes), budget = Budget * (ahead + behind) * otherwise;
        double Rest(double missedShare) => ahead * Math.Min(reading + missedShare * otherwise, otherwise);
        if (latest?.Region != region)
        {
            double nodes = region.FirstKnots.Aggregate(1.0, (count, knots) => count * knots.Length);
            double probing = (JobRegion.SampleSize + exact.Count) * exact.Operations(withMse: true);
            bool isWorthTrying = region.SmoothAxes > 0 && Rest(0) + FirstTables * Cost(nodes) + Probings * probing < Rest(1);
            if (!isWorthTrying || nodes > MostNodes || spent > budget || !Build(region.FirstKnots, context))
                return null;
            spent += probing;
        }

        for (int round = 0; round < MostRounds; round++)
        {
            var refinement = new Refinement(latest!, order);
            double present = Nodes(latest!);
            double Total(double fineness) => Cost(refinement.Nodes(fineness)) + Rest(refinement.MissedShare(fineness));
            bool IsAffordable(double nodes) => nodes <= MostNodes && spent + Cost(nodes) <= budget;
            double[] affordable = Array.FindAll(Finenesses, fineness => IsAffordable(refinement.Nodes(fineness)));
            if (affordable.Length == 0)
                break;
            double best = affordable.MinBy(Total);
            if (!(Total(best) < Promising * Rest(latest!.MissedShare)) || !Step(refinement, best, present, context))
                break;
        }
        return Rest(latest!.MissedShare) < 0.9 * Rest(1) ? latest : null;
    }

    private static double Nodes(CheckedTable table) => table.Axes.Aggregate(1.0, (count, axis) => count * axis.Knots.Length);

    /// <summary>A table needs exact values at its nodes and its cells' centres, and some arithmetic on each.</summary>
    private double Cost(double nodes) => nodes * (2 * exact.Operations(withMse: true) + 8000 * region!.SmoothAxes);

    private bool Step(Refinement refinement, double fineness, double presentNodes, RunContext context)
    {
        double nodes = refinement.Nodes(fineness), before = Refinement.TypicalShare(latest!);
        bool isFinal = nodes <= LongestStep * presentNodes;
        if (!isFinal)
            fineness *= Math.Pow(Math.Min(1 / ShortOf, LongestStep * presentNodes / nodes), 1.0 / region!.SmoothAxes);
        double foreseen = refinement.TypicalShare(fineness);
        if (!Build(refinement.Knots(fineness), context))
            return false;

        // Errors that fall more slowly than foreseen are those of a rough surface.
        double achieved = Math.Log(before / Refinement.TypicalShare(latest!)) / Math.Log(before / foreseen);
        if (isFinal && before > 4 * foreseen && achieved < 1)
            order = Math.Max(order * Math.Max(achieved, 0.5), 1);
        return true;
    }

    private bool Build(double[][] knots, RunContext context)
    {
        // Knots must be distinct, and far enough apart for a cell to have a centre.
        static bool HasCentre(double from, double to) => (from + to) / 2 > from && (from + to) / 2 < to;
        static bool AreSound(double[] own) => own.Length <= MostKnots && double.IsFinite(own[^1] - own[0])
            && own.Skip(1).Select((knot, before) => HasCentre(own[before], knot)).All(isWide => isWide);
        if (!knots.All(AreSound))
            return false;
        latest = new(exact, region!, knots, limit, context);
        spent += Cost(Nodes(latest));
        return true;
    }
}
