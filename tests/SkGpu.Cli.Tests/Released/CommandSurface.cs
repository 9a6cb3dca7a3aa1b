using System.CommandLine;
using System.Text.Json;

namespace SkGpu.Cli.Tests.Released;

/// <summary>What a script can rely on in the command, as one line for each fact: "predict column mse".</summary>
internal static class CommandSurface
{
    /// <summary>Every command, argument, flag and alias, the hidden ones too.</summary>
    public static IEnumerable<string> Syntax(Command command)
    {
        yield return $"{command.Name} command";
        foreach ((int place, Argument argument) in command.Arguments.Index())
        {
            yield return $"{command.Name} argument {place + 1}";
            if (argument.Arity.MinimumNumberOfValues == 0)
                yield return $"{command.Name} argument {place + 1} is optional";
            if (argument.Arity.MaximumNumberOfValues > 1)
                yield return $"{command.Name} argument {place + 1} repeats";
        }
        foreach (Option option in command.Options)
        {
            // A flag whose value is optional is listed in both forms.
            foreach (string name in option.Aliases.Prepend(option.Name))
            {
                if (option.Arity.MinimumNumberOfValues == 0 && option.Arity.MaximumNumberOfValues <= 1)
                    yield return $"{command.Name} flag {name}";
                if (option.Arity.MaximumNumberOfValues > 0)
                    yield return $"{command.Name} flag {name} VALUE";
            }
        }
    }

    /// <summary>Runs a line, which must succeed, and lists the fields and columns of what it printed and wrote.</summary>
    public static List<string> Results(Tool tool, string line)
    {
        string[] words = line.Split(' ');
        string command = words[0];
        Outcome outcome = tool.Run(line);
        List<string> facts = words.Contains("--json") ? [.. Fields(outcome.Json, $"{command} json ")] : [];
        foreach ((string flag, string word) in words.Zip(words.Skip(1)))
        {
            // A shard writes a part, and not the file that -o names.
            if (flag is not ("-o" or "--log" or "--main-effects") || words.Contains("--shard"))
                continue;
            string file = word.TrimStart('@');
            if (file.EndsWith(".json", StringComparison.Ordinal))
                facts.AddRange(Fields(JsonDocument.Parse(tool.Read(file)).RootElement, "model-file "));
            if (file.EndsWith(".csv", StringComparison.Ordinal))
                facts.AddRange(File.ReadLines(tool[file]).First().Split(',').Select(name => $"{command} {flag} column {name}"));
        }
        return facts;
    }

    /// <summary>The path to each value, alone and with the value's type. A null or an empty array has no type to keep.</summary>
    public static IEnumerable<string> Fields(JsonElement value, string path) => value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject().SelectMany(field => Fields(field.Value, $"{path}.{field.Name}")),
        JsonValueKind.Array => value.EnumerateArray().SelectMany(item => Fields(item, $"{path}[]")).Prepend($"{path}[]"),
        JsonValueKind.Number => [path, $"{path} number"],
        JsonValueKind.String => [path, $"{path} string"],
        JsonValueKind.True or JsonValueKind.False => [path, $"{path} boolean"],
        _ => [path],
    };

    /// <summary>The lines that a line with alternatives, "a|b", stands for.</summary>
    public static IEnumerable<string> Expand(string line)
    {
        string choice = Array.Find(line.Split(' '), word => word.Contains('|'));
        return choice is null ? [line] : choice.Split('|').Select(word => line.Replace(choice, word));
    }
}
