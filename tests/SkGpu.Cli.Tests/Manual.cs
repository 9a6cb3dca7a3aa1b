using System.Diagnostics;
using System.Text.RegularExpressions;

namespace SkGpu.Cli.Tests;

/// <summary>Reads the pages of the manual, and runs their commands.</summary>
internal static class Manual
{
    public const string Tutorial = "docs/tutorial.md";

    public static string Text(string page) => File.ReadAllText(Path.Combine(Tool.Root, page));

    public static string[] Blocks(string page, string language) =>
        [.. Regex.Matches(Text(page), $"^```{language}\n(.*?)^```",
            RegexOptions.Multiline | RegexOptions.Singleline).Select(block => block.Groups[1].Value)];

    /// <summary>Runs a page's sh blocks beside a copy of the examples, and gives all that they print.</summary>
    public static string Run(string page, params (string Name, string Path)[] programs)
    {
        Skip.If(OperatingSystem.IsWindows());
        using var tool = new Tool();
        Directory.CreateDirectory(tool[".bin"]);
        foreach ((string name, string path) in programs.Append(("skgpu", Tool.Program)))
            File.CreateSymbolicLink(tool[$".bin/{name}"], path);

        // The tool is built already, and these are the tests.
        string script = string.Concat(Blocks(page, "sh")).Replace("dotnet run --project src/SkGpu.Cli --", "skgpu")
            .Replace("dotnet test", ":");
        ProcessStartInfo start =
            tool.Child("bash", "-exo", "pipefail", "-c", $"exec 2>&1; cp -R \"$0/examples\" .\n{script}", Tool.Root);
        start.Environment["PATH"] = $"{tool[".bin"]}:{start.Environment["PATH"]}";

        // The printed figures are those of 256-bit vectors.
        start.Environment["DOTNET_EnableAVX512"] = "0";
        Outcome outcome = Tool.Await(start);
        Assert.True(outcome.Status == 0, outcome.Output[Math.Max(outcome.Output.Length - 4000, 0)..]);
        return outcome.Output;
    }
}
