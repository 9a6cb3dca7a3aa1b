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
        Patch[] patches = [.. Patch.Cover(session, columnCount, rowCount, inputs, lower: false)];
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

    /// <summary>The lower triangle of R for each of a batch.</summary>
    public static void Triangles(DeviceSession session, IReadOnlyList<PlacedMatrix> batch)
    {
        (PlacedMatrix Matrix, Patch Patch)[] work = PlacedMatrix.Cover(session, batch);
        session.Stream(
            work.Length,
            (chunk, channel) => Start(session, channel, work[chunk].Matrix.Function, work[chunk].Patch, work[chunk].Matrix.Scaled,
                work[chunk].Matrix.Scaled),
            (chunk, cells) => work[chunk].Patch.Unpack(cells, session.Kernels.Shape.Rows, work[chunk].Matrix.Triangle));
    }

    private static void Start(
        DeviceSession session, Channel channel, CorrelationFunction function, Patch patch, ReadOnlySpan<double> rows,
        ReadOnlySpan<double> columns)
    {
        var input = new PatchInput(session, function, patch);
        input.Write(channel.Stage(input.Buffer.Length), rows, columns);
        ArrayView<double> cells = channel.Scratch(input.CellCount);
        input.Correlate(session, channel, channel.Upload(), CellUse.Store, cells);
        channel.Download(cells);
    }
}
