namespace SkGpu.Kernels.Devices;

/// <summary>
/// A rectangle of a matrix over pairs, small enough for one chunk. Its cells are laid out as
/// <see cref="CorrelateArguments{T}.Cells"/>.
/// </summary>
internal readonly record struct Patch(int FirstRow, int Rows, int FirstColumn, int Columns)
{
    /// <summary>Covers a matrix. Each point brings <paramref name="lines"/> numbers to its patch.</summary>
    public static IEnumerable<Patch> Cover(DeviceSession session, int rows, int columns, int lines)
    {
        int tile = session.Kernels.Shape.Rows, room = session.Limits.TransferLength / 3;
        int width = Math.Clamp(room / Math.Max(tile, lines), 1, columns);
        int height = Math.Max(room / Math.Max(width, lines) / tile, 1) * tile;
        for (int row = 0, strip; row < rows; row += strip)
        {
            strip = Math.Min(height, rows - row);
            for (int column = 0; column < columns; column += Math.Min(width, columns - column))
                yield return new(row, strip, column, Math.Min(width, columns - column));
        }
    }

    /// <summary>
    /// Where a row of the matrix starts among the patch's cells. Its columns follow at steps of <paramref name="tile"/>.
    /// </summary>
    public int RowStart(int row, int tile) => (row - FirstRow) / tile * Columns * tile + (row - FirstRow) % tile;
}
