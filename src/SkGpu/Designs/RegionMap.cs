namespace SkGpu.Designs;

/// <summary>Maps a unit cube onto a region, so that uniform points stay uniform. Thread-safe.</summary>
internal sealed class RegionMap
{
    private readonly double[] lowerBounds;
    private readonly int[] freeInputs, fractionInputs;
    private readonly MixtureMap? mixture;

    /// <summary>Takes the region, and the names of any inputs in it that must sum to one.</summary>
    public RegionMap(IReadOnlyList<InputRange> region, IReadOnlyList<string> fractions)
    {
        string[] names = [.. region.Select(range => range.Name)];
        if (fractions.FirstOrDefault(name => !names.Contains(name)) is { } unknown)
        {
            throw new BadInputException(
                $"The mixture names '{unknown}', which is not among the inputs: {string.Join(", ", names)}.");
        }
        if (fractions.CountBy(name => name).FirstOrDefault(count => count.Value > 1).Key is { } repeated)
            throw new BadInputException($"The mixture names '{repeated}' twice.");

        IEnumerable<int> inputs = Enumerable.Range(0, region.Count);
        lowerBounds = [.. region.Select(range => range.Lower)];
        fractionInputs = [.. inputs.Where(input => fractions.Contains(names[input]))];
        freeInputs = [.. inputs.Except(fractionInputs).Where(input => region[input].Width > 0)];
        mixture = fractions.Count > 0 ? new([.. fractionInputs.Select(input => region[input])]) : null;
        Axes = [.. freeInputs.Select(input => region[input]), .. new InputRange?[mixture?.Dimensions ?? 0]];
    }

    /// <summary>The input along each axis of the cube; null for the axes of a mixture. A fixed input has no axis.</summary>
    public InputRange?[] Axes { get; }

    /// <summary>How many distinct points the region holds.</summary>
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
