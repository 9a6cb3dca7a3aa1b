using ILGPU;
using SkGpu.Kernels.Correlations;
using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Devices;

internal struct GradientArguments
{
    /// <summary>In a warped problem, the derivatives of the coordinates by the bends follow the coordinates.</summary>
    public PairGrid Pairs;

    /// <summary>Ω·R, as <see cref="CorrelateArguments.Cells"/>.</summary>
    public ArrayView<double> Weights;

    /// <summary>Receives <see cref="GradientKernel.SumsPerGroup"/> numbers from each group.</summary>
    public ArrayView<double> Sums;

    /// <summary>1 or 0.</summary>
    public int IsWarped, NeedsShapeGradient;
}

/// <summary>The likelihood gradient's sums over pairs. A group takes one input of one tile and segment.</summary>
internal static class GradientKernel
{
    /// <summary>The derivatives by the input's log scale, by its bend, and by the shape.</summary>
    public const int SumsPerGroup = 3;

    public static void SumGradients<TFamily, TTiles>(int firstGroup, GradientArguments job)
        where TFamily : struct, ICorrelation<Scalar, ViewShape>
        where TTiles : struct, ITiles
    {
        TileShape shape = TTiles.Shape;
        ArrayView<double> shared = SharedMemory.Allocate<double>(shape.Threads);
        PairGrid pairs = job.Pairs;
        var table = new ViewShape(pairs.Shape, 0);

        // The inputs vary fastest, so that the groups that read the same weights run together.
        int group = firstGroup + Grid.IdxX, input = group % pairs.Inputs, bendLine = input + job.IsWarped * pairs.Inputs;
        int tile = group / pairs.Inputs / pairs.Segments, start = group / pairs.Inputs % pairs.Segments * pairs.SegmentColumns;
        int end = Math.Min(start + pairs.SegmentColumns, pairs.Columns);

        double byScale = 0, byBend = 0, byShape = 0;
        for (int row = Group.IdxX % shape.Side; row < shape.Rows; row += shape.Side)
        {
            double z = pairs.Points[input * pairs.PointStride + tile * shape.Rows + row];
            double bendGradient = pairs.Points[bendLine * pairs.PointStride + tile * shape.Rows + row];
            for (int column = start + Group.IdxX / shape.Side; column < end; column += shape.Side)
            {
                double weight = job.Weights[(tile * pairs.Columns + column) * shape.Rows + row];
                double h = z - pairs.Design[input * pairs.DesignStride + column];
                double byDistance = weight * TFamily.LogGradient(new(h), table).Value;
                byScale += byDistance * h;
                if (job.IsWarped != 0)
                    byBend += byDistance * (bendGradient - pairs.Design[bendLine * pairs.DesignStride + column]);
                if (job.NeedsShapeGradient != 0)
                    byShape += weight * TFamily.LogShapeGradient(new(h), table).Value;
            }
        }

        byScale = GroupSums.Total(shared, byScale, shape.Threads);
        byBend = GroupSums.Total(shared, byBend, shape.Threads);
        byShape = GroupSums.Total(shared, byShape, shape.Threads);
        if (Group.IdxX == 0)
        {
            job.Sums[SumsPerGroup * group] = byScale;
            job.Sums[SumsPerGroup * group + 1] = byBend;
            job.Sums[SumsPerGroup * group + 2] = byShape;
        }
    }
}
