using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using SkGpu.Cli.Commands;
using SkGpu.Tables;

namespace SkGpu.Cli;

/// <summary>Finds the command, runs it, and turns each kind of failure into one message and an exit status.</summary>
internal static class CommandLine
{
    public const int Failure = 1, BadInput = 2, Interrupted = 130;

    /// <summary>In the order of the help. Only the command that is named gets built, which shortens start-up.</summary>
    public static readonly (string Name, Func<Verb> Create)[] Verbs =
        [.. ModelVerbs.All, .. PlanningVerbs.All, .. InsightVerbs.All, .. DeviceVerbs.All, .. ClusterVerbs.All];

    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            int status = Dispatch(args, terminal, cancellation);
            if (terminal.IsOwnProcess)
                StandardOutput.CheckClose();
            return status;
        }
        catch (Exception error) when (error is OperationCanceledException or BadInputException &&
            cancellation.IsCancellationRequested)
        {
            // Ctrl-C also ends the programs that feed this one, so their output may have seemed cut short.
            terminal.SayInterrupted();
            return Interrupted;
        }
        catch (Exception error) when (StandardOutput.IsClosedPipe(error))
        {
            return 0;
        }
        catch (Exception error)
        {
            (string message, int status) = Failures.Describe(error);
            terminal.Say($"error: {message}");
            return status;
        }
    }

    private static int Dispatch(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        var root = new Command("skgpu",
            "Stochastic kriging: turns the runs of a slow, noisy simulation into a fast metamodel.\n\n" +
            "Example:\n  skgpu fit runs.csv -o model.json\n  skgpu predict model.json --grid x=0:1:100")
        {
            new HelpOption(), new VersionOption(),
        };
        int named = Array.FindIndex(Verbs, verb => args.Length > 0 && verb.Name == args[0]);
        foreach ((_, Func<Verb> create) in named >= 0 ? Verbs[named..(named + 1)] : Verbs)
            root.Add(create());

        ParseResult Parse(string[] words) => root.Parse(words, new() { ResponseFileTokenReplacer = null });
        if (root.Subcommands is [Verb only])
            args = only.Disambiguate(args, words => Parse(words).Errors.Count == 0);
        ParseResult parsed = Parse(args.Length == 0 ? ["--help"] : args);
        if (parsed.Errors.Count == 0 && parsed.Action is not null)
        {
            using var text = new StringWriter();
            parsed.Invoke(new() { Output = text, ProcessTerminationTimeout = null });
            terminal.Print(text.ToString().TrimEnd());
            if (parsed.CommandResult.Command is Verb verb)
                terminal.Print($"\nExamples:\n  {string.Join("\n  ", verb.Examples)}");
            return 0;
        }
        if (parsed.CommandResult.Command is not Verb command)
        {
            throw new BadInputException(
                $"'{args[0]}' is not a command. The commands are {string.Join(", ", Verbs.Select(verb => verb.Name))}.");
        }

        if (FirstFault(parsed) is { } fault)
            throw new BadInputException($"{fault} See 'skgpu {command.Name} --help'.");
        using var job = new Job(parsed, terminal, cancellation);

        // A job that is left behind on an idle pipe must not leave its bar on the terminal, with the cursor hidden.
        using CancellationTokenRegistration clearing = cancellation.Register(() => Task.Run(job.Progress.Stop));
        command.Run(job);
        return job.ExitStatus;
    }

    /// <summary>The parser takes an unknown option for a file name, and then complains of something else.</summary>
    private static string? FirstFault(ParseResult parsed)
    {
        Token[] tokens = [.. parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)];
        int stray = Array.FindIndex(tokens,
            token => token.Type == TokenType.Argument && token.Value is ['-', '-', ..] or ['-', > '9', ..]);
        return stray >= 0 ? StrayFault(parsed.CommandResult.Command, tokens[stray - 1], tokens[stray])
            : parsed.Errors is [{ SymbolResult: ArgumentResult { Tokens.Count: 0, Parent: CommandResult } missing }, ..]
                ? $"{missing.Argument.Name} is missing."
            : parsed.Errors.Count > 0 ? string.Join(' ',
                parsed.Errors[0].Message.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)).TrimEnd('.') + "."
            : null;
    }

    /// <summary>The parser takes a known option for the value of one before it that has none.</summary>
    private static string StrayFault(Command command, Token before, Token stray)
    {
        Option? Named(Token token) =>
            command.Options.FirstOrDefault(option => option.Name == token.Value || option.Aliases.Contains(token.Value));
        return Named(stray) is not null && Named(before) is { } bare
            ? $"'{before.Value}' needs a value, as in {before.Value} {bare.HelpName}."
            : $"'{stray.Value}' is not an option of this command.";
    }
}
