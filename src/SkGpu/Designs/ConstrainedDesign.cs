using SkGpu.Data;
using SkGpu.Numerics;

namespace SkGpu.Designs;

/// <summary>
/// A design for a region that constraints have cut. The inputs that they tie are picked from an even sample of it. The others
/// keep their Latin hypercube, and so their balance.
/// </summary>
internal sealed class ConstrainedDesign(FeasibleRegion region, RandomStream random, CancellationToken cancellation)
{
    // A pick looks at every point of the pool. Where that is too much work, the sample's own order serves.
    private const int FewestPooled = 2048, PooledPerPoint = 8, Passes = 4;
    private const double MostWork = 2e8;

    public double[][] Create(int count, DesignKind kind)
    {
        if (kind == DesignKind.LowDiscrepancy)
            return region.Sample(count, random, cancellation);

        int[] untied = [.. Enumerable.Range(0, region.Ranges.Length).Where(region.Varies).Except(region.Constrained)];
        InputRange[] axes = Array.ConvertAll(untied, input => region.Ranges[input]);
        bool isMaximin = kind == DesignKind.MaximinLatinHypercube;
        double[][] design = isMaximin ? Spread(count) : region.Sample(count, random, cancellation);
        if (untied.Length == 0)
            return design;
        double[][] cube = isMaximin
            ? LatinHypercube.Maximin(count, axes, random, cancellation, Array.ConvertAll(design, TiedUnits))
            : LatinHypercube.Random(count, axes.Length, random);
        foreach ((double[] point, double[] unit) in design.Zip(cube))
        {
            for (int axis = 0; axis < axes.Length; axis++)
                point[untied[axis]] = axes[axis].FromUnit(unit[axis]);
        }
        return design;
    }

    private double[] TiedUnits(double[] point) =>
        Array.ConvertAll(region.Constrained, input => region.Ranges[input].ToUnit(point[input]));

    /// <summary>
    /// Adds the point that the others repel least, and then picks each again. The repulsion is the product over inputs of
    /// 1/gap², so points keep apart along every single input, as in a Latin hypercube.
    /// </summary>
    private double[][] Spread(int count)
    {
        double size = Math.Max(FewestPooled, (double)PooledPerPoint * count);
        if (size * count * Passes * region.Constrained.Length > MostWork)
            return region.Sample(count, random, cancellation);
        double[][] pool = region.Sample((int)size, random, cancellation);
        pool = [.. pool.DistinctBy(TiedUnits, InputsComparer.Instance)];
        double[][] units = Array.ConvertAll(pool, TiedUnits);

        // Gaps below half an even spacing count alike. A root keeps the product of many inputs within the sums' digits.
        double Floor(int input) => Math.Pow(0.5 / Math.Min(region.Ranges[input].ValueCount, count), 2);
        double[] floors = Array.ConvertAll(region.Constrained, Floor);
        double power = Math.Min(1, 3.0 / floors.Length);
        var repulsion = new double[pool.Length];
        var uses = new int[pool.Length];
        void Place(int chosen, int sign)
        {
            cancellation.ThrowIfCancellationRequested();
            uses[chosen] += sign;
            for (int i = 0; i < pool.Length; i++)
            {
                double product = 1;
                for (int axis = 0; axis < floors.Length; axis++)
                {
                    double gap = units[i][axis] - units[chosen][axis];
                    product *= 0.1 / (gap * gap + floors[axis]);
                }
                repulsion[i] += sign * Math.Pow(product, power);
            }
        }

        var picks = new int[count];
        for (int turn = 0; turn < Passes * count; turn++)
        {
            if (turn >= count)
                Place(picks[turn % count], -1);
            picks[turn % count] = Enumerable.Range(0, pool.Length).MinBy(i => (uses[i], repulsion[i]));
            Place(picks[turn % count], 1);
        }
        return Array.ConvertAll(picks, pick => pool[pick].ToArray());
    }
}
