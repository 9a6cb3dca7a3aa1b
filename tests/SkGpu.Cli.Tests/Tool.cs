using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace SkGpu.Cli.Tests;

/// <summary>What a command printed, and its exit status.</summary>
public sealed record Outcome(int Status, string Output, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    /// <summary>A column of the CSV on standard output.</summary>
    public double[] Column(string name) => Tool.Column(Output, name);
}

/// <summary>Runs skgpu on the files of a folder that lasts as long as the test.</summary>
public sealed class Tool : IDisposable
{
    /// <summary>The checkout, for its examples and docs.</summary>
    public static string Root { get; } = FindRoot();

    /// <summary>The program that was built with these tests.</summary>
    public static string Built { get; } = Path.Combine(AppContext.BaseDirectory,
        OperatingSystem.IsWindows() ? "SkGpu.Cli.exe" : "SkGpu.Cli");

    /// <summary>The tool as a program: that one, unless SKGPU_PROGRAM names an installed one.</summary>
    public static string Program { get; } = Environment.GetEnvironmentVariable("SKGPU_PROGRAM") ?? Built;

    public string Folder { get; } = Directory.CreateTempSubdirectory("skgpu-").FullName;

    public string this[string name] => Path.Combine(Folder, name);

    public static double[] Column(string csv, string name)
    {
        string[][] rows =
            [.. csv.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.TrimEnd('\r').Split(','))];
        Assert.Contains(name, rows[0]);
        int column = Array.IndexOf(rows[0], name);
        return [.. rows.Skip(1).Select(row => double.Parse(row[column], CultureInfo.InvariantCulture))];
    }

    /// <summary>Runs a command in this process. Words are split at spaces, and "@name" is a file in the folder.</summary>
    public Outcome Try(string command, CancellationToken cancellation = default)
    {
        using MemoryStream output = new(), error = new();
        string[] words = [.. command.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(word => word[0] == '@' ? this[word[1..]] : word)];
        int status = CommandLine.Run(words, new Terminal(output, error), cancellation);
        return new(status, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }

    /// <summary>The same, for a command that must succeed.</summary>
    public Outcome Run(string command)
    {
        Outcome outcome = Try(command);
        Assert.True(outcome.Status == 0, $"skgpu {command}: status {outcome.Status}\n{outcome.Error}");
        return outcome;
    }

    /// <summary>Checks that a command is refused as bad input, with one message that holds each of the phrases.</summary>
    public void Refuses(string command, params string[] phrases)
    {
        Outcome outcome = Try(command);
        Assert.True(outcome.Status == 2, $"skgpu {command}: status {outcome.Status}\n{outcome.Error}");
        Assert.StartsWith("error: ", Assert.Single(outcome.Error.TrimEnd().Split('\n')));
        Assert.All(phrases, phrase => Assert.Contains(phrase, outcome.Error));
    }

    /// <summary>Describes a program that starts in the folder, with its output captured.</summary>
    public ProcessStartInfo Child(string program, params string[] arguments) =>
        new(program, arguments) { WorkingDirectory = Folder, RedirectStandardOutput = true, RedirectStandardError = true };

    /// <summary>Runs a program to its end.</summary>
    public static Outcome Await(ProcessStartInfo start)
    {
        using Process child = Process.Start(start);
        Task<string> output = child.StandardOutput.ReadToEndAsync(), error = child.StandardError.ReadToEndAsync();
        if (!child.WaitForExit(TimeSpan.FromMinutes(5)))
        {
            child.Kill(entireProcessTree: true);
            Assert.Fail($"{start.FileName} did not end.");
        }
        return new(child.ExitCode, output.Result, error.Result);
    }

    public void Write(string name, string text) => File.WriteAllText(this[name], text);

    public string Read(string name) => File.ReadAllText(this[name]);

    /// <summary>Writes runs of a smooth function of x in [0, 1] and y in [2, 5], with noise that grows with x.</summary>
    public void WriteRuns(string name, int points = 25, int replications = 6, int seed = 1)
    {
        var random = new Random(seed);
        var text = new StringBuilder("x,y,replication,cost\n");
        for (int point = 0; point < points; point++)
        {
            double x = random.NextDouble(), y = 2 + 3 * random.NextDouble();
            for (int run = 0; run < replications; run++)
            {
                text.Append(CultureInfo.InvariantCulture,
                    $"{x:R},{y:R},{run + 1},{Cost(x, y) + (0.1 + 0.3 * x) * (random.NextDouble() - 0.5):R}\n");
            }
        }
        Write(name, text.ToString());
    }

    /// <summary>The mean behind <see cref="WriteRuns"/>.</summary>
    public static double Cost(double x, double y) => 4 + Math.Sin(4 * x) + 0.3 * (y - 3) * (y - 3);

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "SkGpu.sln")))
            folder = folder.Parent;
        return folder.FullName;
    }
}
