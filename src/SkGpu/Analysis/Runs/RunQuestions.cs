using SkGpu.Fitting;
using SkGpu.Kernels.Host;
using static System.FormattableString;

namespace SkGpu.Analysis;

/// <summary>
/// Answers the same questions about a single run at many points, batch after batch, and counts the doubtful answers.
/// </summary>
internal sealed class RunQuestions
{
    private const int PointsTogether = 2048;

    private readonly Metamodel model;
    private readonly RunDistribution distribution;
    private readonly double[] levels, thresholds;

    // For each question, at how many points it lies in a tail that the runs did not reach.
    private readonly long[] beyond;
    private long points;

    public RunQuestions(Metamodel model, RunDistribution distribution, double[] levels, double[] thresholds)
    {
        Check(levels, thresholds);
        (this.model, this.distribution, this.levels, this.thresholds) = (model, distribution, levels, thresholds);
        beyond = new long[Count];
    }

    /// <summary>The number of answers at a point: the quantiles, and then the probabilities.</summary>
    public int Count => levels.Length + thresholds.Length;

    public IEnumerable<ModelWarning> Warnings => distribution.Warnings.Concat(
        Enumerable.Range(0, Count).Where(question => beyond[question] > 0).Select(TailWarning));

    public static void Check(IEnumerable<double> levels, IEnumerable<double> thresholds)
    {
        foreach (double level in levels.Where(level => level is not (> 0 and < 1)))
            throw new BadInputException(Invariant($"A quantile's level is {level}; it must lie between 0 and 1, such as 0.95."));
        foreach (double threshold in thresholds.Where(threshold => !double.IsFinite(threshold)))
            throw new BadInputException(Invariant($"A threshold is {threshold}; it must be a finite number."));
    }

    /// <summary>Adds the noise to some points' predictions.</summary>
    public RunMoments[] Moments(ReadOnlySpan<double> at, ReadOnlySpan<double> mean, ReadOnlySpan<double> mse, RunContext context)
    {
        var noise = new double[mean.Length];
        model.NoiseVariances(at, mean, noise, context);
        var moments = new RunMoments[mean.Length];
        for (int point = 0; point < moments.Length; point++)
            moments[point] = new(mean[point], mse[point], noise[point]);
        return moments;
    }

    /// <summary>Point after point, each with all its answers.</summary>
    /// <param name="alternatives">One or more lists of the points' moments. A run is equally likely to follow each.</param>
    /// <param name="context">Gives the threads.</param>
    public double[] Answer(RunMoments[][] alternatives, RunContext context)
    {
        int count = alternatives[0].Length;
        var answers = new double[checked(count * Count)];
        Workers.ForEach(context.Threads, (count + PointsTogether - 1) / PointsTogether, part =>
        {
            var counts = new long[Count];
            var forecasts = new RunForecast[alternatives.Length];
            for (int point = part * PointsTogether; point < Math.Min((part + 1) * PointsTogether, count); point++)
            {
                for (int i = 0; i < forecasts.Length; i++)
                    forecasts[i] = distribution.At(alternatives[i][point]);
                if (forecasts.Length == 1)
                    Answer(forecasts[0], answers.AsSpan(point * Count, Count), counts);
                else
                    Answer(new RunMixture(forecasts, distribution.Support), answers.AsSpan(point * Count, Count), counts);
            }
            for (int question = 0; question < Count; question++)
                Interlocked.Add(ref beyond[question], counts[question]);
        }, context.Cancellation);
        Interlocked.Add(ref points, count);
        return answers;
    }

    private void Answer(RunMixture mixture, Span<double> answers, long[] counts)
    {
        for (int question = 0; question < Count; question++)
        {
            bool isQuantile = question < levels.Length;
            double value = isQuantile ? mixture.Quantile(levels[question]) : thresholds[question - levels.Length];
            answers[question] = isQuantile ? value : mixture.Exceeds(value);
            counts[question] += mixture.IsBeyondRuns(value) ? 1 : 0;
        }
    }

    private void Answer(in RunForecast forecast, Span<double> answers, long[] counts)
    {
        int question = 0;
        foreach (double level in levels)
        {
            answers[question] = forecast.Quantile(level);
            counts[question++] += forecast.IsBeyondRuns(Math.Min(level, 1 - level)) ? 1 : 0;
        }
        foreach (double threshold in thresholds)
        {
            double probability = answers[question] = forecast.Exceeds(threshold);
            counts[question++] += forecast.IsBeyondRuns(threshold, probability) ? 1 : 0;
        }
    }

    private ModelWarning TailWarning(int question)
    {
        string where = beyond[question] == points ? "" : Invariant($" at {beyond[question]:N0} of {points:N0} points");
        return question < levels.Length
            ? distribution.ThinQuantile(levels[question], where)
            : distribution.ThinProbability(thresholds[question - levels.Length], where);
    }
}
