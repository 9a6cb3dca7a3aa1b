using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>Assembles correlation matrices on a device, a patch at a time, and brings them to the host.</summary>
internal static unsafe class AssemblyJob
{
    /// <summary>A whole matrix, row after row.</summary>
    public static void Rectangle(
        DeviceSession session, CorrelationFunction function, double* rows, int rowCount, double* columns, int columnCount,
        double* result)
    {
        // The kernel's fastest index is its row, so it assembles the transpose.
        int tile = session.Kernels.Shape.Rows, inputs = function.Inputs;
        Patch[] patches = [.. Patch.Cover(session, columnCount, rowCount, inputs)];
        session.Stream(
            patches.Length,
            (chunk, channel) => Start(
                session, channel, function, patches[chunk], new(columns, columnCount * inputs), new(rows, rowCount * inputs)),
            (chunk, cells) =>
            {
                Patch patch = patches[chunk];
                for (int first = patch.FirstRow, end = first + patch.Rows; first < end; first += tile)
                {
                    for (int line = 0, length = Math.Min(tile, end - first); line < patch.Columns; line++)
                    {
                        var target = new Span<double>(result + (long)(patch.FirstColumn + line) * columnCount + first, length);
                        cells.Slice(patch.RowStart(first, tile) + line * tile, length).CopyTo(target);
                    }
                }
            });
    }

    private static void Start(
        DeviceSession session, Channel channel, CorrelationFunction function, Patch patch, ReadOnlySpan<double> rows,
        ReadOnlySpan<double> columns)
    {
        int inputs = function.Inputs;
        var layout = new PairLayout(session, function, patch.Rows, patch.Columns);
        var buffer = new BufferLayout();
        BufferRange points = buffer.Add((long)inputs * layout.PointStride);
        BufferRange design = buffer.Add((long)inputs * layout.DesignStride);
        BufferRange table = buffer.Add(function.ShapeTable.Length);
        Span<double> staged = channel.Stage(buffer.Length);
        PairLayout.Transpose(rows.Slice(patch.FirstRow * inputs, patch.Rows * inputs), inputs, points.Of(staged));
        PairLayout.Transpose(columns.Slice(patch.FirstColumn * inputs, patch.Columns * inputs), inputs, design.Of(staged));
        function.ShapeTable.CopyTo(table.Of(staged));

        ArrayView<double> uploaded = channel.Upload(), cells = channel.Scratch(layout.PointStride * patch.Columns);
        CorrelateArguments<double> arguments = layout.Arguments(points.Of(uploaded), design.Of(uploaded), table.Of(uploaded));
        channel.Launch(session.Kernels[function.Family].Correlate, layout.Groups, layout.OperationsPerGroup,
            arguments with { Use = CellUse.Store, Cells = cells });
        channel.Download(cells);
    }
}
