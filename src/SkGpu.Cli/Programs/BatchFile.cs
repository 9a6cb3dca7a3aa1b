namespace SkGpu.Cli.Programs;

/// <summary>Windows runs a batch file through cmd.exe, which would take &amp;, | and %NAME% in an argument for its own.</summary>
internal static class BatchFile
{
    // No start-up commands, no !NAME!, and the outer quotes taken off as they stand. The substring below needs the extensions.
    private const string Switches = "/d /v:off /e:on /s /c";

    // A percent sign, and then an empty substring of a variable that always exists. It leaves nothing to pair up as %NAME%.
    private const string Percent = "%%cd:~,%";

    /// <summary>Windows drops dots and spaces from the end of a name.</summary>
    public static bool Is(string program) => Path.GetExtension(program.TrimEnd('.', ' ')).ToLowerInvariant() is ".bat" or ".cmd";

    /// <summary>The arguments of cmd.exe.</summary>
    public static string CommandLine(string program, string[] arguments)
    {
        if (arguments.Any(argument => argument.AsSpan().ContainsAny('\r', '\n')))
            throw new BadInputException($"'{program}' is a batch file, which cannot take an argument of several lines.");
        IEnumerable<string> words = arguments.Select(argument => IsPlain(argument) ? argument : Quote(argument));
        return $"{Switches} \"{string.Join(' ', words.Prepend(Quote(program)))}\"";
    }

    /// <summary>Numbers go without quotes, so that %1 is the number itself.</summary>
    private static bool IsPlain(string argument) =>
        argument != "" && argument.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '+' or '-' or '_' or ':' or '/' or '\\');

    /// <summary>Backslashes before a quote are doubled, for a program to which the batch file hands the argument on.</summary>
    private static string Quote(string argument)
    {
        IEnumerable<string> pieces = argument.Split('"').Select(piece => piece + piece[piece.TrimEnd('\\').Length..]);
        return $"\"{string.Join("\"\"", pieces).Replace("%", Percent, StringComparison.Ordinal)}\"";
    }
}
