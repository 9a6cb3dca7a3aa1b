using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu;

/// <summary>Where a treed model divides one input.</summary>
public sealed class RegimeSplit
{
    private const double Tail = 0.025;

    private readonly Boundary boundary;

    internal RegimeSplit(string input, string within, Boundary boundary)
    {
        (Input, Within, this.boundary) = (input, within, boundary);
        Levels = [.. boundary.Kind.Levels.Where((_, level) => boundary.Shares[level] > 0.5)];
        OtherLevels = [.. boundary.Kind.Levels.Where((_, level) => boundary.Shares[level] < 0.5)];
        if (!boundary.Kind.IsCategory)
            (Place, Lower, Upper) = (boundary.Quantile(0.5), boundary.Quantile(Tail), boundary.Quantile(1 - Tail));
    }

    /// <summary>The input's name.</summary>
    public string Input { get; }

    /// <summary>The part that is divided, in words. Empty for the whole region.</summary>
    public string Within { get; }

    /// <summary>For a number: the value that the split is as likely to lie below as above.</summary>
    public double? Place { get; }

    /// <summary>For a number: the split lies between this and <see cref="Upper"/> with a probability of 95%.</summary>
    public double? Lower { get; }

    /// <summary>See <see cref="Lower"/>.</summary>
    public double? Upper { get; }

    /// <summary>For a category: the levels on one side. A level without runs in the divided part is on neither.</summary>
    public IReadOnlyList<string> Levels { get; }

    /// <summary>For a category: the levels on the other side.</summary>
    public IReadOnlyList<string> OtherLevels { get; }

    /// <summary>The split in words.</summary>
    public override string ToString()
    {
        string split = Place is null
            ? $"{Input}, with {string.Join(" and ", Levels)} apart from {string.Join(" and ", OtherLevels)}"
            : boundary.IsBetweenNeighbours
            ? $"{Input} between {boundary.Kind.Format(boundary.Knots[0])} and {boundary.Kind.Format(boundary.Knots[1])}"
            : $"{Input} at {Show(Place)} (95% range {Show(Lower)} to {Show(Upper)})";
        return Within.Length > 0 ? $"{split}, where {Within}" : split;
    }

    /// <summary>With digits enough for the range.</summary>
    internal string? Show(double? value) => value is { } number ? Readable.Resolving(number, (Upper - Lower ?? 0) / 4) : null;
}
