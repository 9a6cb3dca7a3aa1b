using System.Numerics;
using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

/// <summary>A shape table in global memory. All threads read the same word, so each read is one broadcast.</summary>
internal readonly struct ViewShape(ArrayView<double> table, int start) : IShape
{
    public double At(int index) => table[start + index];
}

/// <summary>
/// Every pair of some points with some design points. A group takes one tile of points and one segment of the design.
/// </summary>
internal struct PairGrid<T>
    where T : unmanaged
{
    /// <summary>
    /// Scaled coordinates, input after input. Each input is padded to its stride, a whole number of tiles or steps.
    /// </summary>
    public ArrayView<T> Points, Design;

    public ArrayView<double> Shape;

    public int PointStride, DesignStride, Inputs;

    /// <summary>The number of design points.</summary>
    public int Columns;

    public int Segments, SegmentColumns;
}

/// <summary>What <see cref="CorrelateKernel"/> does with a pair's cell.</summary>
internal enum CellUse { None, Store, StoreSingle }

internal struct CorrelateArguments<T>
    where T : unmanaged
{
    public PairGrid<T> Pairs;

    public CellUse Use;

    /// <summary>Tile after tile, each of <see cref="Width"/> columns of one value a point.</summary>
    public ArrayView<T> Cells;

    public ArrayView<float> SingleCells;

    /// <summary>Columns past the design get the trend functions, which follow the points' coordinates, and then zeros.</summary>
    public int Width, TrendCount;

    /// <summary>1 to write each segment's weighted sum for each point to <see cref="Sums"/>, or else 0.</summary>
    public int IsSummed;

    /// <summary>Padded with zeros to the design's stride.</summary>
    public ArrayView<T> Weights;

    public ArrayView<double> Sums;
}

/// <summary>
/// Correlations in tiles: the assembly, the fused mean, and the cross-correlations of the MSE. Coordinates are staged in shared
/// memory, and each thread keeps 4 × 2 pairs in registers. What becomes of them is chosen by branches that the whole launch
/// takes alike, so that a family is compiled once for each precision.
/// </summary>
internal static class CorrelateKernel
{
    private const int StagedInputs = 16;

    public static void Correlate<TFamily, TTiles>(int firstGroup, CorrelateArguments<double> job)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
        where TTiles : struct, ITiles => Run<double, Scalar, FromDouble, TFamily, TTiles>(firstGroup, job);

    /// <summary>Its only doubles add up the threads' sums, after the loop over pairs.</summary>
    public static void CorrelateSingle<TFamily, TTiles>(int firstGroup, CorrelateArguments<float> job)
        where TFamily : struct, ICorrelation<SingleScalar, ViewShape>
        where TTiles : struct, ITiles => Run<float, SingleScalar, FromSingle, TFamily, TTiles>(firstGroup, job);

    private static void Run<T, TLane, TWiden, TFamily, TTiles>(int firstGroup, CorrelateArguments<T> job)
        where T : unmanaged, INumberBase<T>
        where TLane : struct, IScalar<TLane, T>
        where TWiden : struct, IWiden<T>
        where TFamily : struct, ICorrelation<TLane, ViewShape>
        where TTiles : struct, ITiles
    {
        TileShape shape = TTiles.Shape;
        ArrayView<T> points = SharedMemory.Allocate<T>(StagedInputs * shape.Rows);
        ArrayView<T> design = SharedMemory.Allocate<T>(StagedInputs * shape.Columns);
        ArrayView<T> weights = SharedMemory.Allocate<T>(shape.Columns);
        PairGrid<T> pairs = job.Pairs;
        var table = new ViewShape(pairs.Shape, 0);
        int x = Group.IdxX % shape.Side, y = Group.IdxX / shape.Side, group = firstGroup + Grid.IdxX;
        int tile = group / pairs.Segments, segment = group % pairs.Segments;
        int start = segment * pairs.SegmentColumns, end = Math.Min(start + pairs.SegmentColumns, pairs.Columns);

        Quad<T> total = Quad<T>.Zero;
        for (int column = start; column < end; column += shape.Columns)
        {
            FourPairs<T, TLane, TFamily> near = FourPairs<T, TLane, TFamily>.Empty, far = near;
            for (int input = 0; input < pairs.Inputs; input += StagedInputs)
            {
                int inputs = Math.Min(StagedInputs, pairs.Inputs - input);
                int newPoints = column == start | pairs.Inputs > StagedInputs ? inputs : 0;
                Group.Barrier();
                Stage(points, shape.Rows, newPoints, pairs.Points, input * pairs.PointStride + tile * shape.Rows,
                    pairs.PointStride, shape);
                Stage(design, shape.Columns, inputs, pairs.Design, input * pairs.DesignStride + column, pairs.DesignStride,
                    shape);
                Stage(weights, shape.Columns, job.IsSummed, job.Weights, column, 0, shape);
                Group.Barrier();
                for (int staged = 0; staged < inputs; staged++)
                {
                    var z = Quad<T>.Load(points, staged * shape.Rows + x, shape.Side);
                    near.Include(z, design[staged * shape.Columns + y], table);
                    far.Include(z, design[staged * shape.Columns + y + shape.Side], table);
                }
            }

            Quad<T> first = near.Finish(), second = far.Finish();
            if (job.IsSummed != 0)
                total = total.Add(weights[y], first).Add(weights[y + shape.Side], second);
            if (column + y < end)
                Put<T, TLane>(job, first, (tile * job.Width + column + y) * shape.Rows + x, shape.Side);
            if (column + y + shape.Side < end)
                Put<T, TLane>(job, second, (tile * job.Width + column + y + shape.Side) * shape.Rows + x, shape.Side);
        }

        for (int term = y; segment == 0 & pairs.Columns + term < job.Width; term += shape.Side)
        {
            Quad<T> values = Quad<T>.Zero;
            int at = (pairs.Inputs + term) * pairs.PointStride + tile * shape.Rows + x;
            if (term < job.TrendCount)
                values = Quad<T>.Load(pairs.Points, at, shape.Side);
            Put<T, TLane>(job, values, (tile * job.Width + pairs.Columns + term) * shape.Rows + x, shape.Side);
        }
        if (job.IsSummed != 0)
        {
            Group.Barrier();
            total.Store(points, y * shape.Rows + x, shape.Side);
            GroupSums.ByRow<T, TWiden>(points, shape, job.Sums, segment * pairs.PointStride + tile * shape.Rows);
        }
    }

    /// <summary>
    /// The group copies some lines of a matrix into shared memory, with neighbouring threads on neighbouring words.
    /// </summary>
    private static void Stage<T>(
        ArrayView<T> shared, int length, int lines, ArrayView<T> source, int at, int stride, TileShape shape)
        where T : unmanaged
    {
        // The length is a power of two. ILGPU would make a full division of the remainder.
        for (int cell = Group.IdxX; cell < lines * length; cell += shape.Threads)
            shared[cell] = source[at + cell / length * stride + (cell & (length - 1))];
    }

    private static void Put<T, TLane>(CorrelateArguments<T> job, Quad<T> values, int at, int step)
        where T : unmanaged, INumberBase<T>
        where TLane : struct, IScalar<TLane, T>
    {
        if (job.Use == CellUse.Store)
            values.Store(job.Cells, at, step);
        if (job.Use == CellUse.StoreSingle)
        {
            var narrow = new Quad<float>(
                TLane.ToSingle(values.A), TLane.ToSingle(values.B), TLane.ToSingle(values.C), TLane.ToSingle(values.D));
            narrow.Store(job.SingleCells, at, step);
        }
    }
}
