using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>One problem's cells in global memory. A warp's problems are interleaved, so that every access is coalesced.</summary>
internal readonly struct ViewCells(ArrayView<double> view, int start) : ICells<Scalar, ViewCells>
{
    public const int Lanes = 32;

    public Scalar this[int index]
    {
        get => new(view[start + index * Lanes]);
        set => view[start + index * Lanes] = value.Value;
    }

    public static ViewCells Of(ArrayView<double> view, int problem, int cells) =>
        new(view, problem / Lanes * Lanes * cells + problem % Lanes);

    public ViewCells From(int index) => new(view, start + index * Lanes);
}

internal struct NeighbourhoodArguments
{
    public ArrayView<double> Members, Scratch, Results, Shape;

    public NeighbourhoodLayout Layout;

    public int Count;

    public double Jitter;
}

/// <summary>One thread a neighbourhood. All threads take the same path, and none waits for another.</summary>
internal static class NeighbourhoodKernel
{
    /// <summary>One warp, so that a few thousand problems reach every multiprocessor.</summary>
    public const int MostThreads = ViewCells.Lanes;

    public static void Regress<TFamily>(int firstGroup, NeighbourhoodArguments job)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
    {
        int problem = (firstGroup + Grid.IdxX) * Group.DimX + Group.IdxX;
        if (problem >= job.Count)
            return;
        NeighbourhoodLayout layout = job.Layout;
        NeighbourhoodRegression<Scalar, ViewCells, ViewShape, TFamily>.Solve(
            layout,
            new(job.Shape, 0),
            job.Jitter,
            ViewCells.Of(job.Members, problem, layout.MemberCells),
            ViewCells.Of(job.Scratch, problem, layout.ScratchCells),
            ViewCells.Of(job.Results, problem, layout.ResultLength));
    }
}
