using System.CommandLine;
using SkGpu.Analysis;

namespace SkGpu.Cli.Options;

/// <summary>The quantiles and the thresholds that are asked for.</summary>
internal sealed record RunRequest(double[] Levels, double[] Thresholds)
{
    /// <summary>One for each answer. A lone threshold's is plain <c>probability</c>.</summary>
    public string[] Columns =>
    [
        .. Levels.Select(level => $"quantile_{level}"),
        .. Thresholds.Select(threshold => Thresholds.Length == 1 ? "probability" : $"probability_{threshold}"),
    ];
}

/// <summary>What to tell of the distribution of a single run.</summary>
internal sealed class RunQuestionOptions(Verb verb, string ofQuantiles)
{
    private readonly Option<string> quantile = verb.Value<string>("--quantile", "P,…", ofQuantiles);

    private readonly Option<string> exceeds = verb.Value<string>("--exceeds", "Y,…",
        "Add the probability that one run is above each of these values.");

    public RunRequest Parse(Job job, IEnumerable<double> defaultLevels)
    {
        double[]? Read(Option<string> option) => Lists.Numbers(job.Get(option), option.Name)?.Distinct().ToArray();
        var request = new RunRequest(Read(quantile) ?? [.. defaultLevels], Read(exceeds) ?? []);
        RunQuestions.Check(request.Levels, request.Thresholds);
        return request;
    }
}
