using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>The part of a model's inputs that a command looks at.</summary>
internal sealed class StudyBounds(Verb verb, string? description = null)
{
    private readonly Option<string> bounds = verb.Value<string>("--bounds", "x=FROM:TO,…",
        description
        ?? "Any input's range, with :int for whole numbers, or one value to hold it at. Default: the range of the data.");

    public InputRange[] Parse(Job job, IReadOnlyList<string> names) => job.Get(bounds) is not { } text ? []
        : [.. Lists.Pairs(text, bounds.Name, $"{names[0]}=0:1")
            .Select(pair => Range(names[Lists.IndexOf(pair.Name, names, bounds.Name)], pair.Value))];

    /// <summary>For a command with no model, where the bounds themselves name the inputs.</summary>
    public InputRange[] Parse(Job job) => job.Get(bounds) is { } text
        ? [.. Lists.Pairs(text, bounds.Name, "x=0:1").Select(pair => Range(pair.Name, pair.Value))]
        : throw new BadInputException("Give each input's range, such as --bounds x=0:1,y=2:5.");

    private InputRange Range(string name, string text) => text.Split(':') switch
    {
        ([_] or [_, _] or [_, _, "int"]) and var parts =>
            new(name, Lists.Number(parts[0], bounds.Name),
                Lists.Number(parts[Math.Min(1, parts.Length - 1)], bounds.Name), parts.Length == 3),
        _ => throw new BadInputException($"{bounds.Name}: '{name}={text}' should be from:to, from:to:int, or one value."),
    };
}
