using System.Diagnostics;

namespace SkGpu.Cli.Tests.Faults;

/// <summary>A folder with runs.csv and model.json, in which scripts call the tool as a program.</summary>
public abstract class ShellTool : IDisposable
{
    protected const string Predict = "skgpu predict model.json --mean-only --grid y=3,x=0.25:0.75";
    protected const string Study = "skgpu run --bounds x=0:1 --correlation matern52 --warp none --starts 1 --log log.csv";

    // Waits up to a minute for a condition, and fails the script if it never holds.
    private const string Await = """
        await() { for _ in $(seq 1200); do eval "$1" && return; sleep 0.05; done; echo "never: $1" >&2; exit 99; }
        ended() { ! grep -qs '^State:.[^Z]' "/proc/$1/status"; }
        """;

    protected ShellTool()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "The scripts need Linux.");
        Directory.CreateDirectory(Tool["bin"]);
        Directory.CreateDirectory(Tool["tmp"]);
        File.CreateSymbolicLink(Tool["bin/skgpu"], Tool.Program);
        Tool.WriteRuns("runs.csv", points: 10, replications: 3);
        Tool.Run("fit @runs.csv --correlation matern52 --warp none --noise constant --starts 1 -o @model.json");
    }

    protected Tool Tool { get; } = new();

    protected string[] Leftovers => Directory.GetFiles(Tool.Folder, "*.tmp", SearchOption.AllDirectories);

    public void Dispose()
    {
        Tool.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>What <see cref="Predict"/> writes for so many points.</summary>
    protected string Table(int points) => Tool.Run($"predict @model.json --mean-only --grid y=3,x=0.25:0.75:{points}").Output;

    protected Outcome Try(string script)
    {
        ProcessStartInfo start = Tool.Child("bash", "-c", $"{Await}\n{script}");
        start.Environment["PATH"] = $"{Tool["bin"]}:{start.Environment["PATH"]}";
        start.Environment["TMPDIR"] = Tool["tmp"];
        return Tool.Await(start);
    }

    /// <summary>For a script all of whose commands must succeed.</summary>
    protected Outcome Run(string script)
    {
        Outcome outcome = Try($"set -eo pipefail\n{script}");
        Assert.True(outcome.Status == 0, $"status {outcome.Status}\n{outcome.Error}");
        return outcome;
    }

    protected void Fails(int status, string script, string phrase)
    {
        Outcome outcome = Try(script);
        Assert.True(outcome.Status == status, $"status {outcome.Status}\n{outcome.Error}");
        Assert.Contains(phrase, outcome.Error);
        Assert.DoesNotContain(".skgpu-", outcome.Error);
    }
}
