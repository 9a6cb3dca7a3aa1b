using System.CommandLine;
using System.Text.Json;

namespace SkGpu.Cli.Tests.Released;

/// <summary>
/// Each release has a folder of command lines that it ran, and a listing of its <see cref="CommandSurface"/>. Neither is
/// ever rewritten. A run leaves the present listing beside the test assembly, from which the next release takes its own.
/// </summary>
public sealed class CommandSurfaceTests : IDisposable
{
    private static readonly string Fixtures = Path.Combine(AppContext.BaseDirectory, "Fixtures");

    private readonly Tool tool = new();

    public static TheoryData<string> Releases => [.. Directory.GetDirectories(Fixtures, "release-*").Select(Path.GetFileName)];

    public void Dispose() => tool.Dispose();

    [Theory, MemberData(nameof(Releases))]
    public void Released_lines_run_and_no_command_flag_field_or_column_has_gone(string release)
    {
        string folder = Path.Combine(Fixtures, release);
        foreach (string file in Directory.GetFiles(Path.Combine(folder, "data")))
            File.Copy(file, tool[Path.GetFileName(file)]);
        File.Copy(Path.Combine(Tool.Root, "examples", "cafe.awk"), tool["cafe.awk"]);

        var present = new SortedSet<string>(StringComparer.Ordinal);
        present.UnionWith(CommandLine.Verbs.SelectMany(verb => CommandSurface.Syntax(verb.Create())));
        foreach (string line in Lines(Path.Combine(folder, "commands.txt")).SelectMany(CommandSurface.Expand))
            present.UnionWith(CommandSurface.Results(tool, line));
        File.WriteAllLines(Path.Combine(AppContext.BaseDirectory, "present-listing.txt"), present);

        string[] released = Lines(Path.Combine(folder, "listing.txt"));
        string[] gone = Gone(released, present);
        Assert.NotEmpty(released);
        Assert.True(gone.Length == 0, $"These were in {release}, and have gone:\n{string.Join('\n', gone)}");
    }

    [Theory]
    [InlineData("""{"fit": [{"tau2": 1, "note": "new"}], "more": 2}""")]
    [InlineData("""{"fit": [{"variance": 1, "note": null}]}""", ".fit[].tau2", ".fit[].tau2 number")]
    [InlineData("""{"fit": [{"tau2": "1", "note": null}]}""", ".fit[].tau2 number")]
    [InlineData("""{"fit": [{"tau2": 1}]}""", ".fit[].note")]
    public void A_field_may_come_but_may_not_go_or_change_its_type(string now, params string[] gone)
    {
        static IEnumerable<string> Fields(string json) => CommandSurface.Fields(JsonDocument.Parse(json).RootElement, "");
        Assert.Equal(gone, Gone(Fields("""{"fit": [{"tau2": 1, "note": null}]}"""), Fields(now)));
    }

    [Fact]
    public void A_flag_may_come_but_a_flag_or_alias_may_not_go()
    {
        Verb fit = CommandLine.Verbs.Single(verb => verb.Name == "fit").Create();
        string[] released = [.. CommandSurface.Syntax(fit)];
        fit.Add(new Option<bool>("--new"));
        Assert.Empty(Gone(released, CommandSurface.Syntax(fit)));

        fit.Common.Output.Aliases.Remove("-o");
        fit.Options.Remove(fit.Options.Single(option => option.Name == "--reml"));
        Assert.Equal(["fit flag -o VALUE", "fit flag --reml"], Gone(released, CommandSurface.Syntax(fit)));
    }

    private static string[] Gone(IEnumerable<string> released, IEnumerable<string> present) => [.. released.Except(present)];

    private static string[] Lines(string path) => [.. File.ReadLines(path).Where(line => line is [not '#', ..])];
}
