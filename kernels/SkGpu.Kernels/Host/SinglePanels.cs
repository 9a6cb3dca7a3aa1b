using SkGpu.Kernels.Lanes;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>A lower triangle rounded to floats, in panels of eight rows, each as wide as its last row.</summary>
internal sealed unsafe class SinglePanels : IDisposable
{
    private readonly PinnedBuffer buffer;

    public SinglePanels(PanelMatrix matrix)
    {
        Order = matrix.Order;
        buffer = new PinnedBuffer(Offset(WholePanels(Order)) / 2, pooled: false);
        for (int row = 0; row < Order; row += PanelRows)
        {
            double* source = matrix.Row(row);
            float* target = Panel(row);
            for (int at = 0; at < (row + PanelRows) * PanelRows; at++)
                target[at] = Math.Abs(source[at]) < Constants.NegligibleSingle ? 0 : (float)source[at];
        }
        GC.KeepAlive(matrix);
    }

    public int Order { get; }

    public float* Panel(int firstRow) => (float*)buffer.Start + Offset(firstRow);

    public void Dispose() => buffer.Dispose();

    private static long Offset(long firstRow) => firstRow * (firstRow + PanelRows) / 2;
}
