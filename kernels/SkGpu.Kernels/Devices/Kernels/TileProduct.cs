using System.Numerics;
using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// One thread's 4 × 4 part of the product of two strips, which the MSE and the factorisation share. A strip is one tile wide, and
/// stored line after line. The group passes both through shared memory.
/// </summary>
internal struct TileProduct<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Each is of four neighbours in the left strip, with one of four neighbours in the right.</summary>
    public Quad<T> A, B, C, D;

    /// <summary>Where this thread's four start in a line of the left strip.</summary>
    /// <remarks>
    /// Four threads run along the left strip, and then on along the right. Then no wide load meets a bank twice.
    /// </remarks>
    public static int Left(TileShape shape) =>
        4 * (Group.IdxX % Run(shape) + Group.IdxX / (Run(shape) * shape.Side) * Run(shape));

    public static int Right(TileShape shape) => 4 * (Group.IdxX / Run(shape) % shape.Side);

    /// <summary>
    /// Every thread must call this; one that is not <paramref name="isWanted"/> only helps to load. The strips have
    /// <paramref name="length"/> cells, in whole steps of the shape's depth, and <paramref name="shared"/> holds a step of both.
    /// </summary>
    public static TileProduct<T> Multiply(
        ArrayView<T> left, ArrayView<T> right, int length, ArrayView<T> shared, TileShape shape, bool isWanted)
    {
        int step = shape.Depth * shape.Rows, x = Left(shape), y = step + Right(shape);
        TileProduct<T> product = default;
        for (int done = 0; done < length; done += step)
        {
            Group.Barrier();
            for (int cell = 0; cell < step; cell += 4 * shape.Threads)
            {
                // All eight loads are in flight before the first store waits for one.
                int at = cell + Group.IdxX;
                var ofLeft = Quad<T>.Load(left, done + at, shape.Threads);
                var ofRight = Quad<T>.Load(right, done + at, shape.Threads);
                ofLeft.Store(shared, at, shape.Threads);
                ofRight.Store(shared, step + at, shape.Threads);
            }
            Group.Barrier();
            if (isWanted)
                product.AddStep(shared.SubView(x), shared.SubView(y), shape);
        }
        return product;
    }

    private static int Run(TileShape shape) => shape.Side < 4 ? shape.Side : 4;

    /// <summary>Written out, so that every address is a constant offset.</summary>
    private void AddStep(ArrayView<T> left, ArrayView<T> right, TileShape shape)
    {
        AddFourLines(left, right, 0, shape.Rows);
        AddFourLines(left, right, 4, shape.Rows);
        if (shape.Depth > 8)
        {
            AddFourLines(left, right, 8, shape.Rows);
            AddFourLines(left, right, 12, shape.Rows);
        }
    }

    private void AddFourLines(ArrayView<T> left, ArrayView<T> right, int first, int width)
    {
        AddLine(left, right, first * width);
        AddLine(left, right, (first + 1) * width);
        AddLine(left, right, (first + 2) * width);
        AddLine(left, right, (first + 3) * width);
    }

    private void AddLine(ArrayView<T> left, ArrayView<T> right, int at)
    {
        Quad<T> values = Quad<T>.Load(left, at, 1), factors = Quad<T>.Load(right, at, 1);
        A = A.Add(factors.A, values);
        B = B.Add(factors.B, values);
        C = C.Add(factors.C, values);
        D = D.Add(factors.D, values);
    }
}
