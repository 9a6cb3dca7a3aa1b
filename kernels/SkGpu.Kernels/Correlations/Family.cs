using SkGpu.Kernels.Lanes;

namespace SkGpu.Kernels.Correlations;

internal enum Family { Gaussian, Exponential, Triangular, Cubic, PowerExponential, Matern, Matern32, Matern52 }

internal static class FamilyExtensions
{
    /// <summary>The one place that turns a family's name into its type.</summary>
    public static TResult Accept<T, TShape, TResult>(this Family family, IFamilyVisitor<T, TShape, TResult> visitor)
        where T : struct, ILane<T>
        where TShape : struct, IShape => family switch
        {
            Family.Gaussian => visitor.Visit<Gaussian<T, TShape>>(),
            Family.Exponential => visitor.Visit<Exponential<T, TShape>>(),
            Family.Triangular => visitor.Visit<Triangular<T, TShape>>(),
            Family.Cubic => visitor.Visit<Cubic<T, TShape>>(),
            Family.PowerExponential => visitor.Visit<PowerExponential<T, TShape>>(),
            Family.Matern => visitor.Visit<Matern<T, TShape>>(),
            Family.Matern32 => visitor.Visit<Matern32<T, TShape>>(),
            Family.Matern52 => visitor.Visit<Matern52<T, TShape>>(),
            _ => throw new ArgumentOutOfRangeException(nameof(family)),
        };

    public static bool HasShape(this Family family) => family is Family.PowerExponential or Family.Matern;

    /// <summary>What the family's formulas read through <see cref="IShape"/>.</summary>
    public static double[] ShapeTable(this Family family, double shape) =>
        family == Family.Matern ? MaternMixture.Table(shape) : [shape];

    public static ScalarCorrelation Scalar(this Family family) => family.Accept(ScalarCorrelation.Factory);
}
