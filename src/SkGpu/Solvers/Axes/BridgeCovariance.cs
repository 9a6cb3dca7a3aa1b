using SkGpu.Models;
using static System.FormattableString;

namespace SkGpu.Solvers;

/// <summary>
/// The sine, bridge and sinh family of Huo, Zhang and Zheng: S(x)S(1 − y)/S(½)² for 0 &lt; x ≤ y &lt; 1, where S(t) is
/// sin(γt), t or sinh(γt) as ν is negative, zero or positive, and γ = √|ν|. The data fills the middle half of (0, 1).
/// </summary>
/// <remarks>S(t) is kept as exp(growth·t) times a bounded part, and the exponentials are cancelled on paper.</remarks>
internal sealed class BridgeCovariance : AxisCovariance
{
    private readonly TrainingSet set;
    private readonly int input;
    private readonly double gamma, growth, middle, whole;

    /// <param name="rate">θ times the data's span. ν = (2·rate)² − π², so that every positive θ is a covariance.</param>
    /// <param name="set">Names the input in a refusal.</param>
    /// <param name="input">Which input.</param>
    public BridgeCovariance(double rate, TrainingSet set, int input)
    {
        (this.set, this.input) = (set, input);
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
        (double lower, double width) = (set.Box.Lower[input], set.Box.Widths[input]);
        throw new BadInputException(Invariant($"'{set.Data.InputNames[input]}' is {lower + unit * width:g6}, and the bridge ") +
            Invariant($"covariance exists only between {lower - width / 2:g6} and {lower + 1.5 * width:g6}. ") +
            "Fit the exponential correlation to go further.");
    }

    public override double Between(double a, double b) =>
        Math.Exp(-growth * Math.Abs(a - b)) * (Bounded(Math.Min(a, b)) / middle) * (Bounded(1 - Math.Max(a, b)) / middle);

    public override (double Carry, double Innovation) Step(double from, double to)
    {
        double gap = Math.Abs(to - from), shrink = to > from ? Bounded(1 - to) / Bounded(1 - from) : Bounded(to) / Bounded(from);
        return (Math.Exp(-growth * gap) * shrink, shrink * (Bounded(gap) / middle) * (whole / middle));
    }

    private double Bounded(double t) =>
        growth > 0 ? Decayed(gamma * t) / (2 * gamma) : gamma > 0 ? Math.Sin(gamma * t) / gamma : t;
}
