using System.CommandLine;
using SkGpu.Fitting;
using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>The inputs in which the mean is known to rise or fall.</summary>
internal sealed class MonotoneOption(Verb verb)
{
    private const string Example = "load=up,servers=down";

    private readonly Option<string> option = verb.Value<string>("--monotone", "INPUT=up|down,…",
        "Inputs in which the mean only rises or only falls. It holds for every response; RESPONSE:INPUT=up is for one.");

    /// <summary>Each response with its own options, which have been checked. Names match as those of columns do.</summary>
    public static (Observations Data, FitOptions Options)[] Share(FitOptions options, IReadOnlyList<Observations> responses)
    {
        (Observations Data, FitOptions Options)[] fits = DirectionNames.Share(options, responses, ColumnNames.Find);
        foreach ((Observations data, FitOptions own) in fits.Where((fit, place) => place == 0 || fit.Options.IsMonotone()))
            own.Check(FidelityOption.Predicted(own, data));
        return fits;
    }

    /// <summary>By the names as they were typed. Null where the flag is not given.</summary>
    public Dictionary<string, Direction>? Parse(Job job)
    {
        if (job.Get(option) is not { } text)
            return null;
        var directions = new Dictionary<string, Direction>();
        foreach ((string name, string word) in Lists.Pairs(text, option.Name, Example))
        {
            Direction direction = Names.Parse<Direction>(word)
                ?? throw new BadInputException($"{option.Name}: '{name}' is '{word}'; it must be up or down, as in {Example}.");
            if (!directions.TryAdd(name, direction))
                throw new BadInputException($"{option.Name}: '{name}' is given twice.");
        }
        return directions.Count > 0 ? directions
            : throw new BadInputException($"{option.Name} is empty. For example: {Example}.");
    }
}
