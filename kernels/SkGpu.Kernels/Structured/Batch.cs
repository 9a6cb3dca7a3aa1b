using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Structured;

/// <summary>
/// One element of each of <see cref="Width"/> vectors. An array of these holds the vectors side by side, so that all
/// arithmetic on them is vertical, and no vector's result depends on its neighbours.
/// </summary>
[SuppressMessage("Style", "IDE0044", Justification = "The indexer writes the fields through a span.")]
internal struct Batch(Vector<double> low, Vector<double> high)
{
    private Vector<double> low = low, high = high;

    public static int Width => 2 * Vector<double>.Count;

    public double this[int lane]
    {
        readonly get => MemoryMarshal.CreateReadOnlySpan(in Unsafe.As<Batch, double>(ref Unsafe.AsRef(in this)), Width)[lane];
        set => MemoryMarshal.CreateSpan(ref Unsafe.As<Batch, double>(ref this), Width)[lane] = value;
    }

    [MethodImpl(AggressiveInlining)]
    public static Batch operator +(Batch a, Batch b) => new(a.low + b.low, a.high + b.high);

    [MethodImpl(AggressiveInlining)]
    public static Batch operator -(Batch a, Batch b) => new(a.low - b.low, a.high - b.high);

    [MethodImpl(AggressiveInlining)]
    public static Batch operator *(Batch a, Batch b) => new(a.low * b.low, a.high * b.high);

    [MethodImpl(AggressiveInlining)]
    public static Batch operator *(double a, Batch b) => new(a * b.low, a * b.high);

    public static Batch Of(double value) => new(new(value), new(value));

    /// <summary>a·b + c.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Batch Fma(Batch a, Batch b, Batch c) =>
        new(Vector.MultiplyAddEstimate(a.low, b.low, c.low), Vector.MultiplyAddEstimate(a.high, b.high, c.high));

    [MethodImpl(AggressiveInlining)]
    public static Batch Fma(double a, Batch b, Batch c)
    {
        var spread = new Vector<double>(a);
        return Fma(new Batch(spread, spread), b, c);
    }

    /// <summary>Each vector's product with one plain vector.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static Batch Dot(ReadOnlySpan<double> a, ReadOnlySpan<Batch> b)
    {
        Batch even = default, odd = default;
        int i = 0;
        for (; i < a.Length - 1; i += 2)
        {
            even = Fma(a[i], b[i], even);
            odd = Fma(a[i + 1], b[i + 1], odd);
        }
        return (i < a.Length ? Fma(a[i], b[i], even) : even) + odd;
    }

    [MethodImpl(AggressiveOptimization)]
    public static Batch Dot(ReadOnlySpan<Batch> a, ReadOnlySpan<Batch> b)
    {
        Batch sum = default;
        for (int i = 0; i < a.Length; i++)
            sum = Fma(a[i], b[i], sum);
        return sum;
    }

    /// <summary>target = diag(factors) · source.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Scale(ReadOnlySpan<double> factors, ReadOnlySpan<Batch> source, Span<Batch> target)
    {
        for (int i = 0; i < factors.Length; i++)
            target[i] = factors[i] * source[i];
    }

    public static void SetLane(Span<Batch> target, int lane, ReadOnlySpan<double> values)
    {
        for (int i = 0; i < values.Length; i++)
            target[i][lane] = values[i];
    }

    public static double[] Lane(Batch[] source, int lane) => Array.ConvertAll(source, element => element[lane]);
}
