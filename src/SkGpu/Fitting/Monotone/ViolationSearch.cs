using SkGpu.Numerics;

namespace SkGpu.Fitting;

/// <summary>A stretch, with the mean's slope over it: negative where it goes the wrong way.</summary>
/// <param name="Stretch">Where.</param>
/// <param name="Slope">For the whole axis, as a change of the latent surface in units of τ.</param>
/// <param name="Rise">Over the stretch, in the response's units.</param>
internal sealed record Incline(Stretch Stretch, double Slope, double Rise);

/// <summary>
/// Looks for where a mean goes the wrong way. It scans lines through the inside, the faces, the corners and the design points,
/// and descends from their least slopes. Each search has new lines.
/// </summary>
internal sealed class ViolationSearch(MonotoneRegion region, RandomStream random, RunContext context)
{
    private const double Narrow = 1.0 / 1024, Apart = 0.02, Rounding = 1e-15, LeastSlope = -1e-9;
    private const int Scanned = 4096, FewestLines = 48, FewestNodes = 16, MostNodes = 64, NodesPerReach = 8;
    private const int Descents = 32, MostRemembered = 16, MostFalls = 24, Sweeps = 6;

    // The lines take these in turn: the chance that a coordinate is at an end.
    private static readonly double[] AtEnds = [0, 0.3, 0.6, 0.95];

    // New violations tend to lie beside the ones that were mended.
    private Stretch[] remembered = [];

    /// <summary>The worst first: narrow stretches where the slope is least, and whole falls along the lines.</summary>
    public Incline[] Find(ShapedMean mean)
    {
        Incline[][] lines = [.. region.Axes.SelectMany(axis => Scan(mean, axis))];
        Stretch[] starts = [.. ByTurns(lines.SelectMany(Dips)).Take(Descents).Select(Narrowed), .. remembered];
        Incline[] least = Distinct(Descend(mean, Measure(mean, starts)).OrderBy(each => each.Slope));
        remembered = [.. least.Take(MostRemembered).Select(each => each.Stretch)];
        IEnumerable<Incline> falls = ByTurns(lines.SelectMany(Falls)).Take(MostFalls);
        return [.. least.Where(IsViolation).Concat(falls).OrderBy(each => each.Slope)];
    }

    public Incline[] Measure(ShapedMean mean, Stretch[] stretches)
    {
        (double[], double[]) values = mean.At(region.Ends(stretches), context);
        return [.. stretches.Select((stretch, at) => Between(stretch, values, 2 * at, 2 * at + 1))];
    }

    private static bool IsViolation(Incline incline) => incline.Slope < LeastSlope;

    /// <summary>The least slopes first, with each axis having its turn.</summary>
    private static IEnumerable<Incline> ByTurns(IEnumerable<Incline> inclines) => inclines.GroupBy(each => each.Stretch.Axis)
        .SelectMany(axis => axis.OrderBy(each => each.Slope).Index()).OrderBy(each => each.Index).Select(each => each.Item);

    private static IEnumerable<Incline> Dips(Incline[] line) => line.Where((each, at) =>
        (at == 0 || each.Slope < line[at - 1].Slope) && (at == line.Length - 1 || each.Slope <= line[at + 1].Slope));

    /// <summary>Each run of steps that go the wrong way, as one stretch with the least of their slopes.</summary>
    private static IEnumerable<Incline> Falls(Incline[] line)
    {
        for (int at = 0; at < line.Length; at++)
        {
            if (!IsViolation(line[at]) || (at > 0 && IsViolation(line[at - 1])))
                continue;
            Incline[] run = [.. line.Skip(at).TakeWhile(IsViolation)];
            Stretch whole = run[0].Stretch with { Width = run.Sum(step => step.Stretch.Width) };
            yield return new(whole, run.Min(step => step.Slope), run.Sum(step => step.Rise));
        }
    }

    /// <param name="stretch">What was measured.</param>
    /// <param name="values">At some points.</param>
    /// <param name="low">The place among them of the end where the mean must be no higher.</param>
    /// <param name="high">That of the other end.</param>
    private static Incline Between(Stretch stretch, (double[] Mean, double[] Scale) values, int low, int high)
    {
        double rise = values.Mean[high] - values.Mean[low];

        // The logarithmic mean is exact for an exponential link, and near enough for the others.
        (double first, double second) = (values.Scale[low], values.Scale[high]);
        bool differ = Math.Abs(second - first) > 0.01 * first;
        double scale = differ ? (second - first) / Math.Log(second / first) : (first + second) / 2;
        return new(stretch, (rise + Rounding * Math.Abs(values.Mean[low])) / scale / stretch.Width, rise);
    }

    private Incline[][] Scan(ShapedMean mean, MonotoneAxis axis)
    {
        double[][] whole = region.Ends(region.Along(axis, region.AnyDesignPoint(random), 0, 1));
        double reaches = mean.Sited.Posterior.Reaches(axis.Place, whole[0][axis.Place], whole[1][axis.Place]);
        bool isAlone = region.Freedoms == 1;
        int steps = isAlone ? (int)(1 / Narrow) : (int)Math.Clamp(NodesPerReach * reaches, FewestNodes, MostNodes);
        int count = isAlone ? 1 : Math.Max(Scanned / region.Axes.Length / steps, FewestLines);
        double[][][] lines = [.. Enumerable.Range(0, count).Select(line => Nodes(axis, line, steps))];
        (double[], double[]) values = mean.At(Vectors.Flatten([.. lines.SelectMany(nodes => nodes)]), context);
        Incline Step(int line, int node)
        {
            double[][] nodes = lines[line];
            double width = region.Share(nodes[node + 1], axis.Place) - region.Share(nodes[node], axis.Place);
            int first = line * nodes.Length + node;
            (int low, int high) = axis.Sign > 0 ? (first, first + 1) : (first + 1, first);
            return Between(new(axis, nodes[node], Math.Max(width, Rounding)), values, low, high);
        }
        return [.. lines.Select((_, line) => Enumerable.Range(0, steps).Select(node => Step(line, node)).ToArray())];
    }

    /// <summary>From end to end, with the inner ones shifted at random.</summary>
    private double[][] Nodes(MonotoneAxis axis, int line, int steps)
    {
        int kind = line % (AtEnds.Length + 1);
        double[] through = kind < AtEnds.Length ? region.Draw(random, AtEnds[kind]) : region.AnyDesignPoint(random);
        double shift = 0.8 * (random.NextDouble() - 0.5);
        return [.. Enumerable.Range(0, steps + 1).Select(node =>
            region.Moved(through, axis.Place, (node + (node % steps == 0 ? 0 : shift)) / steps))];
    }

    /// <summary>Its middle; or the end of the axis, if it reaches one.</summary>
    private Stretch Narrowed(Incline incline)
    {
        (MonotoneAxis axis, double[] start, double width) = incline.Stretch;
        double from = region.Share(start, axis.Place);
        return region.Along(axis, start, from == 0 ? 0 : from + width > 1 - Narrow ? 1 : from + width / 2, Narrow);
    }

    /// <summary>One coordinate at a time, in shorter and shorter steps.</summary>
    private Incline[] Descend(ShapedMean mean, Incline[] best)
    {
        void Try(params Func<double[], double[]>[] moves)
        {
            Stretch Made(Stretch from, double[] point) =>
                region.Along(from.Axis, point, region.Share(point, from.Axis.Place), Narrow);
            Incline[] tried =
                Measure(mean, [.. best.SelectMany(each => moves.Select(move => Made(each.Stretch, move(each.Stretch.Start))))]);
            best = [.. tried.Chunk(moves.Length).Zip(best, (own, old) => own.Prepend(old).MinBy(each => each.Slope)!)];
        }
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            double reach = 0.4 * Math.Pow(0.4, sweep);
            foreach (int place in region.Numbers)
            {
                double[] Stepped(double[] point, int way) =>
                    region.Moved(point, place, region.Share(point, place) + way * reach * (0.5 + random.NextDouble()));
                Try(point => Stepped(point, -1), point => Stepped(point, 1));
            }
            foreach (int[] category in region.Categories)
                Try(point => region.AtAnyLevel(point, category, random));
        }
        return best;
    }

    private Incline[] Distinct(IEnumerable<Incline> inclines)
    {
        bool AreNear(Stretch a, Stretch b) => a.Axis == b.Axis && Enumerable.Range(0, a.Start.Length)
            .All(place => Math.Abs(region.Share(a.Start, place) - region.Share(b.Start, place)) < Apart);
        var kept = new List<Incline>();
        foreach (Incline incline in inclines)
        {
            if (!kept.Exists(other => AreNear(other.Stretch, incline.Stretch)))
                kept.Add(incline);
        }
        return [.. kept];
    }
}
