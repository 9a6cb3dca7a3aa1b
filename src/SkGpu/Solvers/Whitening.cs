using SkGpu.Kernels.Host;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>A lower triangle W as a whole square, to multiply many vectors at a time. Vectors come one after another.</summary>
internal sealed class Whitening(PanelMatrix triangle, RunContext context)
{
    private double[]? transposed;

    public int Order => triangle.Order;

    private double[] Whole => field ??= Rows(triangle);

    /// <summary>Row after row, with zeros above the diagonal.</summary>
    public static double[] Rows(PanelMatrix triangle)
    {
        var rows = new double[triangle.Order * triangle.Order];
        for (int row = 0; row < triangle.Order; row++)
            triangle.CopyRow(row, rows.AsSpan(row * triangle.Order));
        return rows;
    }

    /// <summary>Wv for each vector v.</summary>
    public double[] Times(double[] vectors) => Products(vectors, Whole);

    /// <summary>Wᵀv for each vector v.</summary>
    public double[] TransposeTimes(double[] vectors) => Products(vectors, transposed ??= Vectors.Transpose(Whole, Order));

    /// <summary>Σ (Wv)(Wv)ᵀ over the vectors.</summary>
    public double[] OuterProducts(double[] vectors)
    {
        double[] whitened = Multiply(Whole, vectors, Order, ProductShape.OfLower);
        return Multiply(whitened, whitened, vectors.Length / Order, ProductShape.Symmetric);
    }

    /// <summary>
    /// WᵀSW and WᵀSMSW in their first <paramref name="count"/> rows and columns, for a symmetric M. The diagonal S is 1 in those
    /// rows, and −1 beyond.
    /// </summary>
    public (double[] Plain, double[] Around) SignedProducts(double[] symmetric, int count)
    {
        double[] upper = (transposed ??= Vectors.Transpose(Whole, Order))[..(count * Order)], signed = [.. upper];
        for (int row = 0; row < count; row++)
        {
            foreach (ref double value in signed.AsSpan(row * Order + count, Order - count))
                value = -value;
        }
        const ProductShape Square = ProductShape.OfUpper | ProductShape.Symmetric;
        double[] half = Multiply(signed, symmetric, Order, ProductShape.OfUpper);
        return (Multiply(signed, upper, Order, Square), Multiply(signed, half, Order, Square));
    }

    /// <summary>The dot product of each vector of <paramref name="a"/> with each of <paramref name="b"/>.</summary>
    public double[] Products(double[] a, double[] b) => Multiply(a, b, Order, ProductShape.General);

    private double[] Multiply(double[] a, double[] b, int depth, ProductShape shape) =>
        context.Device.Host.MultiplyTransposed(a, b, depth, shape, context.Cancellation);
}
