using System.Runtime.CompilerServices;
using SkGpu.Kernels.Lanes;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SkGpu.Kernels.Correlations;

/// <summary>
/// Matérn of any order ν, with h = x/θ, as the mixture of Gaussians that <see cref="MaternMixture"/> tabulates.
/// </summary>
internal readonly struct Matern<T, TShape> : ICorrelation<T, TShape>
    where T : struct, ILane<T>
    where TShape : struct, IShape
{
    public static double ScaleFactor => 1;

    public static double ThetaPower => -1;

    [MethodImpl(AggressiveInlining)]
    public static void Include(T h, TShape shape, ref T sum, ref T product) => product *= Mix(h, shape, MaternMixture.Value);

    [MethodImpl(AggressiveInlining)]
    public static T Finish(T sum, T product) => T.Max(product, T.Of(Constants.Negligible));

    [MethodImpl(AggressiveInlining)]
    public static T LogGradient(T h, TShape shape) => T.Of(-2) * h * Relative(h, shape, MaternMixture.Gradient);

    [MethodImpl(AggressiveInlining)]
    public static T LogShapeGradient(T h, TShape shape) => Relative(h, shape, MaternMixture.ShapeGradient);

    private static T Relative(T h, TShape shape, int column) =>
        Mix(h, shape, column) / T.Max(Mix(h, shape, MaternMixture.Value), T.Of(Constants.Negligible));

    /// <summary>Σ w·exp(−h²/u) over the nodes u, with w from one column of the table.</summary>
    private static T Mix(T h, TShape shape, int column)
    {
        int groups = (int)shape.At(0), levels = (int)shape.At(1);
        T square = h * h, one = T.Of(1), total = T.Of(0);
        for (int group = 0; group < groups; group++)
        {
            // Halving u squares exp(−h²/u). Squaring e = exp − 1 as e + e(1 + e) loses no digits near h = 0.
            int at = MaternMixture.GroupStart(group, levels);
            T e0 = Start(square, shape.At(at)), e1 = Start(square, shape.At(at + 1));
            T e2 = Start(square, shape.At(at + 2)), e3 = Start(square, shape.At(at + 3));
            at += MaternMixture.Chains * (1 + column * levels);
            for (int level = 0; level < levels && T.AnyLess(T.Of(-1), e0); level++, at += MaternMixture.Chains)
            {
                T p0 = one + e0, p1 = one + e1, p2 = one + e2, p3 = one + e3;
                total += T.Fma(p0, T.Of(shape.At(at)), p1 * T.Of(shape.At(at + 1)))
                    + T.Fma(p2, T.Of(shape.At(at + 2)), p3 * T.Of(shape.At(at + 3)));
                e0 = T.Fma(e0, p0, e0);
                e1 = T.Fma(e1, p1, e1);
                e2 = T.Fma(e2, p2, e2);
                e3 = T.Fma(e3, p3, e3);
            }
        }
        return total;
    }

    [MethodImpl(AggressiveInlining)]
    private static T Start(T square, double rate) => Elementary<T>.DecayMinusOne(square * T.Of(rate));
}

internal sealed class MaternTraits : FamilyTraits
{
    public override ShapeRange Shape { get; } =
        new("nu", MaternMixture.SmallestOrder, MaternMixture.LargestOrder, SearchFrom: 0.25, SearchTo: 50);

    /// <summary>R″ from Bessel's equation, where the Bessel function's argument is |h|·√<paramref name="rate"/>.</summary>
    public static double BesselCurvature(in CorrelationAt at, double order, double rate) =>
        at.Value * (at.H == 0 ? -rate / (2 * order - 2) : rate + (2 * order - 1) * at.LogGradient / at.H);

    public override bool IsDifferentiable(double? shape) => shape > 1;

    public override double[] ShapeTable(double shape) => MaternMixture.Table(shape);

    // A node of the mixture has three entries in the table, and takes five operations.
    public override double OperationsPerInput(double[] shapeTable) =>
        MaternMixture.Chains * Constants.ExpOperations + 2 * shapeTable.Length;

    public override TResult Accept<T, TShape, TResult>(IFamilyVisitor<T, TShape, TResult> visitor) =>
        visitor.Visit<Matern<T, TShape>>();

    protected override double Curvature(in CorrelationAt at) => BesselCurvature(at, order: at.Shape, rate: 4 * at.Shape);
}
