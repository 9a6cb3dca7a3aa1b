using SkGpu.Data;
using SkGpu.Kernels.Correlations;
using SkGpu.Numerics;

namespace SkGpu.Structure;

/// <summary>The product of a <see cref="BridgeAxis"/> for each input. Its variance depends on the place.</summary>
internal sealed class BridgeCovariance() : Covariance(Correlation.Bridge)
{
    // As θ grows the bridge tends to the exponential, so θ and distances are measured as they are there.
    private static readonly Covariance Limit = new StationaryCovariance(Correlation.Exponential);

    public override Family? KernelFamily => null;

    public override bool IsMarkov => true;

    public override bool HasEnds => true;

    public override ShapeRange? Shapes => null;

    public override bool IsDifferentiable(double? shape) => false;

    public override bool IsFlatAtOrigin(double shape) => false;

    public override double ScaleOf(double theta) => Limit.ScaleOf(theta);

    public override double ThetaOf(double scale) => Limit.ThetaOf(scale);

    public override double HalfDistance(double shape) => Limit.HalfDistance(shape);

    public override AxisCovariance Along(int input, ParameterRow row, InputBox box) =>
        new BridgeAxis(ThetaOf(row.Scale(input)), box, input);
}

/// <summary>
/// The sine, bridge and sinh family of Huo, Zhang and Zheng: S(x)S(1 − y)/S(½)² for 0 &lt; x ≤ y &lt; 1, where S(t) is
/// sin(γt), t or sinh(γt) as ν is negative, zero or positive, and γ = √|ν|. The data fills the middle half of (0, 1).
/// </summary>
/// <remarks>S(t) is kept as exp(growth·t) times a bounded part, and the exponentials are cancelled on paper.</remarks>
internal sealed class BridgeAxis : AxisCovariance
{
    private readonly InputBox box;
    private readonly int input;
    private readonly double gamma, growth, middle, whole;

    /// <param name="rate">θ times the data's span. ν = (2·rate)² − π², so that every positive θ is a covariance.</param>
    /// <param name="box">Names the input in a refusal.</param>
    /// <param name="input">Which input.</param>
    public BridgeAxis(double rate, InputBox box, int input)
    {
        (this.box, this.input) = (box, input);
        double frequency = 2 * rate, nu = (frequency - Math.PI) * (frequency + Math.PI);
        gamma = Math.Sqrt(Math.Abs(nu));
        growth = nu > 0 ? gamma : 0;
        middle = Bounded(0.5);

        // As γ nears π, sin γ is better taken from π − γ.
        whole = nu < -1 ? Math.Sin(frequency * frequency / (Math.PI + gamma)) / gamma : Bounded(1);
    }

    public override double Place(double unit)
    {
        if (unit is > -0.5 and < 1.5)
            return (unit + 0.5) / 2;
        (double lower, double width) = (box.Lower[input], box.Widths[input]);
        throw new BadInputException($"'{box.Names[input]}' is {Readable.Number(lower + unit * width, 6)}, and the bridge " +
            $"covariance exists only between {Readable.Number(lower - width / 2, 6)} " +
            $"and {Readable.Number(lower + 1.5 * width, 6)}. " +
            "Fit the exponential correlation to go further.");
    }

    public override double Stretch(double unit) => 0.5;

    public override double Between(double a, double b) =>
        Math.Exp(-growth * Math.Abs(a - b)) * (Bounded(Math.Min(a, b)) / middle) * (Bounded(1 - Math.Max(a, b)) / middle);

    public override double LogDerivative(double a, double b)
    {
        double rising = LogGrowth(a), falling = -LogGrowth(1 - a);
        return a < b ? rising : a > b ? falling : (rising + falling) / 2;
    }

    public override (double Carry, double Innovation) Step(double from, double to)
    {
        double gap = Math.Abs(to - from), shrink = to > from ? Bounded(1 - to) / Bounded(1 - from) : Bounded(to) / Bounded(from);
        return (Math.Exp(-growth * gap) * shrink, shrink * (Bounded(gap) / middle) * (whole / middle));
    }

    /// <summary>S′(t)/S(t).</summary>
    private double LogGrowth(double t) =>
        growth > 0 ? gamma / Math.Tanh(gamma * t) : gamma > 0 ? gamma / Math.Tan(gamma * t) : 1 / t;

    private double Bounded(double t) =>
        growth > 0 ? Decayed(gamma * t) / (2 * gamma) : gamma > 0 ? Math.Sin(gamma * t) / gamma : t;
}
