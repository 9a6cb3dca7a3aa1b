using System.Numerics;
using ILGPU;
using ILGPU.Algorithms.ScanReduceOperations;

namespace SkGpu.Kernels.Devices;

/// <summary>Sums across a group, through shared memory and in a fixed order. Every thread of the group must call them.</summary>
/// <remarks>
/// The operations are those of ILGPU.Algorithms. Its own reductions take a whole group, and end in atomics, which keep no order.
/// </remarks>
internal static class GroupSums
{
    public static double Total(ArrayView<double> shared, double value, Team team) => Reduce<AddDouble>(shared, value, team);

    /// <summary>
    /// Reduces one value from each member of a team, whose size is a power of two. Every member gets the result.
    /// </summary>
    public static double Reduce<TOperation>(ArrayView<double> shared, double value, Team team)
        where TOperation : struct, IScanReduceOperation<double>
    {
        int thread = Group.IdxX;
        Group.Barrier();
        shared[thread] = value;
        Group.Barrier();
        for (int half = team.Size >> 1; half > 0; half >>= 1)
        {
            if (team.Member < half)
                shared[thread] = default(TOperation).Apply(shared[thread], shared[thread + half]);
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
