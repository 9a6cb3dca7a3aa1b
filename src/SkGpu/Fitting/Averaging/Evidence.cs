using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>A data set, or a part of one, as the members of a model see it.</summary>
internal sealed class Evidence
{
    /// <param name="training">Gives the design, the trend and the solver. Its own noise is not used.</param>
    /// <param name="bounds">Of the response, from all the data. By default they are found.</param>
    /// <param name="context">Gives the threads.</param>
    public Evidence(Training training, Bound[]? bounds, RunContext context)
    {
        Training = training;
        Runs = new(training.Data);
        Bounds = bounds ?? LinkChoice.Bounds(Runs, Options);
        Bent = training.WarpableInputs();
        if (training.Features.HasFlag(Feature.PairedRuns))
        {
            double[] ones = [.. Runs.Means.Select(_ => 1.0)];
            Correlations = CommonRandomNumbers.Covariance(training.Data, ones, shrink: Options.Noise != Noise.Sample, context);
        }
    }

    public Training Training { get; }

    public Replicates Runs { get; }

    /// <summary>The lower one first.</summary>
    public Bound[] Bounds { get; }

    /// <summary>The inputs whose bends are free.</summary>
    public int[] Bent { get; }

    /// <summary>With common random numbers, those of the means' noise: k × k.</summary>
    public double[]? Correlations { get; }

    public FitOptions Options => Training.Options;

    public DesignPoints Design => Training.Problem.Design;

    public int Count => Design.Count;

    public bool Averages => Options.Averages(Training.Data);

    /// <summary>Which parameters a member with this noise estimates, and their priors.</summary>
    public Freedom FreedomWith(MeanNoise noise, bool hasPriors)
    {
        NoisePrior? prior = noise.Prior(this);
        return Training.Freedom with
        {
            NoiseRange = prior is null ? null : (1e-11, 1e5),
            NoisePrior = prior,
            HasPriors = hasPriors,
        };
    }

    /// <summary>The nearest mean that is about this far inside every bound.</summary>
    public double KeepInside(double mean, double margin)
    {
        // A gap must survive being added to its bound.
        double Least(Bound bound) => Math.Max(1e-6 * bound.SmallGap, 1e-15 * Math.Abs(bound.Value));
        foreach (Bound bound in Bounds)
            mean = bound.KeepInside(mean, Math.Max(Math.Min(margin, bound.TypicalGap), Least(bound)));
        return mean;
    }
}
