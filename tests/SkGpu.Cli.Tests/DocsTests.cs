using System.Text.RegularExpressions;
using static SkGpu.Cli.Tests.Manual;

namespace SkGpu.Cli.Tests;

/// <summary>
/// Holds the README and the manual to the product. Blocks marked sh are run, and those marked csharp stand in a test.
/// </summary>
public sealed partial class DocsTests
{
    private static readonly string[] All =
        ["README.md",
            .. Directory.GetFiles(Path.Combine(Tool.Root, "docs"), "*.md").Select(path => $"docs/{Path.GetFileName(path)}")];

    public static TheoryData<string> Pages => [.. All];

    public static TheoryData<string> PagesWithCommands =>
        [.. All.Where(page => page != Tutorial && Blocks(page, "sh").Length > 0)];

    public static TheoryData<string> PagesWithCode => [.. All.Where(page => Blocks(page, "csharp").Length > 0)];

    [SkippableTheory]
    [MemberData(nameof(PagesWithCommands))]
    public void The_commands_of_a_page_run(string page) => Manual.Run(page);

    [Theory]
    [MemberData(nameof(PagesWithCode))]
    public void The_code_of_a_page_stands_in_a_test(string page)
    {
        static string Bare(string code) => string.Join('\n', code.Split('\n').Select(line => line.Trim())
            .Where(line => line.Length > 0 && !UsingDirective().IsMatch(line)));
        string[] tests = [.. Directory.GetFiles(Path.Combine(Tool.Root, "tests"), "*.cs",
            SearchOption.AllDirectories).Select(File.ReadAllText).Select(Bare)];
        Assert.All(Blocks(page, "csharp"), block => Assert.True(tests.Any(test => test.Contains(Bare(block))), block));
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void The_links_of_a_page_lead_somewhere(string page) => Assert.DoesNotContain(
        Link().Matches(Text(page)).Select(link => Path.Combine(Tool.Root, Path.GetDirectoryName(page), link.Groups[1].Value)),
        path => !Path.Exists(path));

    [Fact]
    public void The_readme_lists_every_page() => Assert.All(All.Skip(1), page => Assert.Contains($"({page})", Text("README.md")));

    [Fact]
    public void The_manual_names_every_command_and_option()
    {
        string manual = string.Concat(All.Select(Text));
        Assert.All(CommandLine.Verbs, verb => Assert.Contains($"`{verb.Name}", Text("docs/commands.md")));
        Assert.All(CommandLine.Verbs.SelectMany(verb => verb.Create().Options).Select(option => option.Name).Distinct(),
            option => Assert.True(Regex.IsMatch(manual, $"{option}(?![a-z-])"), option));
    }

    [GeneratedRegex(@"^using [\w. ]+;$")]
    private static partial Regex UsingDirective();

    [GeneratedRegex(@"\]\((?!https?:)([^)#]+)[^)]*\)")]
    private static partial Regex Link();
}
