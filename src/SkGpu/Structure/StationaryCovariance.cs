using SkGpu.Data;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Structure;

/// <summary>
/// One of the kernels' families, on warped and scaled inputs. The family's own file holds all that is known of it.
/// </summary>
internal sealed class StationaryCovariance(Correlation name) : Covariance(name)
{
    private readonly FamilyTraits family = Families.Named(name.ToString());

    public override Family? KernelFamily => family.Family;

    public override bool IsMarkov => family.IsMarkov;

    public override bool IsCompact => family.IsCompact;

    public override ShapeRange? Shapes => family.Shape;

    public override bool IsDifferentiable(double? shape) => family.IsDifferentiable(shape);

    public override bool IsFlatAtOrigin(double shape) => 1 - family.Scalar.Between([1e-4], [0], family.ShapeTable(shape)) < 1e-6;

    public override double ScaleOf(double theta) => family.Scalar.ScaleOf(theta);

    public override double ThetaOf(double scale) => family.Scalar.ThetaOf(scale);

    public override double HalfDistance(double shape) => family.Scalar.HalfDistance(family.ShapeTable(shape));

    public override AxisCovariance Along(int input, ParameterRow row, InputBox box) =>
        new Axis(family, row.Shape, row.Scale(input), new Warp(row.Bend(input)));

    private sealed class Axis(FamilyTraits family, double shape, double scale, Warp warp) : AxisCovariance
    {
        private readonly ScalarCorrelation formulas = family.Scalar;
        private readonly double[] table = family.ShapeTable(shape);

        public override double Place(double unit) =>
            Math.Clamp(scale * warp.Apply(unit), -Kernels.InputRule.Farthest, Kernels.InputRule.Farthest);

        public override double Stretch(double unit) => scale * warp.Derivative(unit);

        public override double Between(double a, double b) => formulas.Between([a], [b], table);

        public override double LogDerivative(double a, double b) => formulas.LogGradient(a - b, table);

        public override (double Value, double First, double Second) Derivatives(double a, double b) =>
            family.Derivatives(a - b, shape, table);

        public override (double Carry, double Innovation) Step(double from, double to) => family.IsMarkov
            ? (Between(from, to), Decayed(formulas.ThetaOf(Math.Abs(to - from))))
            : throw new InvalidOperationException($"The {family.Name} family is not Markovian.");
    }
}
