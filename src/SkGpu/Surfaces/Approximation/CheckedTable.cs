using SkGpu.Kernels;
using SkGpu.Kernels.Structured;
using SkGpu.Numerics;
using static SkGpu.Surfaces.InterpolationErrors;

namespace SkGpu.Surfaces;

/// <summary>
/// A table of a surface, with a bound on its errors in each cell. The bound rests on exact values: at the centre of every cell,
/// at the design points, and at a sample of the job.
/// </summary>
internal sealed class CheckedTable
{
    // A kink errs up to twice as much as the nearest centres show. The next term is right where a cell is small enough.
    private const double CentreSafety = 3, TermSafety = 1.5;

    // Probes that come nearer to their bounds than this widen all bounds, by up to so much: the surface is rough.
    private const double Comfortable = 0.5, MostWidening = 4;

    // A probe says nothing of that if its error is below this share of the limit.
    private const double Telling = 0.05;

    // Exact values are themselves rounded, at random: a mean by this share of itself, and an MSE by the second share of τ².
    private const double MeanRounding = 1e-14, MseRounding = 1e-12;

    private readonly ExactSurface exact;
    private readonly ErrorLimit limit;
    private readonly PairField centres, bounds;
    private readonly PairField[] terms;
    private readonly SurfaceTable unguarded;
    private readonly BlindCells blind;

    public CheckedTable(ExactSurface exact, JobRegion region, double[][] knots, ErrorLimit limit, RunContext context)
    {
        (this.exact, Region, this.limit) = (exact, region, limit);
        KnotAxis[] axes = Axes =
            [.. knots.Select((own, axis) => new KnotAxis(own, region.Spans[region.Inputs[axis]].Levels is not null))];
        blind = new(exact, axes, region.Inputs);
        PairField nodes = exact.On(new(knots, region.Inputs), context);
        centres = exact.On(new GridPoints([.. axes.Select(Centres)], region.Inputs), context);
        unguarded = new(axes, region.Inputs, nodes.Values, [.. Enumerable.Repeat(double.NegativeInfinity, centres.Count)]);
        terms = [.. Smooth(axes).AsParallel().AsOrdered().WithDegreeOfParallelism(Math.Min(context.Threads, axes.Length))
            .Select(axis => NextTerm(axes, nodes, axis))];

        PairField allTerms = terms.Aggregate((sum, next) => sum.With(next, (a, b) => a + b));
        PairField Bounds(PairField seen, double factor) =>
            Widened(axes, seen).With(allTerms, (error, term) => factor * Math.Max(CentreSafety * error, TermSafety * term));
        PairField errors = AtCentres(axes, nodes, centres)
            .With(centres, (error, value) => error + MeanRounding * Math.Abs(value));
        double nearest = AddProbes(errors, Bounds(errors, 1), context);
        bounds = Bounds(errors, Math.Clamp(nearest / Comfortable, 1, MostWidening));

        (double[] points, double[] pairs) = region.Probes(context);
        Sample = [.. points.Chunk(exact.Inputs).Take(region.SampleCount)
            .Select((point, i) => (unguarded.CellOf(point), pairs[2 * i + 1]))];
    }

    public JobRegion Region { get; }

    public KnotAxis[] Axes { get; }

    public int Cells => centres.Count;

    /// <summary>For each point of the job's sample, its cell or −1, and its exact MSE.</summary>
    public (int Cell, double Mse)[] Sample { get; }

    /// <summary>The share of the job that would be missed.</summary>
    public double MissedShare =>
        Sample.Count(point => point.Cell < 0 || !(point.Mse >= Floor(point.Cell, 1))) / (double)Sample.Length;

    /// <summary>The table, with its bounds widened by a factor.</summary>
    public SurfaceTable Guarded(double factor) =>
        unguarded.WithFloors([.. Enumerable.Range(0, Cells).Select(cell => Floor(cell, factor))]);

    /// <summary>
    /// The share of the limit that each smooth axis takes in a cell, at its centre or where the MSE is another.
    /// </summary>
    public void Blame(int cell, double? mse, Span<double> shares)
    {
        double variance = Math.Max(mse ?? centres[cell].Mse, double.Epsilon), total = 0;
        ErrorLimit own = LimitIn(cell);
        for (int axis = 0; axis < terms.Length; axis++)
            total += shares[axis] = own.Share(terms[axis][cell].Mean, terms[axis][cell].Mse, variance);
        bool isHopeless = variance < own.Floor(0, MseRounding * exact.Latent.Variance);
        double whole = isHopeless ? double.PositiveInfinity : own.Share(bounds[cell].Mean, bounds[cell].Mse, variance);
        foreach (ref double share in shares)
            share = whole * (total > 0 && double.IsFinite(total) ? share / total : 1.0 / terms.Length);
        blind.Blame(cell, shares);
    }

    private static double[] Centres(KnotAxis axis) => [.. Enumerable.Range(0, axis.Cells).Select(axis.Centre)];

    private ErrorLimit LimitIn(int cell) => exact.Modelled(limit, 2 * centres[cell].Mse);

    private double Floor(int cell, double factor) => blind.Holds(cell)
        ? double.PositiveInfinity
        : LimitIn(cell).Floor(factor * bounds[cell].Mean, factor * bounds[cell].Mse + MseRounding * exact.Latent.Variance);

    /// <summary>
    /// Adds the probes' errors to their cells'. Returns the largest share of a bound that one of them took.
    /// </summary>
    /// <remarks>
    /// A probe beyond its bound has met a feature that lies between the knots. That may be a ridge, narrow in one input and long
    /// in the others, so it is followed from cell to cell for as long as it passes their bounds.
    /// </remarks>
    private double AddProbes(PairField errors, PairField foreseen, RunContext context)
    {
        (double[] points, double[] pairs) = Region.Probes(context);
        var entered = new HashSet<(int Cell, int Axis)>();
        double nearest = 0;
        while (true)
        {
            double[] shares = Record(points, pairs, errors, foreseen);
            (double[] Point, double Share)[] probes = [.. points.Chunk(exact.Inputs).Zip(shares)];
            nearest = Math.Max(nearest, shares.Max());
            points = [.. probes.Where(probe => probe.Share > 1).OrderByDescending(probe => probe.Share)
                .SelectMany(probe => Moves(probe.Point))
                .Where(move => entered.Add((unguarded.CellOf(move.Point), move.Axis)))
                .SelectMany(move => move.Point)];
            if (points.Length == 0)
                return nearest;
            pairs = exact.Pairs(new(points, exact.Inputs), context);
        }
    }

    /// <summary>Adds some points' errors to their cells'. Returns the share of its bound that each took, if that tells.</summary>
    private double[] Record(double[] points, double[] pairs, PairField errors, PairField foreseen)
    {
        double[] mean = new double[pairs.Length / 2], mse = new double[mean.Length], shares = new double[mean.Length];
        unguarded.Interpolate(points, mean, mse);
        for (int probe = 0; probe < mean.Length; probe++)
        {
            int cell = unguarded.CellOf(points.AsSpan(probe * exact.Inputs, exact.Inputs));
            for (int part = 0; part < 2 && cell >= 0; part++)
            {
                double error = Math.Abs((part == 0 ? mean : mse)[probe] - pairs[2 * probe + part]);
                double ofLimit = LimitIn(cell).Share(part == 0 ? error : 0, part == 0 ? 0 : error, centres[cell].Mse);
                if (ofLimit > Telling)
                    shares[probe] = double.MaxNumber(shares[probe], error / foreseen.Values[2 * cell + part]);
                errors.Values[2 * cell + part] = Math.Max(errors.Values[2 * cell + part], error);
            }
        }
        return shares;
    }

    /// <summary>A point, moved along each axis in turn to the middle of the cells on either side.</summary>
    private IEnumerable<(double[] Point, int Axis)> Moves(double[] point)
    {
        foreach ((int axis, int input) in Region.Inputs.Index())
        {
            int own = Axes[axis].Locate(point[input]);
            foreach (int cell in ((int[])[own - 1, own + 1]).Where(cell => cell >= 0 && cell < Axes[axis].Cells))
            {
                double[] moved = [.. point];
                moved[input] = Axes[axis].Centre(cell);
                yield return (moved, axis);
            }
        }
    }
}
