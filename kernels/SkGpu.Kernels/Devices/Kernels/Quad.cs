using System.Numerics;
using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>Four numbers in a thread's registers. ILGPU unrolls no loop, and would put an array in local memory.</summary>
internal readonly struct Quad<T>(T a, T b, T c, T d)
    where T : unmanaged, INumberBase<T>
{
    public readonly T A = a, B = b, C = c, D = d;

    public static Quad<T> Zero => new(T.Zero, T.Zero, T.Zero, T.Zero);

    public T Sum => A + B + (C + D);

    public static Quad<T> operator *(Quad<T> x, Quad<T> y) => new(x.A * y.A, x.B * y.B, x.C * y.C, x.D * y.D);

    public static Quad<T> operator -(Quad<T> x, Quad<T> y) => new(x.A - y.A, x.B - y.B, x.C - y.C, x.D - y.D);

    /// <summary>One at this place and zero at the others; all zeros for a place that is not from 0 to 3.</summary>
    public static Quad<T> Unit(int place) =>
        new(place == 0 ? T.One : T.Zero, place == 1 ? T.One : T.Zero, place == 2 ? T.One : T.Zero, place == 3 ? T.One : T.Zero);

    /// <remarks>Through a view of its own, a constant step becomes an offset in each load, and costs no arithmetic.</remarks>
    public static Quad<T> Load(ArrayView<T> source, int at, int step)
    {
        ArrayView<T> from = source.SubView(at, 3 * step + 1);
        return new(from[0], from[step], from[2 * step], from[3 * step]);
    }

    public void Store(ArrayView<T> target, int at, int step)
    {
        ArrayView<T> to = target.SubView(at, 3 * step + 1);
        to[0] = A;
        to[step] = B;
        to[2 * step] = C;
        to[3 * step] = D;
    }

    /// <summary>this + factor · x.</summary>
    public Quad<T> Add(T factor, Quad<T> x) => new(A + factor * x.A, B + factor * x.B, C + factor * x.C, D + factor * x.D);

    /// <summary>this − factor · x.</summary>
    public Quad<T> Subtract(T factor, Quad<T> x) => new(A - factor * x.A, B - factor * x.B, C - factor * x.C, D - factor * x.D);
}
