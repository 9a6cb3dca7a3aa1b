using System.Globalization;
using System.Text.RegularExpressions;

namespace SkGpu.Cli.Tests;

/// <summary>
/// Holds the tutorial's printed lines to what its commands print. Words must be the same. A search takes another path on a
/// processor that rounds otherwise, so a figure may be off by a tenth of itself or by 0.02, and a percentage by ten points.
/// </summary>
public sealed partial class TutorialTests
{
    [SkippableFact]
    public void The_commands_print_what_the_page_shows()
    {
        Skip.If(OperatingSystem.IsWindows());
        using var tool = new Tool();

        // A version manager's wrapper would take longer to start than a run takes.
        Outcome python = Tool.Await(tool.Child("sh", "-c", "python3 -c 'import sys; print(sys.executable)'"));
        Skip.If(python.Status != 0 && Environment.GetEnvironmentVariable("SKGPU_REQUIRE_PYTHON") != "1", "This needs python3.");
        string printed = Manual.Run(Manual.Tutorial, ("python3", python.Output.Trim()));

        string[] shown = [.. Manual.Blocks(Manual.Tutorial, "text").SelectMany(block => block.Split('\n'))
            .Where(line => line.Trim() is not ("" or "…"))];
        Assert.NotEmpty(shown);
        string[] lines = printed.Split('\n');
        int next = 0;
        foreach (string line in shown)
        {
            next = Array.FindIndex(lines, next, actual => Agree(line, actual)) + 1;
            Assert.True(next > 0, $"Nothing like this was printed:\n{line}\n\n{printed}");
        }
    }

    [Theory]
    [InlineData("cost   2416   2395 to 2436, priority: 97%", true)]
    [InlineData("cost 2450 2400 to 2500, priority: >99%", true)]
    [InlineData("cost 2416 2395 to 2836, priority: 97%", false)]
    [InlineData("cost 2416 2395 to 2436, fifo: 97%", false)]
    [InlineData("cost 2416 2395 to 2436, priority: 80%", false)]
    public void A_wrong_figure_or_word_is_noticed(string actual, bool agrees) =>
        Assert.Equal(agrees, Agree("cost 2416 2395 to 2436, priority: 97%", actual));

    /// <summary>A line that is shown may end early, with an ellipsis.</summary>
    private static bool Agree(string shown, string actual)
    {
        static string Words(string line) => Figure().Replace(line, "#$2").Replace(" ", "");
        static double Value(Match figure) => double.Parse(figure.Groups[1].Value, CultureInfo.InvariantCulture);
        static bool IsNear((Match Shown, Match Actual) pair) => Math.Abs(Value(pair.Shown) - Value(pair.Actual))
            <= (pair.Shown.Groups[2].Length > 0 ? 10 : Math.Max(0.1 * Math.Abs(Value(pair.Shown)), 0.02));
        bool hasSameWords = shown.EndsWith('…')
            ? Words(actual).StartsWith(Words(shown[..^1]), StringComparison.Ordinal)
            : Words(actual) == Words(shown);
        return hasSameWords && Figure().Matches(shown).Zip(Figure().Matches(actual)).All(IsNear);
    }

    [GeneratedRegex(@"[<>]?(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)(%?)")]
    private static partial Regex Figure();
}
