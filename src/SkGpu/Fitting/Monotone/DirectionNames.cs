namespace SkGpu.Fitting;

/// <summary>
/// Where several responses are fitted together, a direction's name is INPUT for all of them, or RESPONSE:INPUT for one. The
/// second overrides the first.
/// </summary>
/// <param name="inputs">The names of the inputs.</param>
/// <param name="responses">Those of all the responses that are fitted.</param>
/// <param name="find">The place of a name among some, or −1. By default only its letter case may differ.</param>
internal sealed class DirectionNames(IReadOnlyList<string> inputs, IReadOnlyList<string> responses,
    Func<IReadOnlyList<string>, string, int>? find = null)
{
    private const int All = -1;

    private readonly Func<IReadOnlyList<string>, string, int> find = find ?? FindInAnyCase;

    /// <summary>Each response with its own options.</summary>
    public static (Observations Data, FitOptions Options)[] Share(FitOptions options, IReadOnlyList<Observations> data,
        Func<IReadOnlyList<string>, string, int>? find = null)
    {
        var names = new DirectionNames(data[0].InputNames, [.. data.Select(each => each.ResponseName)], find);
        return [.. data.Select((each, response) => (each, names.For(options, response)))];
    }

    /// <summary>The first response's options, with the directions that would give each response its own again.</summary>
    public static FitOptions Gather(IReadOnlyList<(string Response, FitOptions Options)> fits)
    {
        (string Response, KeyValuePair<string, Direction> Own)[] all =
            [.. fits.SelectMany(fit => fit.Options.Monotone?.Select(own => (fit.Response, own)) ?? [])];
        IEnumerable<(string, Direction)> named = all.GroupBy(each => each.Own).SelectMany(alike => alike.Count() == fits.Count
            ? [(alike.Key.Key, alike.Key.Value)]
            : alike.Select(each => ($"{each.Response}:{alike.Key.Key}", alike.Key.Value)));
        return all.Length == 0 ? fits[0].Options : fits[0].Options with { Monotone = named.ToDictionary() };
    }

    /// <summary>The options of one response, whose directions name its inputs exactly.</summary>
    public FitOptions For(FitOptions options, int response)
    {
        if (options.Monotone is not { } given)
            return options;
        var stated = new Dictionary<(int Response, int Input), Direction>();
        foreach ((string name, Direction direction) in given)
        {
            if (!stated.TryAdd(Split(name), direction))
                throw new BadInputException($"'{name}' is given a direction twice.");
        }
        Dictionary<string, Direction> own = stated.Where(each => each.Key.Response == All || each.Key.Response == response)
            .GroupBy(each => each.Key.Input).OrderBy(input => input.Key)
            .ToDictionary(input => inputs[input.Key], input => input.MaxBy(each => each.Key.Response).Value);
        return options with { Monotone = own.Count > 0 ? own : null };
    }

    private static int FindInAnyCase(IReadOnlyList<string> names, string name) =>
        names.ToList().IndexOf(name) is >= 0 and int exact
            ? exact
            : names.ToList().FindIndex(other => other.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));

    /// <summary>Either name may hold a colon of its own.</summary>
    private (int Response, int Input) Split(string name)
    {
        if (find(inputs, name) is >= 0 and int plain)
            return (All, plain);
        (int Response, int Input)[] splits = [.. Enumerable.Range(0, name.Length).Where(at => name[at] == ':')
            .Select(at => (find(responses, name[..at]), find(inputs, name[(at + 1)..])))];
        if (Array.FindIndex(splits, split => split.Response >= 0 && split.Input >= 0) is >= 0 and int whole)
            return splits[whole];
        throw new BadInputException(splits.Any(split => split.Input >= 0)
            ? $"'{name}' is to be monotone, and names no response that is fitted. Those are: {string.Join(", ", responses)}."
            : MonotoneChecks.NoSuchInput(name, inputs));
    }
}
