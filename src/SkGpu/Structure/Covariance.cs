using SkGpu.Data;
using SkGpu.Kernels.Correlations;

namespace SkGpu.Structure;

/// <summary>
/// The covariance of the surface, over τ². Other code asks for its traits, and never for its class or its name.
/// </summary>
internal abstract class Covariance(Correlation name)
{
    public Correlation Name => name;

    /// <summary>
    /// The family that the backend's kernels evaluate. Null where they have none, as the variance is not constant.
    /// </summary>
    public abstract Family? KernelFamily { get; }

    /// <summary>Whether it is a product of one factor for each input, as grids, lattices and <see cref="Along"/> need.</summary>
    public virtual bool IsSeparable => true;

    /// <summary>Whether, along one input, the surface depends on the rest only through its two neighbours.</summary>
    public abstract bool IsMarkov { get; }

    /// <summary>Whether it exists only within some distance of the box. A warp could carry a point beyond that.</summary>
    public virtual bool HasEnds => false;

    /// <summary>Whether it is zero beyond some distance, as the sparse solver needs.</summary>
    public virtual bool IsCompact => false;

    /// <summary>For each input, the distance at which a taper ends it: infinite where none does. Null without a taper.</summary>
    public virtual double[]? TaperRanges => null;

    /// <summary>The family alone.</summary>
    public virtual Covariance Untapered => this;

    /// <summary>Null for a family without a shape.</summary>
    public abstract ShapeRange? Shapes { get; }

    public bool HasShape => Shapes is not null;

    public static Covariance Of(Correlation name) =>
        name == Correlation.Bridge ? new BridgeCovariance() : new StationaryCovariance(name);

    /// <summary>With a taper of these ranges, unless there are none or it has one already.</summary>
    public Covariance Tapered(double[]? ranges) =>
        ranges is null || TaperRanges is not null ? this : new TaperedCovariance(this, ranges);

    /// <summary>How many times the taper's range goes into an input's span. Zero where there is none.</summary>
    public double TaperRate(int input, InputBox box) =>
        TaperRanges is { } ranges ? Math.Min(box.Widths[input] / ranges[input], Kernels.InputRule.Farthest) : 0;

    /// <summary>Whether the surface has derivatives. With a null shape: whether it has them at every shape.</summary>
    public abstract bool IsDifferentiable(double? shape);

    /// <summary>Whether a short distance costs only about its square in correlation.</summary>
    public abstract bool IsFlatAtOrigin(double shape);

    /// <summary>The scale s that turns an input into the family's coordinate z = s·x.</summary>
    public abstract double ScaleOf(double theta);

    public abstract double ThetaOf(double scale);

    /// <summary>The scaled distance at which the correlation is ½. It makes families comparable.</summary>
    public abstract double HalfDistance(double shape);

    /// <summary>The distance at which it falls to ½, taper and all, in an input's own units and before any warp.</summary>
    public virtual double Reach(int input, double theta, double shape) => HalfDistance(shape) / ScaleOf(theta);

    /// <summary>One input's factor.</summary>
    public abstract AxisCovariance Along(int input, ParameterRow row, InputBox box);
}
