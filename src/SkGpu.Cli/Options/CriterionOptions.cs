using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>What the next runs should achieve.</summary>
internal sealed class CriterionOptions
{
    private const string Maximize = "--maximize";

    private readonly Option<string> criterion, minimize, maximize, threshold;

    public CriterionOptions(Verb verb)
    {
        criterion = verb.Choice<Criterion>("--criterion",
            "How points are chosen: imse for accuracy everywhere, expected-improvement (or ei) to find the best setting. " +
            "Default: what --minimize, --maximize, --threshold or a limit on an output implies; else imse.");
        minimize = verb.Value<string>("--minimize", "NAME,…",
            "Outputs that should be low. With those of --maximize, one seeks an optimum and several seek their Pareto set.");
        maximize = verb.Value<string>(Maximize, "NAME,…", "Outputs that should be high. With no name, the first response.");
        maximize.Arity = ArgumentArity.ZeroOrOne;
        threshold = verb.Value<string>("--threshold", "[NAME=]V",
            "Seek where an output, by default the first, crosses this value.");
    }

    /// <summary>The same command line, where --maximize does not take the word that follows it for a name.</summary>
    public static string[] WithBareMaximize(string[] args) => Array.IndexOf(args, Maximize) is >= 0 and int at
        && at + 1 < args.Length && !args[at + 1].StartsWith("--", StringComparison.Ordinal)
        ? [.. args[..(at + 1)], "", .. args[(at + 1)..]]
        : args;

    public NextOptions Parse(Job job)
    {
        string[] lowest = Lists.Words(job.Get(minimize)) ?? [];
        string[] highest = job.Get(maximize) is { Length: > 0 } names ? Lists.Words(names)! : [];
        bool isBare = job.IsGiven(maximize) && highest.Length == 0;
        return new()
        {
            StatedCriterion =
                job.IsGiven(criterion) || isBare ? job.Choice(criterion, Criterion.ExpectedImprovement, "ei") : null,
            Maximize = isBare,
            Goals = [.. lowest.Select(Goal.Minimize), .. highest.Select(Goal.Maximize)],
            Threshold = job.Get(threshold) is { } text ? ThresholdOf(text) : null,
        };
    }

    private Threshold ThresholdOf(string text)
    {
        int equals = text.LastIndexOf('=');
        return new(Lists.Number(text[(equals + 1)..], threshold.Name), equals < 0 ? null : text[..equals].Trim());
    }
}
