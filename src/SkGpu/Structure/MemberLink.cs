using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SkGpu.Kernels;
using SkGpu.Kernels.Lanes;
using Formulas = SkGpu.Kernels.LinkMoments<
    SkGpu.Kernels.Lanes.Lane256, SkGpu.Kernels.Lanes.HostFunctions, SkGpu.Kernels.Correlations.ArrayShape>;

namespace SkGpu.Structure;

/// <summary>
/// The mean response as a function of a latent Gaussian surface f: E[Y] = Origin + Size·h(f). The noise stays on the response's
/// own scale, so a run may lie on a bound. h is f itself, the logistic function, or softplus: ln(1 + eᶠ).
/// </summary>
/// <remarks>
/// The log link is softplus with its bend far above the data. It is eᶠ to a few percent wherever there are runs, and grows only
/// linearly beyond them, where an exponential would turn doubt about f into absurd means.
/// </remarks>
/// <param name="Kind">Never the automatic one.</param>
/// <param name="Origin">The bound that the response nears as f falls.</param>
/// <param name="Size">Negative where that is an upper bound.</param>
/// <param name="Centre">The f of the average response.</param>
/// <param name="Spread">
/// The change in f that moves the response by a standard deviation of the design points' means, there.
/// </param>
internal sealed record MemberLink(ResponseLink Kind, double Origin, double Size, double Centre, double Spread)
{
    /// <inheritdoc cref="LinkFunction.LargestVariance"/>
    public const double LargestVariance = LinkFunction.LargestVariance;

    /// <inheritdoc cref="LinkFunction.Widening"/>
    public const double Widening = LinkFunction.Widening;

    private const double SmallestSlope = 1e-100;

    /// <summary>The Gauss–Hermite rule of 11 nodes, for a standard normal variable.</summary>
    public static (double[] Nodes, double[] Weights) Quadrature { get; } = Numerics.Special.GaussHermite(11);

    /// <summary>The same, as the kernels read it.</summary>
    public static double[] Rule { get; } = LinkFunction.Rule(Quadrature.Nodes, Quadrature.Weights);

    public static MemberLink Identity { get; } = new(ResponseLink.Identity, 0, 1, 0, 1);

    public bool IsLinear => Kind == ResponseLink.Identity;

    /// <summary>As the kernels evaluate it.</summary>
    public LinkFunction Function => new(Curve, Origin, Size);

    private LinkCurve Curve =>
        IsLinear ? LinkCurve.Straight : Kind == ResponseLink.Logit ? LinkCurve.Logistic : LinkCurve.Softplus;

    /// <summary>The link of one kind, for design points whose means have this average and standard deviation.</summary>
    public static MemberLink Create(ResponseLink kind, double origin, double size, double average, double deviation)
    {
        var link = new MemberLink(kind, origin, size, 0, 1);
        double centre = link.ToLatent(average);
        return link with { Centre = centre, Spread = deviation / Math.Abs(link.Derivative(centre)) };
    }

    public double ToResponse(double latent) =>
        IsLinear ? latent : Origin + Size * Formulas.Shape(Curve, Lane256.Of(latent)).Value[0];

    /// <summary>For a response strictly within the bounds.</summary>
    public double ToLatent(double response)
    {
        double share = (response - Origin) / Size;
        return Kind switch
        {
            ResponseLink.Identity => response,
            ResponseLink.Logit => Math.Log(share / (1 - share)),
            _ => share + Math.Log(AxisCovariance.Decayed(share / 2)),
        };
    }

    public double Derivative(double latent)
    {
        if (IsLinear)
            return 1;
        double fading = Math.Exp(-Math.Abs(latent));
        double numerator = Kind == ResponseLink.Logit ? fading / (1 + fading) : latent < 0 ? fading : 1;
        return Size * numerator / (1 + fading);
    }

    /// <summary>For a normal f: the response's mean and variance, and its expected derivative by f.</summary>
    public (double Mean, double Variance, double Slope) Moments(double latent, double variance)
    {
        if (IsLinear)
            return (latent, variance, 1);
        Formulas.Moments(Curve, new(Rule), Lane256.Of(latent), Lane256.Of(variance), out Lane256 mean, out Lane256 spread);
        return (Origin + Size * mean.Value[0], Size * Size * spread.Value[0], Slope(latent, variance));
    }

    /// <summary>The expected derivative of the response by a normal f. It is never zero.</summary>
    public double Slope(double latent, double variance)
    {
        (double[] nodes, double[] weights) = Quadrature;
        double slope = 0;
        for (int i = 0; i < nodes.Length; i++)
            slope += weights[i] * Derivative(latent + Math.Sqrt(variance) * nodes[i]) / Size;
        return Size * Math.Max(slope, SmallestSlope);
    }

    /// <summary>Turns latent means and variances into a member's predictions, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Predict(Span<double> mean, Span<double> mse)
    {
        if (IsLinear)
            return;

        // Every point takes the same vector steps, so the rest of its batch changes no bit.
        int width = Lane256.Count;
        Span<double> latents = stackalloc double[width], variances = stackalloc double[width];
        LinkFunction function = Function;
        for (int at = 0; at < mean.Length; at += width)
        {
            int count = Math.Min(width, mean.Length - at);
            mean.Slice(at, count).CopyTo(latents);
            mse.Slice(at, count).CopyTo(variances);
            Lane256 linked = new(Vector256.Create<double>(latents)), spread = new(Vector256.Create<double>(variances));
            Formulas.Predict(function, new(Rule), ref linked, ref spread);
            for (int lane = 0; lane < count; lane++)
                (mean[at + lane], mse[at + lane]) = (linked.Value[lane], spread.Value[lane]);
        }
    }

    /// <summary>
    /// The derivatives of <see cref="Predict"/>'s mean and MSE along a path, from those of the latent mean and variance.
    /// </summary>
    public (double OfMean, double OfMse) Differentiate(double latent, double variance, double ofLatent, double ofVariance)
    {
        if (IsLinear)
            return (ofLatent, ofVariance);
        double ofCapped = variance < LargestVariance ? ofVariance : 0;
        return (Differentiated(latent, Math.Min(variance, LargestVariance), ofLatent, ofCapped).OfMean,
            Widening * Differentiated(latent, variance, ofLatent, ofVariance).OfVariance);
    }

    private (double OfMean, double OfVariance) Differentiated(double latent, double variance, double ofLatent, double ofVariance)
    {
        // The nodes' pull on the mean cancels as the deviation vanishes, and leaves half the curvature.
        double deviation = Math.Max(Math.Sqrt(variance), 1e-6), mean = Moments(latent, deviation * deviation).Mean;
        (double[] nodes, double[] weights) = Quadrature;
        double ofMean = 0, ofSpread = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            double node = latent + deviation * nodes[i];
            double change = weights[i] * Derivative(node) * (ofLatent + nodes[i] * ofVariance / (2 * deviation));
            ofMean += change;
            ofSpread += 2 * (ToResponse(node) - mean) * change;
        }
        return (ofMean, ofSpread);
    }
}
