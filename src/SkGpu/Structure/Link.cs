namespace SkGpu.Structure;

/// <summary>
/// Between the response's own scale and the modelled one, on which the surface is Gaussian. This class is the identity.
/// A "mean" is on the response's scale, and a "latent" value on the modelled one.
/// </summary>
internal class Link
{
    public static Link Identity { get; } = new();

    public static Link Log { get; } = new LogLink();

    /// <summary>Whether the mean is linear in the latent surface. If not, it depends on the latent variance too.</summary>
    public virtual bool IsLinear => true;

    /// <summary>The modelled scale, for the user. Null where it is the response's own.</summary>
    public virtual string? ScaleName => null;

    /// <summary>Whether an error on the modelled scale is a share of the response.</summary>
    public virtual bool HasRelativeErrors => false;

    /// <summary>Why some data cannot be put on the modelled scale, or null.</summary>
    public virtual string? Obstacle(Observations data) => null;

    /// <summary>The data as the model sees it. Single replications stay as they are.</summary>
    public virtual Observations ToModelled(Observations data) => data;

    /// <summary>What a design point's modelled mean stands for, once the variance of its noise is known.</summary>
    public virtual double Unbiased(double modelledMean, double noiseVariance) => modelledMean;

    /// <summary>What turns the log-likelihood of the modelled data into that of the data itself.</summary>
    public virtual double LogJacobian(Observations modelled) => 0;

    /// <summary>The response at one latent value.</summary>
    public virtual double ToResponse(double latent) => latent;

    /// <summary>Turns the means and variances of normal latent values into those of the response.</summary>
    public virtual void ToResponse(Span<double> mean, Span<double> mse)
    {
    }

    /// <summary>Holds means on the modelled scale within their range, if they have one.</summary>
    public virtual void Clamp(Span<double> mean)
    {
    }

    /// <summary>
    /// By how much errors in a latent mean and standard error, as shares of that error, can grow in the response's.
    /// </summary>
    public virtual double Amplification(double latentVariance) => 1;

    /// <summary>The derivative of the response by the latent value, where the response is this.</summary>
    public virtual double Derivative(double mean) => 1;

    /// <summary>A derivative of the response's mean, from the same derivative of the latent mean and variance.</summary>
    public virtual double MeanDerivative(double mean, double ofLatentMean, double ofLatentVariance) => ofLatentMean;

    /// <summary>The variance of a response with this mean and this latent variance.</summary>
    public virtual double ResponseVariance(double mean, double latentVariance) => latentVariance;

    /// <summary>The inverse of <see cref="ResponseVariance"/>.</summary>
    public virtual double LatentVariance(double mean, double variance) => variance;

    /// <summary>The latent mean that keeps the response's mean when the latent variance changes.</summary>
    public virtual double KeepMean(double latentMean, double oldVariance, double newVariance) => latentMean;

    /// <summary>How far the modelled mean of some replications moves when their mean does.</summary>
    public virtual double LatentChange(PointSummary runs, double change) => change;

    /// <summary>An interval that reaches so many latent standard deviations to either side.</summary>
    public virtual (double Lower, double Upper) Interval(Prediction prediction, double quantile)
    {
        double reach = quantile * Math.Sqrt(prediction.Mse);
        return (prediction.Mean - reach, prediction.Mean + reach);
    }

    /// <summary>An observed mean's error on the modelled scale, and the variance that the model expects of it.</summary>
    public virtual (double Error, double Variance) Residual(double observed, Prediction prediction, double noiseVariance) =>
        (observed - prediction.Mean, prediction.Mse + noiseVariance);
}
