namespace SkGpu.Cli.Options;

/// <summary>One input's range, as the user writes it after its name.</summary>
internal static class RangeText
{
    public const string Help =
        "range, with :int for whole numbers or :log for a log scale; its levels or values, as a|b|c; or one value to hold it at";

    // Makes a category of levels that are numbers.
    private const string AsCategory = ":category";

    /// <summary>For a command with no model: the text alone gives the kind.</summary>
    public static InputRange Parse(string name, string text, string option)
    {
        string[] choices = Choices(text);
        if (MixesForms(text, choices))
            throw Malformed(name, text, option);
        if (text.EndsWith(AsCategory, StringComparison.Ordinal))
            return About(option, () => InputRange.Category(name, choices));
        if (choices.All(choice => bool.TryParse(choice, out _)))
            return InputRange.Among(name, InputKind.Boolean, Array.ConvertAll(choices, InputKind.Boolean.ValueOf));
        if (choices is [string one] && !IsWord(one))
            return Numeric(name, text, option);
        return About(option, () => choices.All(choice => InputKind.Real.TryValueOf(choice) is not null)
            ? InputRange.OneOf(name, choices.Select(InputKind.Real.ValueOf))
            : InputRange.Category(name, choices));
    }

    /// <summary>For a model's input of a known kind.</summary>
    public static InputRange Parse(string name, string text, string option, InputKind kind)
    {
        InputRange range = kind.Form == InputForm.Category
            ? About(option, () => InputRange.Category(name, Choices(text)))
            : Parse(name, text, option);
        return About(option, () => range.For(kind));
    }

    /// <summary>The kind that a word names, or null.</summary>
    public static InputKind? KindOfNumber(string word) => word switch
    {
        "real" => InputKind.Real,
        "int" => InputKind.Integer,
        "log" => InputKind.Log,
        "log:int" or "int:log" => InputKind.LogInteger,
        _ => null,
    };

    private static string[] Choices(string text) =>
        (text.EndsWith(AsCategory, StringComparison.Ordinal) ? text[..^AsCategory.Length] : text)
        .Split('|', StringSplitOptions.TrimEntries);

    /// <summary>As 1|2|4:int and 1:5:category do, which would give levels named 4:int and 1:5. A level may be 8:30.</summary>
    private static bool MixesForms(string text, string[] choices) => text.EndsWith(AsCategory, StringComparison.Ordinal)
        ? choices is [string only] && only.Contains(':', StringComparison.Ordinal)
        : choices.Length > 1 && choices.Any(choice => choice.Split(':', StringSplitOptions.TrimEntries)
            is [_, .., "int" or "log" or "real"]);

    private static BadInputException Malformed(string name, string text, string option) =>
        new($"{option}: '{name}={text}' should be from:to, from:to:int, from:to:log, choices as a|b|c, or one value.");

    /// <summary>A single level starts with a letter, so that a mistyped range is not taken for one.</summary>
    private static bool IsWord(string text) =>
        text.Length > 0 && char.IsLetter(text[0]) && !text.Contains(':', StringComparison.Ordinal)
        && text.ToUpperInvariant() is not ("NAN" or "INF" or "INFINITY");

    private static InputRange Numeric(string name, string text, string option)
    {
        string[] parts = text.Split(':', StringSplitOptions.TrimEntries);
        InputKind? kind = parts.Length <= 2 ? null
            : KindOfNumber(string.Join(':', parts[2..])) ?? throw Malformed(name, text, option);
        (double lower, double upper) =
            (Lists.Number(parts[0], option), Lists.Number(parts[Math.Min(1, parts.Length - 1)], option));
        return kind is null ? new(name, lower, upper) : new(name, lower, upper, kind);
    }

    private static InputRange About(string option, Func<InputRange> make)
    {
        try
        {
            return make();
        }
        catch (BadInputException error)
        {
            throw error.About(option);
        }
    }
}
