using System.CommandLine;
using SkGpu.Reports.Pictures;

namespace SkGpu.Cli.Options;

/// <summary>How a model is shown, in a picture or a report.</summary>
internal sealed class ViewOptions(Verb verb)
{
    private readonly StudyBounds bounds = new(verb);

    private readonly Option<string> at = WithAlias("--hold", verb.Value<string>("--at", "x=VALUE,…",
        "Where to hold inputs while others move; a level goes by its name. Default: the middle of each range, and every level."));

    private readonly Option<string[]> labels = verb.Value<string[]>("--label", "COL=TEXT",
        "Text to show for a column, such as a name with its unit. May be repeated.");

    private readonly Option<double?> level = verb.Value<double?>("--level", "P", "The level of the bands. Default: 0.95.");

    /// <summary>The models of one file share their inputs.</summary>
    public PictureOptions Parse(Job job, params KrigingModel[] models)
    {
        IReadOnlyList<string> inputs = models[0].Data.InputNames;
        return new()
        {
            Region = bounds.Parse(job, models[0].Data),
            At = Lists.Held(job.Get(at), at.Name, models[0].Data),
            Labels = Labels(job, [.. inputs, .. models.Select(model => model.Data.ResponseName)]),
            Level = job.Get(level) ?? new PictureOptions().Level,
            Seed = job.Seed,
        };
    }

    /// <summary>Either side may hold '=', so the longest name that fits is taken.</summary>
    public Dictionary<string, string> Labels(Job job, IReadOnlyList<string> columns)
    {
        var found = new Dictionary<string, string>();
        foreach (string label in job.Get(labels) ?? [])
        {
            int split = columns.Where(name => label.StartsWith(name + "=", StringComparison.OrdinalIgnoreCase))
                .Select(name => name.Length).DefaultIfEmpty(label.IndexOf('=')).Max();
            if (split <= 0)
            {
                throw new BadInputException(
                    $"{labels.Name}: '{label}' needs a name and '='. For example: \"{columns[0]}=Time (s)\".");
            }
            found[columns[Lists.IndexOf(label[..split].Trim(), columns, labels.Name)]] = label[(split + 1)..].Trim();
        }
        return found;
    }

    private static Option<string> WithAlias(string alias, Option<string> option)
    {
        option.Aliases.Add(alias);
        return option;
    }
}
