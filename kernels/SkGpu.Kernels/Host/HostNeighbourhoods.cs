using System.Runtime.CompilerServices;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Host;

internal readonly unsafe struct PointerCells<T>(T* start) : ICells<T, PointerCells<T>>
    where T : unmanaged
{
    public T this[int index]
    {
        [MethodImpl(AggressiveInlining)]
        get => start[index];
        [MethodImpl(AggressiveInlining)]
        set => start[index] = value;
    }

    [MethodImpl(AggressiveInlining)]
    public PointerCells<T> From(int index) => new(start + index);
}

/// <summary>A batch of neighbourhoods on the host, with one problem in each vector lane.</summary>
internal static unsafe class HostNeighbourhoods<T, TFamily>
    where T : unmanaged, IVector<T>
    where TFamily : struct, ICorrelation<T, PointerShape>
{
    // Consecutive problems share most of their neighbours, so a thread takes a run of them.
    private const int VectorsPerItem = 8;

    public static void Regress(NeighbourhoodBatch batch, int threads, CancellationToken cancellation)
    {
        NeighbourhoodLayout layout = batch.Layout;
        int count = batch.Count, step = VectorsPerItem * T.Count;
        Workers.Run(Workers.Worth(threads, count * batch.Operations), (count + step - 1) / step, workers =>
        {
            using var buffer = new PinnedBuffer((long)(layout.MemberCells + layout.ResultLength + layout.ScratchCells) * T.Count);
            T* members = (T*)buffer.Start, results = members + layout.MemberCells, scratch = results + layout.ResultLength;
            fixed (double* table = batch.Function.ShapeTable)
            {
                while (workers.TryTake(out long item))
                {
                    for (int first = (int)item * step, end = Math.Min(first + step, count); first < end; first += T.Count)
                    {
                        batch.Gather(first, T.Count, new(members, layout.MemberCells * T.Count));
                        NeighbourhoodRegression<T, PointerCells<T>, PointerShape, TFamily>.Solve(
                            layout, new(table), batch.Jitter, new(members), new(scratch), new(results));
                        batch.Scatter(first, T.Count, new(results, layout.ResultLength * T.Count));
                    }
                }
            }
        }, cancellation);
    }
}
