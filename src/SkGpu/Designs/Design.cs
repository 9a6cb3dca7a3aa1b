using SkGpu.Designs;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu;

/// <summary>Space-filling designs: where to simulate before anything is known.</summary>
public static class Design
{
    private const int MostInputs = 1024;

    /// <summary>Spreads distinct points over a region. Each row is a point, with its inputs in the region's order.</summary>
    /// <exception cref="BadInputException">The region cannot hold such a design.</exception>
    public static double[][] Create(
        IReadOnlyList<InputRange> region, int points,
        DesignOptions? options = null, CancellationToken cancellationToken = default)
    {
        options ??= new();
        CheckRegion(region);
        CheckSize(points, region.Count);
        if (!Enum.IsDefined(options.Kind))
            throw new BadInputException($"There is no kind of design '{options.Kind}'.");
        if (options.Kind == DesignKind.Lattice)
        {
            return options.Mixture.Count == 0
                ? Lattice(region, LatticeLayout.BalancedLevels(region, points))
                : throw new BadInputException("A lattice cannot hold a mixture. Choose another kind of design.");
        }

        var map = new RegionMap(region, options.Mixture);
        if (points > map.PointCount)
        {
            throw new BadInputException(Invariant(
                $"The bounds allow only {map.PointCount} of the {points} distinct points. Widen them, or ask for fewer."));
        }
        if (map.Axes.Length == 0)
            return [map.FromUnit([])];

        var random = new RandomStream(options.Seed);
        double[][] cube = options.Kind switch
        {
            DesignKind.LatinHypercube => LatinHypercube.Random(points, map.Axes.Length, random),
            DesignKind.LowDiscrepancy => new SobolSequence(map.Axes.Length, random).First(points),
            _ => LatinHypercube.Maximin(points, map.Axes, random, cancellationToken),
        };
        double[][] design = Array.ConvertAll(cube, unit =>
        {
            cancellationToken.ThrowIfCancellationRequested();
            return map.FromUnit(unit);
        });
        if (double.IsFinite(map.PointCount))
            SeparateRepeats(design, region, random, cancellationToken);
        return design;
    }

    /// <summary>
    /// Every combination of evenly spaced levels, from bound to bound; a single level is the middle of its range.
    /// The last input varies fastest.
    /// </summary>
    /// <exception cref="BadInputException">An input cannot take its number of levels, or the lattice is too large.</exception>
    public static double[][] Lattice(IReadOnlyList<InputRange> region, IReadOnlyList<int> levels)
    {
        CheckRegion(region);
        ArgumentNullException.ThrowIfNull(levels);
        if (levels.Count != region.Count)
        {
            throw new BadInputException(
                $"Each of the {region.Count} inputs needs a number of levels, and {levels.Count} are given.");
        }
        foreach ((InputRange range, int count) in region.Zip(levels))
        {
            if (count < 1)
                throw new BadInputException(Invariant($"'{range.Name}' is given {count} levels; it needs at least 1."));
            if (count > range.ValueCount)
            {
                throw new BadInputException(Invariant(
                    $"'{range.Name}' is given {count} levels; its bounds allow {range.ValueCount}."));
            }
        }
        CheckSize(LatticeLayout.PointCount(levels), region.Count);
        return LatticeLayout.Points(region, levels);
    }

    private static void CheckRegion(IReadOnlyList<InputRange> region)
    {
        ArgumentNullException.ThrowIfNull(region);
        if (region.Count is 0 or > MostInputs)
            throw new BadInputException($"A design takes from 1 to {MostInputs} inputs, and there are {region.Count}.");
        var names = new HashSet<string>(StringComparer.Ordinal);
        if (region.FirstOrDefault(range => !names.Add(range.Name)) is { } repeated)
            throw new BadInputException($"The input '{repeated.Name}' is given twice.");
    }

    private static void CheckSize(double points, int inputs)
    {
        if (points < 1)
            throw new BadInputException(Invariant($"The number of points is {points}; it must be at least 1."));

        // A point is held on the unit cube and in the user's units, each as an array with 32 bytes of overhead.
        double bytes = 2 * points * (sizeof(double) * inputs + 32);
        if (points > Array.MaxLength || bytes > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)
        {
            throw new BadInputException(Invariant(
                $"A design of {points} points needs {bytes / 1e9:G3} GB of memory. Ask for fewer."));
        }
    }

    /// <summary>
    /// Where all inputs are whole numbers, points can coincide. Each repeat moves to a free point, near if it can.
    /// </summary>
    private static void SeparateRepeats(
        double[][] design, IReadOnlyList<InputRange> region, RandomStream random, CancellationToken cancellationToken)
    {
        var taken = new HashSet<double[]>(Data.InputsComparer.Instance);
        double[][] repeats = [.. design.Where(point => !taken.Add(point))];
        int[] movable = [.. Enumerable.Range(0, region.Count).Where(input => region[input].IsInteger && region[input].Width > 0)];
        foreach (double[] point in repeats)
        {
            cancellationToken.ThrowIfCancellationRequested();
            for (double reach = 1; !taken.Add(point); reach += 0.25)
            {
                int input = movable[random.NextInt(movable.Length)];
                double lower = Math.Max(region[input].Lower, point[input] - Math.Floor(reach));
                double upper = Math.Min(region[input].Upper, point[input] + Math.Floor(reach));
                point[input] = lower + Math.Floor(random.NextDouble() * (upper - lower + 1));
            }
        }
    }
}
