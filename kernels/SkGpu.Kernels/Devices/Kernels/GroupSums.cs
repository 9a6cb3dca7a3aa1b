using System.Numerics;
using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>Sums across a group, through shared memory and in a fixed order. Every thread of the group must call them.</summary>
internal static class GroupSums
{
    /// <summary>The sum of one value from each member of a team, whose size is a power of two.</summary>
    public static double Total(ArrayView<double> shared, double value, Team team)
    {
        int thread = Group.IdxX;
        Group.Barrier();
        shared[thread] = value;
        Group.Barrier();
        for (int half = team.Size >> 1; half > 0; half >>= 1)
        {
            if (team.Member < half)
                shared[thread] += shared[thread + half];
            Group.Barrier();
        }
        return shared[thread - team.Member];
    }

    /// <summary>
    /// Adds up the lines that the threads have stored, one value for each row of a tile, and writes the sums from
    /// <paramref name="at"/> on.
    /// </summary>
    public static void ByRow<T, TWiden>(ArrayView<T> shared, TileShape shape, ArrayView<double> sums, int at)
        where T : unmanaged, INumberBase<T>
        where TWiden : struct, IWiden<T>
    {
        Group.Barrier();
        for (int row = Group.IdxX; row < shape.Rows; row += shape.Threads)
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
