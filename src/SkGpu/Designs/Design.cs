using SkGpu.Designs;
using SkGpu.Numerics;
using static System.FormattableString;

namespace SkGpu;

/// <summary>Space-filling designs: where to simulate before anything is known.</summary>
public static class Design
{
    private const int MostInputs = 1024, MostTries = 2000;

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
        if (options.Kind == DesignKind.Lattice && options.Mixture.Count > 0)
            throw new BadInputException("A lattice cannot hold a mixture. Choose another kind of design.");

        FeasibleRegion feasible = Feasible(region, options.Constraints, MixtureParts.Named(region, options.Mixture));
        if (options.Kind == DesignKind.Lattice)
            return Lattice(feasible.Ranges, LatticeLayout.BalancedLevels(feasible.Ranges, points), options.Constraints);
        bool isDiscrete = feasible.Ranges.All(range => double.IsFinite(range.ValueCount));
        double room = feasible.IsCoveredByMap && double.IsFinite(feasible.Map.PointCount) ? feasible.Map.PointCount
            : feasible.Enumerate(points)?.Length ?? double.PositiveInfinity;
        if (points > room)
            throw TooFew(room, points, options);
        if (feasible.Map.Axes.Length == 0)
            return [feasible.FromUnit([])];

        var random = new RandomStream(options.Seed);
        bool isMapped = feasible.IsCoveredByMap && !feasible.Constrained.Any(input => feasible.Ranges[input].IsDiscrete);
        double[][] design = isMapped
            ? Mapped(feasible.Map, points, options.Kind, random, cancellationToken)
            : new ConstrainedDesign(feasible, random, cancellationToken).Create(points, options.Kind);
        if (isDiscrete || !isMapped)
        {
            int distinct = SeparateRepeats(design, feasible, random, cancellationToken);
            if (distinct < points)
                throw TooFew(distinct, points, options);
        }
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

    /// <summary>The points of a lattice that meet some constraints.</summary>
    internal static double[][] Lattice(
        IReadOnlyList<InputRange> region, IReadOnlyList<int> levels, IReadOnlyList<Constraint> constraints)
    {
        double[][] all = Lattice(region, levels);
        double[][] kept = constraints.Count == 0 ? all : Array.FindAll(all, Feasible(region, constraints, null).Contains);
        return kept.Length > 0 ? kept : throw new BadInputException(
            "No point of the lattice meets the constraints. Give it other levels, or choose another kind of design.");
    }

    internal static FeasibleRegion Feasible(
        IReadOnlyList<InputRange> region, IReadOnlyList<Constraint> constraints, MixtureParts? mixture)
    {
        LinearConstraint[] given = ConstraintSet.Resolve(constraints, region, outputs: []).OnInputs;
        return new(region, mixture is null ? given : [mixture.AsConstraint(region), .. given]);
    }

    private static BadInputException TooFew(double room, int points, DesignOptions options) => new(
        Invariant($"The bounds{(options.Constraints.Count > 0 ? " and constraints" : "")} allow only {room} of the {points} ") +
        "distinct points. Widen them, or ask for fewer.");

    private static double[][] Mapped(RegionMap map, int points, DesignKind kind, RandomStream random,
        CancellationToken cancellation)
    {
        double[][] cube = kind switch
        {
            DesignKind.LatinHypercube => LatinHypercube.Random(points, map.Axes.Length, random),
            DesignKind.LowDiscrepancy => new SobolSequence(map.Axes.Length, random).First(points),
            _ => LatinHypercube.Maximin(points, map.Axes, random, cancellation),
        };
        return Array.ConvertAll(cube, unit =>
        {
            cancellation.ThrowIfCancellationRequested();
            return map.FromUnit(unit);
        });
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
                $"A design of {points} points needs {Readable.Number(bytes / 1e9, 3)} GB of memory. Ask for fewer."));
        }
    }

    /// <summary>
    /// Where inputs are discrete, points can coincide. Each repeat moves to a free point, near if it can. It keeps its
    /// categories for a while, so that their levels stay balanced. Returns how many points are then distinct.
    /// </summary>
    private static int SeparateRepeats(double[][] design, FeasibleRegion region, RandomStream random,
        CancellationToken cancellation)
    {
        var taken = new HashSet<double[]>(Data.InputsComparer.Instance);
        int[] repeats = [.. Enumerable.Range(0, design.Length).Where(row => !taken.Add(design[row]))];
        int[] movable = [.. Enumerable.Range(0, region.Ranges.Length).Where(region.Varies)];
        Queue<double[]>? spare = null;
        foreach (int row in repeats)
        {
            cancellation.ThrowIfCancellationRequested();
            double[] point = design[row];
            for (int tries = 0; taken.Contains(point) && tries < MostTries; tries++)
            {
                int input = movable[random.NextInt(movable.Length)];
                double reach = Math.Floor(1 + tries / 4.0);
                if (!region.Ranges[input].Kind.IsCategory || reach > 8)
                    point = region.With(point, input, Near(region.Ranges[input], point[input], reach, random)) ?? point;
            }
            while (!taken.Add(point))
            {
                spare ??= new(region.Enumerate(4 * design.Length) ?? region.Sample(4 * design.Length, random, cancellation));
                if (!spare.TryDequeue(out point!))
                    return taken.Count;
            }
            design[row] = point;
        }
        return taken.Count;
    }

    /// <summary>A random value, at most so many whole numbers away. Any other kind takes any of its values.</summary>
    private static double Near(InputRange range, double value, double reach, RandomStream random)
    {
        if (!range.IsInteger)
            return range.FromUnit(random.NextDouble());
        double lower = Math.Max(range.Lower, value - reach), upper = Math.Min(range.Upper, value + reach);
        return lower + Math.Floor(random.NextDouble() * (upper - lower + 1));
    }
}
