namespace SkGpu.Cli.Tests;

public sealed class HelpTests : IDisposable
{
    private readonly Tool tool = new();

    public static TheoryData<string> Commands => [.. CommandLine.Verbs.Select(verb => verb.Name)];

    [Theory, MemberData(nameof(Commands))]
    public void Every_command_is_listed_and_has_an_example(string command)
    {
        Assert.Contains($"\n  {command}", tool.Run("--help").Output);
        Assert.Contains($"skgpu {command}", tool.Run($"{command} --help").Output.Split("Examples:")[1]);
    }

    [Fact]
    public void An_unknown_command_or_option_is_named()
    {
        tool.Refuses("fitt", "'fitt' is not a command", "fit, predict");
        tool.Refuses("fit runs.csv --nosie sample", "'--nosie' is not an option", "skgpu fit --help");
        tool.Refuses("run --minimize --log runs.csv -- echo", "'--minimize' needs a value, as in --minimize NAME");
    }

    public void Dispose() => tool.Dispose();
}
