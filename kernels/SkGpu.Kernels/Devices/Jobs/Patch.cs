using ILGPU;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// A rectangle of a matrix over pairs, small enough for one chunk. Its cells are laid out as
/// <see cref="CorrelateArguments.Cells"/>.
/// </summary>
internal readonly record struct Patch(int FirstRow, int Rows, int FirstColumn, int Columns)
{
    // Strips of a triangle are rectangles, so a sixteenth of what this many strips carry lies above the diagonal.
    private const int StripsPerTriangle = 16;

    // A transfer shorter than this costs its latency alone.
    private const int ShortTransfer = 1 << 14;

    /// <summary>
    /// Covers a matrix, or only its lower triangle. Each point brings <paramref name="lines"/> numbers to its patch.
    /// </summary>
    public static IEnumerable<Patch> Cover(DeviceSession session, int rows, int columns, int lines, bool lower)
    {
        int tile = session.Kernels.Shape.Rows, room = session.Limits.TransferLength / 3;
        int width = Math.Clamp(room / Math.Max(tile, lines), 1, columns), height = room / Math.Max(width, lines);
        if (lower)
            height = Math.Min(height, Math.Max(rows / StripsPerTriangle, ShortTransfer / width));
        height = Math.Max(height / tile, 1) * tile;
        for (int row = 0, strip; row < rows; row += strip)
        {
            strip = Math.Min(height, rows - row);
            for (int column = 0, end = lower ? row + strip : columns; column < end; column += Math.Min(width, end - column))
                yield return new(row, strip, column, Math.Min(width, end - column));
        }
    }

    /// <summary>
    /// Where a row of the matrix starts among the patch's cells. Its columns follow at steps of <paramref name="tile"/>.
    /// </summary>
    public int RowStart(int row, int tile) => (row - FirstRow) / tile * Columns * tile + (row - FirstRow) % tile;

    /// <summary>Copies the patch's part of a lower triangle from its cells, in whole panels.</summary>
    public unsafe void Unpack(ReadOnlySpan<double> cells, int tile, PanelMatrix triangle)
    {
        for (int row = FirstRow; row < FirstRow + Rows; row += RowBlock.PanelRows)
        {
            double* line = triangle.Row(row) + (nint)FirstColumn * RowBlock.PanelRows;
            int at = RowStart(row, tile);
            for (int column = 0; column < PanelColumns(row); column++, at += tile, line += RowBlock.PanelRows)
                cells.Slice(at, RowBlock.PanelRows).CopyTo(new Span<double>(line, RowBlock.PanelRows));
        }
    }

    /// <summary>The reverse of <see cref="Unpack"/>, with zeros in all other cells.</summary>
    public unsafe void Pack(PanelMatrix triangle, int tile, Span<double> cells)
    {
        cells.Clear();
        for (int row = FirstRow; row < FirstRow + Rows; row += RowBlock.PanelRows)
        {
            double* line = triangle.Row(row) + (nint)FirstColumn * RowBlock.PanelRows;
            int at = RowStart(row, tile);
            for (int column = 0; column < PanelColumns(row); column++, at += tile, line += RowBlock.PanelRows)
                new Span<double>(line, RowBlock.PanelRows).CopyTo(cells[at..]);
        }
    }

    private int PanelColumns(int row) => Math.Min(Columns, row + RowBlock.PanelRows - FirstColumn);
}

/// <summary>What a kernel over one patch reads: the coordinates of its rows and columns, and the shape table.</summary>
internal sealed class PatchInput
{
    private readonly Patch patch;
    private readonly CorrelationFunction function;
    private readonly BufferRange points, design, table;

    /// <summary>Each point brings <paramref name="layers"/> sets of coordinates.</summary>
    public PatchInput(DeviceSession session, CorrelationFunction function, Patch patch, int layers = 1)
    {
        (this.patch, this.function) = (patch, function);
        Layout = new PairLayout(session, function, patch.Rows, patch.Columns);
        points = Buffer.Add((long)layers * function.Inputs * Layout.PointStride);
        design = Buffer.Add((long)layers * function.Inputs * Layout.DesignStride);
        table = Buffer.Add(function.ShapeTable.Length);
    }

    public PairLayout Layout { get; }

    /// <summary>The upload's layout, to which a job may add.</summary>
    public BufferLayout Buffer { get; } = new();

    public int CellCount => Layout.PointStride * patch.Columns;

    /// <summary>Takes the coordinates of all the matrix's rows and columns, point after point.</summary>
    public void Write(Span<double> staged, ReadOnlySpan<double> rows, ReadOnlySpan<double> columns, int layer = 0)
    {
        int inputs = function.Inputs, pointLength = inputs * Layout.PointStride, designLength = inputs * Layout.DesignStride;
        PairLayout.Transpose(rows.Slice(patch.FirstRow * inputs, patch.Rows * inputs), inputs,
            points.Of(staged).Slice(layer * pointLength, pointLength));
        PairLayout.Transpose(
            columns.Slice(patch.FirstColumn * inputs, patch.Columns * inputs), inputs,
            design.Of(staged).Slice(layer * designLength, designLength));
        function.ShapeTable.CopyTo(table.Of(staged));
    }

    /// <summary>Launches the correlations of the patch, and returns its pairs for further kernels.</summary>
    public PairGrid Correlate(
        DeviceSession session, Channel channel, ArrayView<double> uploaded, CellUse use, ArrayView<double> cells)
    {
        CorrelateArguments arguments = Layout.Arguments(points.Of(uploaded), design.Of(uploaded), table.Of(uploaded));
        (arguments.Use, arguments.Cells) = (use, cells);
        channel.Launch(session.Kernels[function.Family].Correlate, Layout.Groups, Layout.OperationsPerGroup, arguments);
        return arguments.Pairs;
    }
}
