using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels;

internal enum ReductionKind { Sum, Least, PickAndFreeze }

/// <summary>
/// The few numbers that are wanted of many means. The means come in rows, and each term is a sum over the rows, or their least.
/// A mean that is not finite makes some term so too.
/// </summary>
internal readonly struct Reduction
{
    public readonly ReductionKind Kind;

    /// <summary>The means in a row, and the numbers in the result.</summary>
    public readonly int Width, Terms;

    // The sign of the means, or the centre that is taken from them.
    private readonly double constant;

    private Reduction(ReductionKind kind, int width, int terms, double constant)
    {
        Kind = kind;
        Width = width;
        Terms = terms;
        this.constant = constant;
    }

    public static Reduction Sum => new(ReductionKind.Sum, 1, 1, 0);

    /// <summary>The least of the means times a sign, and then the index of the first point that has it.</summary>
    public static Reduction Least(double sign) => new(ReductionKind.Least, 1, 2, sign);

    /// <summary>
    /// For the rows of <see cref="RowLayout.PickAndFreeze"/>, with a and b the first two means less the centre: Σ(a + b),
    /// Σ(a² + b²), each group's sum for Saltelli's estimator of the first order, and each group's for Jansen's of the total.
    /// </summary>
    public static Reduction PickAndFreeze(int groups, double centre) =>
        new(ReductionKind.PickAndFreeze, groups + 2, 2 + 2 * groups, centre);

    /// <summary>The place in a row of the one mean that a term needs beside the first two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Place(int term) => Kind != ReductionKind.PickAndFreeze ? 0 : term < Width ? term : term - (Width - 2);

    /// <summary>A row's part in a term, from its first mean, its second if it has one, and the one at the term's place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Part(int term, double first, double second, double own)
    {
        if (Kind == ReductionKind.Sum)
            return first;
        if (Kind == ReductionKind.Least)
            return DoubleBits.IsFinite(first) ? constant * first : double.NegativeInfinity;
        double a = first - constant, b = second - constant, change = own - first;
        return term == 0 ? a + b : term == 1 ? a * a + b * b : term < Width ? 2 * b * change : change * change;
    }

    /// <summary>The terms of no rows.</summary>
    public void Clear(Span<double> terms)
    {
        terms.Clear();
        if (Kind == ReductionKind.Least)
            terms[0] = double.PositiveInfinity;
    }

    /// <summary>Takes in the terms of other rows, whose indices count from <paramref name="first"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Merge(Span<double> terms, ReadOnlySpan<double> others, int first)
    {
        if (Kind != ReductionKind.Least)
        {
            for (int term = 0; term < Terms; term++)
                terms[term] += others[term];
        }
        else if (others[0] < terms[0])
        {
            terms[0] = others[0];
            terms[1] = first + others[1];
        }
    }

    /// <summary>The terms of these means, on the host.</summary>
    public double[] Of(ReadOnlySpan<double> means)
    {
        double[] terms = new double[Terms], parts = new double[Terms];
        Clear(terms);
        for (int at = 0, second = Math.Min(1, Width - 1); at < means.Length; at += Width)
        {
            for (int term = 0; term < (Kind == ReductionKind.Least ? 1 : Terms); term++)
                parts[term] = Part(term, means[at], means[at + second], means[at + Place(term)]);
            Merge(terms, parts, at);
        }
        return terms;
    }
}
