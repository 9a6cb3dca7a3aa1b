using System.Numerics;
using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>Four numbers in a thread's registers. ILGPU unrolls no loop, and would put an array in local memory.</summary>
internal readonly struct Quad<T>(T a, T b, T c, T d)
    where T : unmanaged, INumberBase<T>
{
    public readonly T A = a, B = b, C = c, D = d;

    public static Quad<T> operator *(Quad<T> x, Quad<T> y) => new(x.A * y.A, x.B * y.B, x.C * y.C, x.D * y.D);

    public static Quad<T> Load(ArrayView<T> source, int at, int step) =>
        new(source[at], source[at + step], source[at + 2 * step], source[at + 3 * step]);

    public void Store(ArrayView<T> target, int at, int step)
    {
        target[at] = A;
        target[at + step] = B;
        target[at + 2 * step] = C;
        target[at + 3 * step] = D;
    }

    /// <summary>this + factor · x.</summary>
    public Quad<T> Add(T factor, Quad<T> x) => new(A + factor * x.A, B + factor * x.B, C + factor * x.C, D + factor * x.D);
}
