using SkGpu.Structure;

namespace SkGpu.Planning;

/// <summary>What is known of one output at a point, on the modelled scale, and what runs there would teach.</summary>
/// <param name="Mean">The prediction.</param>
/// <param name="Mse">Its MSE.</param>
/// <param name="Noise">The variance of the mean of those runs.</param>
internal readonly record struct Outlook(double Mean, double Mse, double Noise)
{
    /// <summary>The standard deviation of the change that the runs would make to the prediction.</summary>
    public double Shift => Math.Sqrt(Criteria.OwnFall(Mse, Noise));

    /// <summary>The share of the MSE that they would remove.</summary>
    public double Learned => Mse > 0 ? Criteria.OwnFall(Mse, Noise) / Mse : 0;

    /// <summary>The prediction on the response's own scale.</summary>
    public Prediction Through(Link link)
    {
        (double mean, double mse) = (Mean, Mse);
        link.ToResponse(new(ref mean), new(ref mse));
        return new(mean, mse);
    }
}
