using SkGpu.Kernels.Host;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Surfaces;

/// <summary>One member of an average: a latent surface, seen through its link.</summary>
internal sealed record MemberSurface(IJointSurface Latent, MemberLink Link, double Weight)
{
    private const int PointsPerItem = 1024;

    /// <summary>On the response's scale. With no <paramref name="withMse"/>, the MSE may be left as it is.</summary>
    public void Predict(ReadOnlySpan<double> points, Memory<double> mean, Memory<double> mse, bool withMse, RunContext context)
    {
        Latent.Predict(points, mean.Span, withMse || !Link.IsLinear ? mse.Span : [], context);
        ToResponse(mean, mse, context);
    }

    /// <summary>Turns latent means and variances into this member's predictions, in place.</summary>
    public void ToResponse(Memory<double> mean, Memory<double> mse, RunContext context)
    {
        if (Link.IsLinear)
            return;
        Workers.ForEach(context.Threads, (mean.Length + PointsPerItem - 1) / PointsPerItem, item =>
        {
            int first = item * PointsPerItem, count = Math.Min(PointsPerItem, mean.Length - first);
            Link.Predict(mean.Span.Slice(first, count), mse.Span.Slice(first, count));
        }, context.Cancellation);
    }

    public (double[] Mean, double[] Mse) Predict(ReadOnlySpan<double> points, RunContext context)
    {
        double[] mean = new double[points.Length / Latent.Inputs], mse = new double[mean.Length];
        Predict(points, mean, mse, withMse: true, context);
        return (mean, mse);
    }

    /// <summary>Each point's mean, and the factor that turns its latent standard deviation into the response's.</summary>
    public (double[] Mean, double[] Stretch) Linearise(ReadOnlySpan<double> points, RunContext context)
    {
        if (Link.IsLinear)
        {
            var means = new double[points.Length / Latent.Inputs];
            Latent.Predict(points, means, [], context);
            return (means, Array.ConvertAll(means, _ => 1.0));
        }
        (double[] mean, double[] latentMse) = Latent.Predict(points.ToArray(), context);
        double[] stretch = Array.ConvertAll(mean, latent => Math.Abs(Link.Derivative(latent))), mse = [.. latentMse];
        Link.Predict(mean, mse);
        for (int i = 0; i < stretch.Length; i++)
            stretch[i] = latentMse[i] > 1e-12 * Latent.Variance ? Math.Sqrt(mse[i] / latentMse[i]) : stretch[i];
        return (mean, stretch);
    }

    /// <summary>Each point's mean; and for each coordinate, the derivatives of the mean and, if wanted, of the MSE.</summary>
    public (double[] Mean, double[] OfMean, double[] OfMse) Gradients(ReadOnlySpan<double> points, bool withMse,
        RunContext context)
    {
        double[] ofMean = new double[points.Length], ofMse = new double[points.Length];
        Latent.Gradients(points, ofMean, withMse || !Link.IsLinear ? ofMse : [], context);
        double[] mean = new double[points.Length / Latent.Inputs], mse = new double[mean.Length];
        Latent.Predict(points, mean, Link.IsLinear ? [] : mse, context);
        for (int at = 0; at < ofMean.Length; at++)
        {
            (ofMean[at], ofMse[at]) =
                Link.Differentiate(mean[at / Latent.Inputs], mse[at / Latent.Inputs], ofMean[at], ofMse[at]);
        }
        Link.Predict(mean, mse);
        return (mean, ofMean, ofMse);
    }

    public LeftOut LeaveOneOut(RunContext context)
    {
        LeftOut latent = Latent.LeaveOneOut(context);
        if (!latent.IsKnown)
            return latent;
        var result = new LeftOut([.. latent.Mean], [.. latent.Mse]);
        Link.Predict(result.Mean, result.Mse);
        return result;
    }
}
