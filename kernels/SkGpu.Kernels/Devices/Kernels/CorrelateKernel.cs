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
internal struct PairGrid
{
    /// <summary>
    /// Scaled coordinates, input after input. Each input is padded to its stride, a whole number of tiles or steps.
    /// </summary>
    public ArrayView<double> Points, Design;

    public ArrayView<double> Shape;

    public int PointStride, DesignStride, Inputs;

    /// <summary>The number of design points.</summary>
    public int Columns;

    public int Segments, SegmentColumns;
}

/// <summary>What <see cref="CorrelateKernel"/> does with a pair's cell.</summary>
internal enum CellUse { None, Store, StoreSingle }

internal struct CorrelateArguments
{
    public PairGrid Pairs;

    public CellUse Use;

    /// <summary>Tile after tile, each of <see cref="Width"/> columns of one value a point.</summary>
    public ArrayView<double> Cells;

    public ArrayView<float> SingleCells;

    /// <summary>Columns past the design get the trend functions, which follow the points' coordinates, and then zeros.</summary>
    public int Width, TrendCount;

    /// <summary>1 to write each segment's weighted sum for each point to <see cref="Sums"/>, or else 0.</summary>
    public int IsSummed;

    /// <summary>Padded with zeros to the design's stride.</summary>
    public ArrayView<double> Weights;

    public ArrayView<double> Sums;
}

/// <summary>
/// Correlations in tiles: the assembly, the fused mean, and the cross-correlations of the MSE. Coordinates are staged in shared
/// memory, and each thread keeps 4 × 2 pairs in registers. What becomes of them is chosen by branches that the whole launch
/// takes alike, so that a family is compiled once.
/// </summary>
internal static class CorrelateKernel
{
    private const int StagedInputs = 16;

    public static void Correlate<TFamily, TTiles>(int firstGroup, CorrelateArguments job)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
        where TTiles : struct, ITiles
    {
        TileShape shape = TTiles.Shape;
        ArrayView<double> points = SharedMemory.Allocate<double>(StagedInputs * shape.Rows);
        ArrayView<double> design = SharedMemory.Allocate<double>(StagedInputs * shape.Columns);
        ArrayView<double> weights = SharedMemory.Allocate<double>(shape.Columns);
        PairGrid pairs = job.Pairs;
        var table = new ViewShape(pairs.Shape, 0);
        int x = Group.IdxX % shape.Side, y = Group.IdxX / shape.Side, group = firstGroup + Grid.IdxX;
        int tile = group / pairs.Segments, segment = group % pairs.Segments;
        int start = segment * pairs.SegmentColumns, end = Math.Min(start + pairs.SegmentColumns, pairs.Columns);

        Quad<double> total = Quad<double>.Zero;
        for (int column = start; column < end; column += shape.Columns)
        {
            FourPairs<TFamily> near = FourPairs<TFamily>.Empty, far = FourPairs<TFamily>.Empty;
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
                    var z = Quad<double>.Load(points, staged * shape.Rows + x, shape.Side);
                    near.Include(z, design[staged * shape.Columns + y], table);
                    far.Include(z, design[staged * shape.Columns + y + shape.Side], table);
                }
            }

            Quad<double> first = near.Finish(), second = far.Finish();
            if (job.IsSummed != 0)
                total = total.Add(weights[y], first).Add(weights[y + shape.Side], second);
            if (column + y < end)
                Put(job, first, (tile * job.Width + column + y) * shape.Rows + x, shape.Side);
            if (column + y + shape.Side < end)
                Put(job, second, (tile * job.Width + column + y + shape.Side) * shape.Rows + x, shape.Side);
        }

        for (int term = y; segment == 0 & pairs.Columns + term < job.Width; term += shape.Side)
        {
            Quad<double> values = Quad<double>.Zero;
            int at = (pairs.Inputs + term) * pairs.PointStride + tile * shape.Rows + x;
            if (term < job.TrendCount)
                values = Quad<double>.Load(pairs.Points, at, shape.Side);
            Put(job, values, (tile * job.Width + pairs.Columns + term) * shape.Rows + x, shape.Side);
        }
        if (job.IsSummed != 0)
        {
            Group.Barrier();
            total.Store(points, y * shape.Rows + x, shape.Side);
            GroupSums.ByRow<double, FromDouble>(points, shape, job.Sums, segment * pairs.PointStride + tile * shape.Rows);
        }
    }

    /// <summary>
    /// The group copies some lines of a matrix into shared memory, with neighbouring threads on neighbouring words.
    /// </summary>
    private static void Stage(
        ArrayView<double> shared, int length, int lines, ArrayView<double> source, int at, int stride, TileShape shape)
    {
        // The length is a power of two. ILGPU would make a full division of the remainder.
        for (int cell = Group.IdxX; cell < lines * length; cell += shape.Threads)
            shared[cell] = source[at + cell / length * stride + (cell & (length - 1))];
    }

    private static void Put(CorrelateArguments job, Quad<double> values, int at, int step)
    {
        if (job.Use == CellUse.Store)
            values.Store(job.Cells, at, step);
        if (job.Use == CellUse.StoreSingle)
            Narrow(values).Store(job.SingleCells, at, step);
    }

    private static Quad<float> Narrow(Quad<double> x) => new(Narrow(x.A), Narrow(x.B), Narrow(x.C), Narrow(x.D));

    /// <summary>Rounds a factor of the single-precision product.</summary>
    public static float Narrow(double value) => Math.Abs(value) < Constants.NegligibleSingle ? 0 : (float)value;
}
