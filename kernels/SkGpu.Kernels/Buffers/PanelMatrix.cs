using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>
/// A triangular matrix stored as <see cref="RowBlock"/>s, each as wide as its longest row. It starts uninitialised.
/// </summary>
internal sealed unsafe class PanelMatrix : IDisposable
{
    private readonly PinnedBuffer buffer;
    private readonly RowBlock[] blocks;

    // Padding rows go before the first block, which is the cheapest, and not after the last, which is the dearest.
    private readonly int lead;

    public PanelMatrix(int order, bool pooled, bool upper = false)
    {
        Order = order;
        int padded = WholePanels(order);
        blocks = new RowBlock[(padded + Rows - 1) / Rows];
        lead = blocks.Length * Rows - padded;
        int FirstColumn(int block) => upper ? Math.Max(block * Rows - lead, 0) : 0;
        long Width(int block) => upper ? padded - FirstColumn(block) : (block + 1) * Rows - lead;

        long length = 0;
        for (int block = 0; block < blocks.Length; block++)
            length += Width(block) * Rows;
        buffer = new PinnedBuffer(length, pooled);
        double* next = buffer.Start;
        for (int block = 0; block < blocks.Length; next += Width(block++) * Rows)
            blocks[block] = new(next - FirstColumn(block) * PanelRows, (nint)Width(block) * PanelRows, block * Rows - lead);
    }

    public int Order { get; }

    public int BlockCount => blocks.Length;

    /// <summary>All that is stored, padding included.</summary>
    public Span<double> Storage => buffer.Span;

    /// <summary>An element inside the triangle.</summary>
    public ref double this[int row, int column] => ref blocks[BlockOf(row)][row, column];

    /// <summary>The most memory that a matrix of this order takes.</summary>
    public static long Bytes(long order) => (order + 2 * Rows) * (order + 2 * Rows) / 2 * sizeof(double);

    public RowBlock Block(int block) => blocks[block];

    public int BlockOf(int row) => (row + lead) / Rows;

    /// <summary>The row's column 0. For a multiple of eight, this is the start of a panel.</summary>
    public double* Row(int row) => blocks[BlockOf(row)].Row(row);

    /// <summary>Copies a row of a lower-triangular matrix, up to and including the diagonal.</summary>
    public void CopyRow(int row, Span<double> target)
    {
        blocks[BlockOf(row)].CopyRow(row, target[..(row + 1)]);
        GC.KeepAlive(this);
    }

    public void Dispose() => buffer.Dispose();
}
