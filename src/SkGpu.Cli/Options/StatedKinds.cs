namespace SkGpu.Cli.Options;

/// <summary>What is known of some columns' kinds before their table is read.</summary>
/// <param name="Kinds">Those that are known in full.</param>
/// <param name="Categories">Those whose levels the table is to give.</param>
internal sealed record StatedKinds(Dictionary<string, InputKind> Kinds, List<string> Categories)
{
    /// <summary>From text such as <c>store=category,rate=log,size=1|2|4|8</c>.</summary>
    public static StatedKinds Parse(string? text, string option)
    {
        var stated = new StatedKinds([], []);
        foreach ((string name, string word) in text is null ? [] : Lists.Pairs(text, option, "store=category,rate=log"))
        {
            if (stated.Kinds.ContainsKey(name) || stated.Categories.Contains(name))
                throw new BadInputException($"{option}: '{name}' is given twice.");
            if (word == "category")
                stated.Categories.Add(name);
            else
                stated.Kinds[name] = Kind(name, word, option);
        }
        return stated;
    }

    /// <summary>A model's kinds, for the columns that hold its inputs in a later table.</summary>
    public static StatedKinds Of(string[] columns, Observations data) =>
        new(columns.Zip(data.InputKinds).DistinctBy(input => input.First).ToDictionary(), []);

    private static InputKind Kind(string name, string word, string option) => RangeText.KindOfNumber(word) ?? word switch
    {
        "integer" => InputKind.Integer,
        "bool" or "boolean" => InputKind.Boolean,
        _ when word.Contains('|', StringComparison.Ordinal) => RangeText.Parse(name, word, option).Kind,
        _ => throw new BadInputException(
            $"{option}: '{name}={word}' should be real, int, log, log:int, bool, category, or levels or values as a|b|c."),
    };
}
