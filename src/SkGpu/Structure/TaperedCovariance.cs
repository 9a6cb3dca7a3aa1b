using SkGpu.Data;
using SkGpu.Kernels.Correlations;
using Wendland = SkGpu.Kernels.Correlations.Wendland<SkGpu.Kernels.Lanes.Scalar, SkGpu.Kernels.Correlations.ArrayShape>;

namespace SkGpu.Structure;

/// <summary>
/// A stationary covariance times a Wendland function of each input, which ends it at a given distance: Furrer, Genton and Nychka,
/// "Covariance tapering for interpolation of large spatial datasets". The taper sees the inputs before any warp, so its zeros do
/// not move with the parameters.
/// </summary>
/// <param name="family">What is tapered. Its parameters keep their meaning.</param>
/// <param name="ranges">See <see cref="Covariance.TaperRanges"/>.</param>
internal sealed class TaperedCovariance(Covariance family, double[] ranges) : Covariance(family.Name)
{
    /// <summary>Either taper is ½ at about this share of its range.</summary>
    public const double HalfShare = 0.35;

    private readonly FamilyTraits traits = family.KernelFamily!.Value.Traits();

    // The devices' kernels know of no taper.
    public override Family? KernelFamily => null;

    public override Covariance Untapered => family;

    public override double[] TaperRanges => ranges;

    public override bool IsCompact => true;

    public override bool IsMarkov => false;

    public override ShapeRange? Shapes => family.Shapes;

    public override bool IsDifferentiable(double? shape) => family.IsDifferentiable(shape);

    public override bool IsFlatAtOrigin(double shape) => family.IsFlatAtOrigin(shape);

    public override double ScaleOf(double theta) => family.ScaleOf(theta);

    public override double ThetaOf(double scale) => family.ThetaOf(scale);

    public override double HalfDistance(double shape) => family.HalfDistance(shape);

    public override double Reach(int input, double theta, double shape)
    {
        double near = 0, far = Math.Min(family.Reach(input, theta, shape), ranges[input]), scale = ScaleOf(theta);
        ArrayShape taper = new([traits.TaperDerivatives]);
        double[] table = traits.ShapeTable(shape);
        for (int step = 0; step < 20 && double.IsFinite(far); step++)
        {
            double middle = (near + far) / 2;
            double weight = Wendland.Value(new(middle / ranges[input]), taper).Value;
            double correlation = weight * traits.Scalar.Between([middle * scale], [0], table);
            (near, far) = correlation > 0.5 ? (middle, far) : (near, middle);
        }
        return far;
    }

    public override AxisCovariance Along(int input, ParameterRow row, InputBox box) =>
        new Axis(family.Along(input, row, box), TaperRate(input, box), new([traits.TaperDerivatives]));

    /// <summary>Its own coordinate is the unit one, since its two factors need different ones.</summary>
    private sealed class Axis(AxisCovariance family, double rate, ArrayShape taper) : AxisCovariance
    {
        public override double Place(double unit) => Math.Clamp(unit, -Kernels.InputRule.Farthest, Kernels.InputRule.Farthest);

        public override double Stretch(double unit) => 1;

        public override double Between(double a, double b) =>
            Wendland.Value(new((a - b) * rate), taper).Value is var weight and > 0
                ? weight * family.Between(family.Place(a), family.Place(b))
                : 0;

        public override double LogDerivative(double a, double b) =>
            family.LogDerivative(family.Place(a), family.Place(b)) * family.Stretch(a)
            + Wendland.LogGradient(new((a - b) * rate), taper).Value * rate;

        public override (double Carry, double Innovation) Step(double from, double to) =>
            throw new InvalidOperationException("A tapered covariance is not Markovian.");
    }
}
