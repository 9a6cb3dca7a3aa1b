using SkGpu.Kernels.Correlations;

namespace SkGpu.Solvers;

/// <summary>One of the kernels' families along one warped and scaled input.</summary>
internal sealed class StationaryCovariance(Family family, double shape, double scale, Warp warp) : AxisCovariance
{
    private const double Farthest = 1e100;

    private readonly ScalarCorrelation formulas = family.Scalar();
    private readonly double[] table = family.ShapeTable(shape);

    public override double Place(double unit) => Math.Clamp(scale * warp.Apply(unit), -Farthest, Farthest);

    /// <summary>The derivative of <see cref="Place"/>.</summary>
    public double Stretch(double unit) => scale * warp.Slope(unit);

    public override double Between(double a, double b) => formulas.Between([a], [b], table);

    /// <summary>R, R′ and R″ at a − b, for a family that is twice differentiable.</summary>
    public (double Value, double Slope, double Curvature) Derivatives(double a, double b)
    {
        double h = a - b, value = Between(a, b), logSlope = formulas.LogSlope(h, table);
        return (value, value * logSlope, family switch
        {
            Family.Gaussian or Family.PowerExponential => value * (logSlope * logSlope + formulas.LogSlope(1, table)),
            Family.Cubic => Math.Abs(h) < 0.5 ? 36 * Math.Abs(h) - 12 : 12 * Math.Max(1 - Math.Abs(h), 0),
            Family.Matern32 => value * MaternCurvature(1.5, 1, h, logSlope),
            Family.Matern52 => value * MaternCurvature(2.5, 1, h, logSlope),
            Family.Matern => value * MaternCurvature(shape, 4 * shape, h, logSlope),
            _ => throw new InvalidOperationException($"The {family} family has no second derivative."),
        });
    }

    public override (double Carry, double Innovation) Step(double from, double to) => family == Family.Exponential
        ? (Between(from, to), Decayed(formulas.ThetaOf(Math.Abs(to - from))))
        : throw new InvalidOperationException($"The {family} family is not Markovian.");

    /// <summary>R″/R, from Bessel's equation, where the Bessel function's argument is |h|·√<paramref name="rate"/>.</summary>
    private static double MaternCurvature(double order, double rate, double h, double logSlope) =>
        h == 0 ? -rate / (2 * order - 2) : rate + (2 * order - 1) * logSlope / h;
}
