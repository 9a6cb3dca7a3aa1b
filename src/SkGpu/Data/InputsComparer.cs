namespace SkGpu.Data;

/// <summary>Equality and lexicographic order of coordinates. A span can look up an array key without a copy.</summary>
internal sealed class InputsComparer
    : IEqualityComparer<double[]>, IComparer<double[]>, IAlternateEqualityComparer<ReadOnlySpan<double>, double[]>
{
    public static readonly InputsComparer Instance = new();

    public int Compare(double[]? x, double[]? y) => x.AsSpan().SequenceCompareTo(y);

    public bool Equals(double[]? x, double[]? y) => x.AsSpan().SequenceEqual(y);

    public bool Equals(ReadOnlySpan<double> alternate, double[] other) => alternate.SequenceEqual(other);

    public int GetHashCode(double[] obj) => GetHashCode(obj.AsSpan());

    public int GetHashCode(ReadOnlySpan<double> alternate)
    {
        var hash = new HashCode();
        foreach (double value in alternate)
            hash.Add(value);
        return hash.ToHashCode();
    }

    public double[] Create(ReadOnlySpan<double> alternate)
    {
        double[] key = alternate.ToArray();
        // Adding zero turns −0 into 0, so that the stored point does not depend on which row came first.
        for (int i = 0; i < key.Length; i++)
            key[i] += 0.0;
        return key;
    }
}
