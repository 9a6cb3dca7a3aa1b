using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>One member's mean on the response's scale, while it is being corrected. No range holds it in.</summary>
/// <param name="Sited">The member with its sites. It gives the variances, which no correction changes.</param>
/// <param name="Corrected">The same with its correction.</param>
/// <param name="Link">The whole model's. It is curved only where the member's own is not.</param>
internal sealed record ShapedMean(FittedMember Sited, FittedMember Corrected, Link Link)
{
    /// <summary>At each point: the mean, and how far it moves when the latent surface moves by τ.</summary>
    public (double[] Mean, double[] Scale) At(double[] points, RunContext context)
    {
        MemberSurface surface = Sited.Surface;
        double deviation = Math.Sqrt(surface.Latent.Variance);
        var mean = new double[points.Length / surface.Latent.Inputs];
        Corrected.Posterior.Predict(points, mean, [], context);
        if (Link.IsLinear && surface.Link.IsLinear)
            return (mean, Array.ConvertAll(mean, _ => deviation));

        double[] variance = surface.Latent.Predict(points, context).Mse;
        if (!Link.IsLinear)
        {
            Link.ToResponse(mean, variance);
            return (mean, Array.ConvertAll(mean, value => deviation * Link.Derivative(value)));
        }

        double[] scale = [.. mean.Zip(variance, (latent, each) =>
            deviation * Math.Abs(surface.Link.Slope(latent, Math.Min(each, MemberLink.LargestVariance))))];
        surface.ToResponse(mean, variance, context);
        return (mean, scale);
    }
}
