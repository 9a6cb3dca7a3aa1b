namespace SkGpu.Structure;

/// <summary>One input's factor of a separable covariance, over τ². Its arguments come from <see cref="Place"/>.</summary>
internal abstract class AxisCovariance
{
    /// <summary>1 − exp(−2t), to full precision however small t is.</summary>
    public static double Decayed(double t)
    {
        double tangent = Math.Tanh(t);
        return 2 * tangent / (1 + tangent);
    }

    /// <summary>The covariance's own coordinate, from one in which the data spans 0 to 1.</summary>
    public abstract double Place(double unit);

    /// <summary>The derivative of <see cref="Place"/>.</summary>
    public abstract double Stretch(double unit);

    public abstract double Between(double a, double b);

    /// <summary>The derivative of ln <see cref="Between"/> by a. At a corner, the average of both sides.</summary>
    public abstract double LogDerivative(double a, double b);

    /// <summary><see cref="Between"/> with its first two derivatives by a, for a differentiable covariance.</summary>
    public virtual (double Value, double First, double Second) Derivatives(double a, double b) =>
        throw new InvalidOperationException("This covariance has no second derivative.");

    /// <summary>
    /// For a Markovian covariance: the surface at <paramref name="to"/> is Carry times that at <paramref name="from"/>, plus an
    /// independent Innovation of this variance. Along sorted points these are the bidiagonal factor of the tridiagonal inverse
    /// in Theorem 1 of Huo, Zhang and Zheng, "A scalable approach to enhancing stochastic kriging with gradients".
    /// </summary>
    public abstract (double Carry, double Innovation) Step(double from, double to);
}
