using ILGPU;

namespace SkGpu.Kernels.Devices;

/// <summary>
/// The Cholesky factor of a 4 × 4 block, in registers. Its diagonal is kept as reciprocals. That of a pivot that fails is NaN,
/// which spreads through its own matrix alone.
/// </summary>
internal readonly struct DiagonalBlock(Quad<double> reciprocals, Quad<double> left, double db, double dc)
{
    public const int Length = 10;

    /// <summary>The four reciprocals come first.</summary>
    public static DiagonalBlock Load(ArrayView<double> source, int at) =>
        new(Quad<double>.Load(source, at, 1), Quad<double>.Load(source, at + 4, 1), source[at + 8], source[at + 9]);

    /// <summary>Factors the block that starts at this place on a matrix's diagonal.</summary>
    public static DiagonalBlock Factor(MatrixBatch batch, ArrayView<double> slab, int corner)
    {
        const int Step = MatrixBatch.RowStep;
        int at = batch.At(corner, corner);
        Quad<double> first = Quad<double>.Load(slab, at, Step), second = Quad<double>.Load(slab, at + batch.Stride, Step);
        Quad<double> third = Quad<double>.Load(slab, at + 2 * batch.Stride, Step);
        double last = slab[at + 3 * batch.Stride + 3 * Step];

        // The rows and columns are a, b, c and d.
        double a = InverseRoot(first.A), ba = first.B * a, ca = first.C * a, da = first.D * a;
        double b = InverseRoot(second.B - ba * ba), cb = (second.C - ca * ba) * b, db = (second.D - da * ba) * b;
        double c = InverseRoot(third.C - ca * ca - cb * cb), dc = (third.D - da * ca - db * cb) * c;
        double d = InverseRoot(last - da * da - db * db - dc * dc);
        return new(new(a, b, c, d), new(ba, ca, da, cb), db, dc);
    }

    public void Store(ArrayView<double> target, int at)
    {
        reciprocals.Store(target, at, 1);
        left.Store(target, at + 4, 1);
        target[at + 8] = db;
        target[at + 9] = dc;
    }

    /// <summary>Divides a row by the transposed factor.</summary>
    public Quad<double> Substitute(Quad<double> row)
    {
        double a = row.A * reciprocals.A;
        double b = (row.B - a * left.A) * reciprocals.B;
        double c = (row.C - a * left.B - b * left.D) * reciprocals.C;
        double d = (row.D - a * left.C - b * db - c * dc) * reciprocals.D;
        return new(a, b, c, d);
    }

    private static double InverseRoot(double pivot) =>
        pivot > Jitter.SmallestPivot & pivot <= double.MaxValue ? 1 / Math.Sqrt(pivot) : double.NaN;
}
