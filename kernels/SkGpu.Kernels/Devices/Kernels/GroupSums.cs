using System.Numerics;
using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>Sums across a group, through shared memory and in a fixed order. Every thread of the group must call them.</summary>
internal static class GroupSums
{
    /// <summary>The sum of one value from each of a power of two of threads.</summary>
    public static double Total(ArrayView<double> shared, double value, int threads)
    {
        int thread = Group.IdxX;
        Group.Barrier();
        shared[thread] = value;
        Group.Barrier();
        for (int half = threads / 2; half > 0; half /= 2)
        {
            if (thread < half)
                shared[thread] += shared[thread + half];
            Group.Barrier();
        }
        return shared[0];
    }

    /// <summary>
    /// Adds up what the threads hold for each row of a tile, and writes the sums from <paramref name="at"/> on.
    /// </summary>
    public static void ByRow<T, TWiden>(ArrayView<T> shared, Quad<T> values, TileShape shape, ArrayView<double> sums, int at)
        where T : unmanaged, INumberBase<T>
        where TWiden : struct, IWiden<T>
    {
        int thread = Group.IdxX;
        Group.Barrier();
        values.Store(shared, thread / shape.Side * shape.Rows + thread % shape.Side, shape.Side);
        Group.Barrier();
        for (int row = thread; row < shape.Rows; row += shape.Threads)
        {
            // The count starts at the row. Were it the same in all threads, PoCL 3.1 would run those past the last row too.
            double sum = 0;
            for (int cell = row; cell < shape.Side * shape.Rows; cell += shape.Rows)
                sum += TWiden.Widen(shared[cell]);
            sums[at + row] = sum;
        }
    }
}

/// <summary>The conversion to double. That of generic math tests types at run time, which ILGPU cannot compile.</summary>
internal interface IWiden<T>
{
    static abstract double Widen(T value);
}

internal readonly struct FromDouble : IWiden<double>
{
    public static double Widen(double value) => value;
}

internal readonly struct FromSingle : IWiden<float>
{
    public static double Widen(float value) => value;
}
