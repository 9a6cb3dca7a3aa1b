using SkGpu.Kernels.Host;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>A lower triangle W as a whole square, to multiply many vectors at a time. Vectors come one after another.</summary>
internal sealed class Whitening(PanelMatrix triangle, RunContext context)
{
    private readonly double[] rows = Rows(triangle);
    private double[]? transposed;

    public int Order => triangle.Order;

    /// <summary>Row after row, with zeros above the diagonal.</summary>
    public static double[] Rows(PanelMatrix triangle)
    {
        var rows = new double[triangle.Order * triangle.Order];
        for (int row = 0; row < triangle.Order; row++)
            triangle.CopyRow(row, rows.AsSpan(row * triangle.Order));
        return rows;
    }

    /// <summary>Wv for each vector v.</summary>
    public double[] Times(double[] vectors) => Products(vectors, rows);

    /// <summary>Wᵀv for each vector v.</summary>
    public double[] TransposeTimes(double[] vectors) => Products(vectors, transposed ??= Vectors.Transpose(rows, Order));

    /// <summary>The dot product of each vector of <paramref name="a"/> with each of <paramref name="b"/>.</summary>
    public double[] Products(double[] a, double[] b) => context.Device.Host.MultiplyTransposed(a, b, Order, context.Cancellation);
}
