namespace SkGpu.Tables;

/// <summary>One way to read a table, and the options that ask for it.</summary>
internal sealed record Reading(
    string Condition, IEnumerable<string>? Responses = null, IEnumerable<string>? Inputs = null, Reduction? Reduce = null)
{
    /// <summary>Further options, each flag followed by its value.</summary>
    public string[] More { get; init; } = [];
}

/// <summary>Stops at a table that can be read in several ways, and gives the command for each.</summary>
/// <param name="file">The table, as messages call it.</param>
/// <param name="paths">The files that were given.</param>
/// <param name="options">The options that were given.</param>
internal sealed class Readings(string file, IReadOnlyList<string> paths, RunTableOptions options)
{
    public string File => file;

    public static string Word(Reduction reduction) => reduction.ToString().ToLowerInvariant();

    public BadInputException Ask(string doubt, params Reading[] readings) => new($"{file}: {doubt}" +
        string.Concat(readings.Select(reading => $"\n  {reading.Condition}:\n    {Command(reading)}")));

    /// <summary>Names come from files, so each word is quoted until a shell takes it for text.</summary>
    private static string ShellWord(string word)
    {
        word = string.Concat(word.Select(c => char.IsControl(c) ? '?' : c));
        if (word != "" && word.All(c => char.IsLetterOrDigit(c) || "_-.,/:=+".Contains(c)))
            return word;
        return OperatingSystem.IsWindows() && !word.AsSpan().ContainsAny("\"$`%!")
            ? $"\"{word}\""
            : $"'{word.Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''", StringComparison.Ordinal)}'";
    }

    private string Command(Reading reading)
    {
        List<string> words = [.. options.Command ?? ["skgpu", "fit", .. paths]];
        void Add(string flag, string? value)
        {
            if (value is not null && !words.Contains(flag))
                words.AddRange([flag, value]);
        }
        Add("--response", reading.Responses is null ? null : NameList.Join(reading.Responses));
        Add("--inputs", reading.Inputs is null ? null : NameList.Join(reading.Inputs));
        Add("--reduce", reading.Reduce is { } reduction ? Word(reduction) : null);
        return string.Join(' ', words.Concat(reading.More).Select(ShellWord));
    }
}
