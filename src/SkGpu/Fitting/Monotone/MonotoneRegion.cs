using SkGpu.Data;
using SkGpu.Kernels.Correlations;
using SkGpu.Numerics;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>A coordinate along which the mean may only rise (<paramref name="Sign"/> is 1) or only fall (−1).</summary>
internal sealed record MonotoneAxis(int Place, int Sign);

/// <summary>A stretch of a monotone axis, from a point onward.</summary>
/// <param name="Axis">What it runs along.</param>
/// <param name="Start">The coordinates of its lower end.</param>
/// <param name="Width">Its share of the axis.</param>
internal sealed record Stretch(MonotoneAxis Axis, double[] Start, double Width);

/// <summary>
/// Where a model of coordinates must be monotone: the box around its data, at each level that has runs. Shares of a coordinate's
/// range are taken after a warp, if there is one, so that equal shares hold about equally much of a surface's change.
/// </summary>
internal sealed class MonotoneRegion
{
    private readonly InputBox box;
    private readonly DesignPoints design;
    private readonly (Warp Warp, double From, double To)[] rulers;

    /// <param name="model">Gives the data and the directions.</param>
    /// <param name="bends">One member's. By default there are none.</param>
    public MonotoneRegion(Metamodel model, double[]? bends = null)
    {
        (box, design) = (model.DataBox, model.Problem.Design);
        Numbers = [.. Enumerable.Range(0, box.Inputs).Where(place => box.Varies(place) && box.CategoryOf(place) < 0)];
        Axes = [.. from place in Numbers
                   where model.Options.Monotone!.ContainsKey(box.Names[place])
                   select new MonotoneAxis(place, model.Options.Monotone![box.Names[place]] == Direction.Up ? 1 : -1)];
        (Warp, double, double) Ruler(Warp warp, int place) => (warp,
            warp.Apply(design.Box.ToUnit(box.Lower[place], place)), warp.Apply(design.Box.ToUnit(box.Upper[place], place)));
        rulers = [.. (bends ?? new double[box.Inputs]).Select(bend => new Warp(bend)).Select(Ruler)];
    }

    /// <summary>Those that vary, in the order of the coordinates.</summary>
    public MonotoneAxis[] Axes { get; }

    /// <summary>The coordinates that vary, and belong to no category.</summary>
    public int[] Numbers { get; }

    public int[][] Categories => box.Categories;

    /// <summary>How many ways a point can move.</summary>
    public int Freedoms => Numbers.Length + Categories.Length;

    /// <summary>A stretch's share of its axis in the box of the fit, before any warp.</summary>
    public double PlainWidth(Stretch stretch)
    {
        (double[][] ends, int place) = (Ends(stretch), stretch.Axis.Place);
        return Math.Abs(ends[1][place] - ends[0][place]) / design.Box.Widths[place];
    }

    public double Share(double[] point, int place)
    {
        (Warp warp, double from, double to) = rulers[place];
        return (warp.Apply(design.Box.ToUnit(point[place], place)) - from) / (to - from);
    }

    /// <summary>A copy with one coordinate at a share of its range, which is held within it.</summary>
    public double[] Moved(double[] point, int place, double share)
    {
        (Warp warp, double from, double to) = rulers[place];
        double[] moved = [.. point];
        moved[place] = share <= 0 ? box.Lower[place] : share >= 1 ? box.Upper[place]
            : design.Box.Lower[place] + design.Box.Widths[place] * warp.Invert(double.Lerp(from, to, share));
        return moved;
    }

    /// <summary>A copy at the level of a random design point.</summary>
    public double[] AtAnyLevel(double[] point, int[] category, RandomStream random)
    {
        double[] moved = [.. point];
        design.Point(random.NextInt(design.Count)).Slice(category[0], category.Length).CopyTo(moved.AsSpan(category[0]));
        return moved;
    }

    public double[] AnyDesignPoint(RandomStream random) => design.Point(random.NextInt(design.Count)).ToArray();

    /// <summary>A random point. Each coordinate is at an end of its range with the given chance, and uniform otherwise.</summary>
    public double[] Draw(RandomStream random, double atEnds)
    {
        double[] point = [.. box.Lower];
        foreach (int place in Numbers)
            point = Moved(point, place, 0.5 + (random.NextDouble() - 0.5) / (1 - atEnds));
        return Categories.Aggregate(point, (moved, category) => AtAnyLevel(moved, category, random));
    }

    /// <summary>The stretch through a point that starts at a share of its axis, or as near to that as it fits.</summary>
    public Stretch Along(MonotoneAxis axis, double[] point, double from, double width) =>
        new(axis, Moved(point, axis.Place, Math.Min(from, 1 - width)), width);

    /// <summary>Random stretches, by turns along each axis, and evenly spread along it.</summary>
    public Stretch[] Scatter(int count, double width, double atEnds, RandomStream random)
    {
        int each = (count + Axes.Length - 1) / Axes.Length;
        return [.. from step in Enumerable.Range(0, each)
                   from axis in Axes
                   select Along(axis, Draw(random, atEnds), (step + 0.5) / each - width / 2, width)];
    }

    /// <summary>First the end where the mean must be no higher, and then the other.</summary>
    public double[][] Ends(Stretch stretch)
    {
        double[] end = Moved(stretch.Start, stretch.Axis.Place, Share(stretch.Start, stretch.Axis.Place) + stretch.Width);
        return stretch.Axis.Sign > 0 ? [stretch.Start, end] : [end, stretch.Start];
    }

    /// <summary>Pair after pair.</summary>
    public double[] Ends(IEnumerable<Stretch> stretches) => Vectors.Flatten([.. stretches.SelectMany(Ends)]);
}
