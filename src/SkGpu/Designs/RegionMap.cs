namespace SkGpu.Designs;

/// <summary>Maps a unit cube onto a region, so that uniform points stay uniform. Thread-safe.</summary>
internal sealed class RegionMap
{
    private readonly double[] lowerBounds;
    private readonly int[] freeInputs, fractionInputs;
    private readonly MixtureMap? mixture;

    /// <summary>Takes the region, and the names of any inputs in it that must sum to one.</summary>
    public RegionMap(IReadOnlyList<InputRange> region, IReadOnlyList<string> fractions)
        : this(region, MixtureParts.Named(region, fractions))
    {
    }

    public RegionMap(IReadOnlyList<InputRange> region, MixtureParts? parts)
    {
        lowerBounds = [.. region.Select(range => range.Lower)];
        fractionInputs = parts?.Inputs ?? [];
        freeInputs = [.. Enumerable.Range(0, region.Count).Except(fractionInputs).Where(input => region[input].Width > 0)];
        mixture = parts is null ? null : new([.. fractionInputs.Select(input => region[input])], parts.Total);
        Axes = [.. freeInputs.Select(input => region[input]), .. new InputRange?[mixture?.Dimensions ?? 0]];
    }

    /// <summary>The input along each axis of the cube; null for the axes of a mixture. A fixed input has no axis.</summary>
    public InputRange?[] Axes { get; }

    /// <summary>How many distinct points the region holds. A mixture that varies counts as infinitely many.</summary>
    public double PointCount => Axes.Aggregate(1.0, (count, axis) => count * (axis?.ValueCount ?? double.PositiveInfinity));

    public double[] FromUnit(ReadOnlySpan<double> unit)
    {
        double[] point = [.. lowerBounds];
        for (int axis = 0; axis < freeInputs.Length; axis++)
            point[freeInputs[axis]] = Axes[axis]!.FromUnit(unit[axis]);
        if (mixture is not null)
        {
            double[] fractions = mixture.FromUnit(unit[freeInputs.Length..]);
            for (int i = 0; i < fractions.Length; i++)
                point[fractionInputs[i]] = fractions[i];
        }
        return point;
    }
}
