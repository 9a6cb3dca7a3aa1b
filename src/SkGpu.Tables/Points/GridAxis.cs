namespace SkGpu.Tables;

/// <summary>One axis of a grid. A long one is worked out value by value, so that it takes no memory.</summary>
internal sealed class GridAxis
{
    private const int LongestStored = 1 << 20;

    private readonly Func<long, double> value;

    /// <summary>Every value must be finite.</summary>
    public GridAxis(long length, Func<long, double> value)
    {
        (Length, this.value) = (length, value);
        Values = length <= LongestStored ? new double[length] : null;
        for (int i = 0; i < Values?.Length; i++)
            Values[i] = value(i);
    }

    /// <summary>Set where the values are levels, which are written by name.</summary>
    public InputKind? Category { get; init; }

    public long Length { get; }

    /// <summary>Null for a long axis.</summary>
    public double[]? Values { get; }

    public double this[long index] => Values is { } stored ? stored[index] : value(index);
}
