using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>What the next runs should achieve.</summary>
internal sealed class CriterionOptions(Verb verb)
{
    private readonly Option<string> criterion = verb.Choice<Criterion>("--criterion",
        "How points are chosen: imse (default) for accuracy everywhere, expected-improvement (or ei) to find the best setting.");

    private readonly Option<bool> maximize = verb.Flag("--maximize",
        "Seek the highest response, not the lowest. It makes expected-improvement the default criterion.");

    public (Criterion Criterion, bool Maximize) Parse(Job job) => (job.IsGiven(criterion) || job.Get(maximize)
        ? job.Choice(criterion, Criterion.ExpectedImprovement, alias: "ei")
        : Criterion.Imse, job.Get(maximize));
}
