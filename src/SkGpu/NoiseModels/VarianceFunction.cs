using SkGpu.Models;

namespace SkGpu.NoiseModels;

/// <summary>V(x), the variance of one replication: a factor, times the exponential of a kriging model where it varies.</summary>
/// <param name="Factor">V itself, where there is no model.</param>
/// <param name="LogModel">A model of ln V.</param>
/// <param name="IsFromResiduals">Whether the model was fitted to a first fit's residuals, for lack of replications.</param>
internal sealed record VarianceFunction(double Factor, KrigingModel? LogModel = null, bool IsFromResiduals = false)
{
    public void Evaluate(ReadOnlySpan<double> points, Span<double> variances,
        ComputeDevice device, CancellationToken cancellation)
    {
        if (LogModel is null)
        {
            variances.Fill(Factor);
            return;
        }
        LogModel.Posterior.Predict(points, variances, [], device, cancellation);
        foreach (ref double variance in variances)
            variance = Factor * Math.Exp(Math.Min(variance, 600));
    }

    public double[] At(Observations data, Work work)
    {
        // On the host, so that a model's noise does not depend on the device that loads it.
        var variances = new double[data.Count];
        Evaluate(data.Coordinates(), variances, ComputeDevice.Default, work.Cancellation);
        return variances;
    }
}
