using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>The inputs and their ranges, for a command that starts with no model.</summary>
internal sealed class RegionOptions(Verb verb)
{
    private readonly StudyBounds bounds = new(verb, $"Each input's name and {RangeText.Help}.");
    private readonly Option<string> mixture = verb.Value<string>("--mixture", "A,B,…",
        "Inputs that are fractions, and must sum to one.");

    public (InputRange[] Region, string[] Mixture) Parse(Job job)
    {
        InputRange[] region = bounds.Parse(job);
        string[] names = [.. region.Select(range => range.Name)];
        return (region,
            [.. (Lists.Words(job.Get(mixture)) ?? []).Select(name => names[Lists.IndexOf(name, names, mixture.Name)])]);
    }
}
