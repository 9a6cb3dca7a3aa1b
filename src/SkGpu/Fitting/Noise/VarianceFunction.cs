namespace SkGpu.Fitting;

/// <summary>V(x), the variance of one replication: a factor, times the exponential of a kriging model where it varies.</summary>
/// <param name="Factor">V itself, where there is no model.</param>
/// <param name="LogModel">A model of ln V.</param>
/// <param name="IsFromResiduals">Whether the model was fitted to a first fit's residuals, for lack of replications.</param>
internal sealed record VarianceFunction(double Factor, PlugInModel? LogModel = null, bool IsFromResiduals = false)
{
    // Its exponential, and that times a factor, stay finite.
    private const double LargestLogarithm = 600;

    public void Evaluate(ReadOnlySpan<double> points, Span<double> variances, RunContext context)
    {
        if (LogModel is null)
        {
            variances.Fill(Factor);
            return;
        }
        LogModel.Latent.Predict(points, variances, [], context);
        foreach (ref double variance in variances)
            variance = Factor * Math.Exp(Math.Min(variance, LargestLogarithm));
    }

    /// <summary>On the host, so that a model's noise does not depend on the device that loads it.</summary>
    public double[] At(Observations data, RunContext context)
    {
        var variances = new double[data.Count];
        Evaluate(data.Coordinates(), variances, context.OnHost);
        return variances;
    }
}
