using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Structured;

/// <summary>
/// One input of a <see cref="SurfaceTable"/>. Between two knots, a value is interpolated by the polynomial through the six
/// nearest. A discrete axis has values at its knots alone, and each knot is a cell.
/// </summary>
internal sealed unsafe class KnotAxis
{
    /// <summary>The knots that one polynomial passes through.</summary>
    public const int Order = 6;

    /// <summary>The room for a point's weights: two vectors.</summary>
    public const int WeightRoom = 8;

    private const int BucketsPerKnot = 16;

    private readonly double[] knots, inverseWidths, coefficients;
    private readonly int[] buckets;
    private readonly double bucketScale;

    /// <param name="knots">In rising order. Unless the axis is discrete, more than <see cref="Order"/>.</param>
    /// <param name="isDiscrete">Whether points lie on the knots.</param>
    public KnotAxis(double[] knots, bool isDiscrete)
    {
        (this.knots, IsDiscrete) = (knots, isDiscrete);
        Cells = isDiscrete ? knots.Length : knots.Length - 1;
        inverseWidths = isDiscrete ? [] : [.. Enumerable.Range(0, Cells).Select(cell => 1 / Width(cell))];
        coefficients = new double[inverseWidths.Length * Order * WeightRoom];
        for (int cell = 0; cell < inverseWidths.Length; cell++)
            Expand(cell);

        // A bucket holds the cell of a point just before it, so that rounding never puts the search past its answer.
        buckets = new int[BucketsPerKnot * knots.Length + 1];
        bucketScale = knots.Length > 1 ? (buckets.Length - 1) / (knots[^1] - knots[0]) : 0;
        for (int bucket = 0, cell = 0; bucket < buckets.Length; bucket++)
        {
            while (cell + 1 < Cells && (knots[cell + 1] - knots[0]) * bucketScale < bucket)
                cell++;
            buckets[bucket] = cell;
        }
    }

    public double[] Knots => knots;

    public bool IsDiscrete { get; }

    public int Cells { get; }

    public double Width(int cell) => knots[cell + 1] - knots[cell];

    public double Centre(int cell) => IsDiscrete ? knots[cell] : knots[cell] + Width(cell) / 2;

    /// <summary>The first of the knots that a cell's polynomial passes through.</summary>
    [MethodImpl(AggressiveInlining)]
    public int FirstKnot(int cell) => Math.Max(Math.Min(cell - Order / 2 + 1, knots.Length - Order), 0);

    /// <summary>The cell that holds a value, or −1.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Locate(double value)
    {
        double[] own = knots;
        if (!(value >= own[0] && value <= own[^1]))
            return -1;
        int cell = buckets[double.ConvertToIntegerNative<int>((value - own[0]) * bucketScale)];
        while (cell + 1 < Cells && value >= own[cell + 1])
            cell++;
        return IsDiscrete && value != own[cell] ? -1 : cell;
    }

    /// <summary>The weights of the knots from <see cref="FirstKnot"/> on, for a value within the axis.</summary>
    public double[] Weights(double value)
    {
        double* weights = stackalloc double[WeightRoom];
        Weigh(value, Locate(value), weights);
        return new Span<double>(weights, Order).ToArray();
    }

    /// <summary>Writes the weight of each of a cell's knots, and zeros up to <see cref="WeightRoom"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Weigh(double value, int cell, double* weights)
    {
        var t = Vector256.Create((value - knots[cell]) * inverseWidths[cell]);
        ref double powers = ref coefficients[cell * Order * WeightRoom];
        Horner(t, ref powers).Store(weights);
        Horner(t, ref Unsafe.Add(ref powers, 4)).Store(weights + 4);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> Horner(Vector256<double> t, ref double powers)
    {
        Vector256<double> sum = Vector256.LoadUnsafe(ref powers, 5 * WeightRoom);
        sum = Vector256.MultiplyAddEstimate(sum, t, Vector256.LoadUnsafe(ref powers, 4 * WeightRoom));
        sum = Vector256.MultiplyAddEstimate(sum, t, Vector256.LoadUnsafe(ref powers, 3 * WeightRoom));
        sum = Vector256.MultiplyAddEstimate(sum, t, Vector256.LoadUnsafe(ref powers, 2 * WeightRoom));
        sum = Vector256.MultiplyAddEstimate(sum, t, Vector256.LoadUnsafe(ref powers, WeightRoom));
        return Vector256.MultiplyAddEstimate(sum, t, Vector256.LoadUnsafe(ref powers));
    }

    /// <summary>Multiplies out a cell's Lagrange polynomials, in a variable that runs from 0 to 1 across it.</summary>
    private void Expand(int cell)
    {
        Span<double> places = stackalloc double[Order], polynomial = stackalloc double[Order];
        for (int knot = 0; knot < Order; knot++)
            places[knot] = (knots[FirstKnot(cell) + knot] - knots[cell]) * inverseWidths[cell];
        for (int knot = 0; knot < Order; knot++)
        {
            polynomial.Clear();
            polynomial[0] = 1;
            for (int other = 0; other < Order; other++)
            {
                for (int power = Order - 1; power >= 0 && other != knot; power--)
                {
                    double lower = power > 0 ? polynomial[power - 1] : 0;
                    polynomial[power] = (lower - places[other] * polynomial[power]) / (places[knot] - places[other]);
                }
            }
            for (int power = 0; power < Order; power++)
                coefficients[(cell * Order + power) * WeightRoom + knot] = polynomial[power];
        }
    }
}
