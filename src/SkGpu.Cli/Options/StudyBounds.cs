using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>The part of a model's inputs that a command looks at.</summary>
internal sealed class StudyBounds(Verb verb, string? description = null)
{
    private readonly Option<string> bounds = verb.Value<string>("--bounds", "x=FROM:TO,…",
        description
        ?? $"Any input's {RangeText.Help}. Default: the range of the data.");

    /// <summary>In the model's own kinds, so that levels have its indices.</summary>
    public InputRange[] Parse(Job job, Observations data) => job.Get(bounds) is not { } text ? []
        : [.. from pair in Lists.Pairs(text, bounds.Name, $"{data.InputNames[0]}=0:1")
              let input = Lists.IndexOf(pair.Name, data.InputNames, bounds.Name)
              select RangeText.Parse(data.InputNames[input], pair.Value, bounds.Name, data.InputKinds[input])];

    /// <summary>For a command with no model, where the bounds themselves name the inputs.</summary>
    public InputRange[] Parse(Job job) => job.Get(bounds) is { } text
        ? [.. Lists.Pairs(text, bounds.Name, "x=0:1").Select(pair => RangeText.Parse(pair.Name, pair.Value, bounds.Name))]
        : throw new BadInputException("Give each input's range, such as --bounds x=0:1,y=2:5.");
}
