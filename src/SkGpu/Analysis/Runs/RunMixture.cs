using MathNet.Numerics.RootFinding;

namespace SkGpu.Analysis;

/// <summary>The distribution of one run whose point is drawn from several, each as likely as the others.</summary>
internal sealed class RunMixture(RunForecast[] forecasts, RunSupport support)
{
    public double Mean => forecasts.Average(forecast => forecast.Moments.Mean);

    /// <summary>That of the points' means.</summary>
    public double InputVariance => Mean is var mean ? forecasts.Average(each => Math.Pow(each.Moments.Mean - mean, 2)) : 0;

    public double NoiseVariance => forecasts.Average(forecast => forecast.Moments.Noise);

    public double ModelVariance => forecasts.Average(forecast => forecast.Moments.Mse);

    public double StandardDeviation => Math.Sqrt(InputVariance + NoiseVariance + ModelVariance);

    /// <summary>How many runs a point's forecast rests on, on average.</summary>
    public double Runs => forecasts.Average(forecast => forecast.Runs);

    public double Exceeds(double threshold)
    {
        double sum = 0;
        foreach (ref readonly RunForecast forecast in forecasts.AsSpan())
            sum += forecast.Exceeds(threshold);
        return sum / forecasts.Length;
    }

    /// <summary>It lies between the least and the greatest of the points' own.</summary>
    public double Quantile(double level)
    {
        double[] own = Array.ConvertAll(forecasts, forecast => forecast.Quantile(level));
        if (Array.TrueForAll(forecasts, forecast => forecast.Moments.Variance == 0))
            return own.Order().ElementAt((int)Math.Ceiling(level * own.Length) - 1);
        (double least, double greatest) = (own.Min(), own.Max());

        // Magnified, since MathNet holds the function to the same accuracy as the root.
        double Shortfall(double share) => 1e12 * (Exceeds(double.Lerp(least, greatest, share)) - (1 - level));
        if (least == greatest || Shortfall(0) <= 0)
            return least;
        if (Shortfall(1) >= 0)
            return greatest;

        // On a lattice the probability jumps. Brent's method then closes in on the jump.
        double accuracy = Math.Max(1e-10, support.Step / 8 / (greatest - least));
        Brent.TryFindRoot(Shortfall, 0, 1, accuracy, maxIterations: 200, out double root);
        return support.Nearest(double.Lerp(least, greatest, root));
    }

    /// <summary>Whether most of the rarer side of a threshold comes from tails that the runs did not reach.</summary>
    public bool IsBeyondRuns(double threshold)
    {
        bool isAboveRarer = Exceeds(threshold) < 0.5;
        double all = 0, assumed = 0;
        foreach (RunForecast forecast in forecasts)
        {
            double probability = forecast.Exceeds(threshold), tail = isAboveRarer ? probability : 1 - probability;
            all += tail;
            assumed += tail < 0.5 && forecast.IsBeyondRuns(threshold, probability) ? tail : 0;
        }
        return assumed > all / 2;
    }
}
