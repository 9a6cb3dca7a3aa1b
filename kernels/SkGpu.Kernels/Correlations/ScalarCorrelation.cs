using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Correlations;

/// <summary>A family's formulas one number at a time, for code outside the hot loops.</summary>
internal abstract class ScalarCorrelation(double scaleFactor, double thetaPower)
{
    public static IFamilyVisitor<Scalar, ArrayShape, ScalarCorrelation> Factory { get; } = new Visitor();

    /// <summary>The scale s that turns an input into the family's coordinate z = s·x.</summary>
    public double ScaleOf(double theta) => scaleFactor * (thetaPower == 0.5 ? Math.Sqrt(theta) : Math.Pow(theta, thetaPower));

    public double ThetaOf(double scale) => Math.Pow(scale / scaleFactor, 1 / thetaPower);

    /// <summary>The scaled distance at which the correlation is ½, to about three digits. It makes families comparable.</summary>
    public double HalfDistance(double[] shapeTable)
    {
        double near = 1e-9, far = 10;
        for (int step = 0; step < 16; step++)
        {
            double middle = Math.Sqrt(near * far);
            (near, far) = Between([middle], [0], shapeTable) > 0.5 ? (middle, far) : (near, middle);
        }
        return near;
    }

    /// <summary>The correlation of two points in scaled coordinates.</summary>
    public abstract double Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b, double[] shapeTable);

    /// <summary>∂ ln R / ∂h for one input.</summary>
    public abstract double LogGradient(double h, double[] shapeTable);

    private sealed class Visitor : IFamilyVisitor<Scalar, ArrayShape, ScalarCorrelation>
    {
        public ScalarCorrelation Visit<TFamily>()
            where TFamily : struct, ICorrelation<Scalar, ArrayShape> => new Of<TFamily>();
    }

    private sealed class Of<TFamily>() : ScalarCorrelation(TFamily.ScaleFactor, TFamily.ThetaPower)
        where TFamily : struct, ICorrelation<Scalar, ArrayShape>
    {
        public override double Between(ReadOnlySpan<double> a, ReadOnlySpan<double> b, double[] shapeTable)
        {
            Scalar sum = new(0), product = new(1);
            for (int i = 0; i < a.Length; i++)
                TFamily.Include(new(a[i] - b[i]), new(shapeTable), ref sum, ref product);
            return TFamily.Finish(sum, product).Value;
        }

        public override double LogGradient(double h, double[] shapeTable) => TFamily.LogGradient(new(h), new(shapeTable)).Value;
    }
}

internal readonly struct ArrayShape(double[] table) : IShape
{
    public double At(int index) => table[index];
}
