using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>How the pairs of some points with some design points are padded, and shared among groups.</summary>
internal readonly struct PairLayout
{
    public PairLayout(DeviceSession session, CorrelationFunction function, int points, int columns, bool isSingle = false)
    {
        TileShape shape = session.Kernels.Shape;
        (Inputs, Columns, Tiles) = (function.Inputs, columns, TileShape.Steps(points, shape.Rows));
        (PointStride, DesignStride) = (Tiles * shape.Rows, TileShape.RoundUp(columns, shape.Columns));

        // Segments depend on the model alone, so that a point's sum does not depend on its batch.
        double perColumn = shape.Rows * Cost.Pair(function);
        int affordable = (int)(session.Limits.OperationsPerGroup / perColumn) / shape.Columns * shape.Columns;
        int most = isSingle ? Math.Min(DesignStride, RoundedDesign.TermsInFloats * shape.Side) : DesignStride;
        SegmentColumns = Math.Clamp(affordable, shape.Columns, most);
        Segments = TileShape.Steps(columns, SegmentColumns);
        OperationsPerGroup = perColumn * SegmentColumns;
    }

    public int Inputs { get; }

    public int Columns { get; }

    public int Tiles { get; }

    public int PointStride { get; }

    public int DesignStride { get; }

    public int SegmentColumns { get; }

    public int Segments { get; }

    public int Groups => Tiles * Segments;

    public double OperationsPerGroup { get; }

    /// <summary>Turns coordinates given point after point into lines of one input each, padded with zeros.</summary>
    public static void Transpose<T>(ReadOnlySpan<T> points, int inputs, Span<T> lines)
    {
        int count = points.Length / inputs, stride = lines.Length / inputs;
        for (int input = 0; input < inputs; input++)
        {
            Span<T> line = lines.Slice(input * stride, stride);
            for (int point = 0; point < count; point++)
                line[point] = points[point * inputs + input];
            line[count..].Clear();
        }
    }

    /// <summary>Arguments that neither store nor sum. The views that a launch does not use must still be valid ones.</summary>
    public CorrelateArguments<T> Arguments<T>(ArrayView<T> points, ArrayView<T> design, ArrayView<double> table)
        where T : unmanaged => new()
        {
            Pairs = new()
            {
                Points = points,
                Design = design,
                Shape = table,
                PointStride = PointStride,
                DesignStride = DesignStride,
                Inputs = Inputs,
                Columns = Columns,
                Segments = Segments,
                SegmentColumns = SegmentColumns,
            },
            Width = Columns,
            Cells = design,
            SingleCells = table.Cast<float>(),
            Weights = design,
            Sums = table,
        };
}
