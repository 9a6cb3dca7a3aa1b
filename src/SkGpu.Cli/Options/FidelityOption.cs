using System.CommandLine;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>--fidelity, which bears on how a table is read as well as on the fit.</summary>
internal static class FidelityOption
{
    private const string Name = "--fidelity";

    public static Option<string> AddTo(Verb verb) => verb.Value<string>(Name, "COL",
        "The column of each run's level of fidelity. Runs of lower levels inform the highest, which is the one predicted.");

    /// <summary>The column, as the user wrote it.</summary>
    public static string? Given(Job job) =>
        job.Command.Command.Options.FirstOrDefault(option => option.Name == Name) is Option<string> own ? job.Get(own) : null;

    /// <summary>The options with the column as the table spells it.</summary>
    public static FitOptions Resolve(FitOptions options, IReadOnlyList<Observations> responses)
    {
        if (options.Fidelity is not { } given)
            return options;
        int column = Lists.IndexOf(given, responses[0].InputNames, Name);
        RequireOneHighest(responses, column);
        return options with { Fidelity = responses[0].InputNames[column] };
    }

    /// <summary>The runs whose inputs are the model's, against which options with a value for each are checked.</summary>
    public static Observations Predicted(FitOptions options, Observations runs) =>
        options.Fidelity is { } column ? LevelledRuns.Split(runs, column).ByLevel[^1] : runs;

    /// <summary>A response without values at the highest level would be predicted at another than the rest.</summary>
    public static void RequireOneHighest(IReadOnlyList<Observations> responses, int column)
    {
        double Highest(Observations data) => data.Points.Max(point => point.Inputs[column]);
        double highest = responses.Max(Highest);
        if (responses.FirstOrDefault(data => Highest(data) < highest) is { } lacking)
        {
            throw new BadInputException($"'{lacking.ResponseName}' has no value at the highest level of fidelity, " +
                $"{lacking.InputNames[column]} = {lacking.InputKinds[column].Format(highest)}. Leave it out of --response.");
        }
    }

    /// <summary>What a table of points may say of the level, if the model has levels.</summary>
    public static HeldColumn? InPoints(KrigingModel model) => model.Metamodel is not FidelityModel levels ? null
        : new(levels.LevelName, levels.LevelKind, levels.Levels[^1],
            $"is not the level that the model predicts, {levels.Describe(levels.Levels[^1])}. " +
            "Leave out the column, or the rows of other levels.");
}
