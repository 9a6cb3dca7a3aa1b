using static SkGpu.Tests.Studies.StudyTests;

namespace SkGpu.Tests.Studies;

/// <summary>Other programs save, move and delete the log while the study goes on.</summary>
public sealed class SharedLogTests : IDisposable
{
    private const int Budget = 12;

    private readonly string folder = Directory.CreateTempSubdirectory("skgpu-").FullName;

    public SharedLogTests() => Skip.If(OperatingSystem.IsWindows(), "Windows keeps other programs from replacing the log.");

    private string Log => Path.Combine(folder, "runs.csv");

    [SkippableTheory]
    [InlineData("renamed over", null)]
    [InlineData("with other line ends", null)]
    [InlineData("an older copy renamed over", "written back")]
    [InlineData("an older copy in place", "written back")]
    [InlineData("emptied", "written back")]
    [InlineData("moved", "written back")]
    [InlineData("deleted", "written back")]
    [InlineData("edited", "runs.csv.edited-1")]
    [InlineData("sorted", "runs.csv.edited-1")]
    [InlineData("as UTF-16", "runs.csv.edited-1")]
    public void Every_run_is_kept(string how, string? warning)
    {
        foreach (int when in new[] { 5, Budget })
        {
            Array.ForEach(Directory.GetFiles(folder), File.Delete);
            byte[] theirs = null;
            StudyResult result = Run(progress =>
            {
                if (progress.Finished == when)
                    theirs = Save(how);
                else
                    Assert.Equal(progress.Finished + 1, File.ReadAllLines(Log).Length);
            });
            Assert.Equal(Lines(result), File.ReadLines(Log).Skip(1));
            Assert.Equal(Budget, Run(_ => Assert.Fail("A run was made again.")).Resumed);
            Assert.Equal(warning is null ? 0 : 1, result.Warnings.Count);
            Assert.All(result.Warnings, given => Assert.Contains(warning, given.Message));
            if (warning?.Contains("edited") == true)
                Assert.Equal(theirs, File.ReadAllBytes($"{Log}.edited-1"));
        }
    }

    [SkippableFact]
    public void A_link_to_the_log_that_is_saved_as_a_file_gets_the_later_runs()
    {
        File.CreateSymbolicLink(Log, "elsewhere.csv");
        StudyResult result = Run(progress => _ = progress.Finished == 5 ? Save("renamed over") : null);
        Assert.Equal(Lines(result), File.ReadLines(Log).Skip(1));
    }

    [SkippableFact]
    public void An_interrupted_study_restores_the_log_first()
    {
        using var stop = new CancellationTokenSource();
        Assert.ThrowsAny<OperationCanceledException>(() => Run(progress =>
        {
            if (progress.Finished < 5)
                return;
            Save("emptied");
            stop.Cancel();
        }, stop.Token));
        Assert.Equal(6, File.ReadAllLines(Log).Length);
    }

    [SkippableFact]
    public void So_does_a_study_whose_watcher_throws()
    {
        Assert.Throws<InvalidOperationException>(() => Run(_ =>
        {
            Save("emptied");
            throw new InvalidOperationException();
        }));
        Assert.Equal(2, File.ReadAllLines(Log).Length);
    }

    [SkippableFact]
    public void A_failure_that_is_cut_within_a_character_does_not_pass_for_an_edit()
    {
        string message = "a" + string.Concat(Enumerable.Repeat("💥", 200));
        Study.Run((_, _, _) => throw new IOException(message), Quick with { LogPath = Log });
        Assert.Equal([Log], Directory.GetFiles(folder));
    }

    [SkippableFact]
    public void A_run_that_cannot_be_logged_stops_the_study_and_is_in_the_message()
    {
        string[] whole = Lines(Study.Run(Wave, Quick with { Budget = Budget }));
        IOException error = Assert.Throws<IOException>(() => Run(_ =>
        {
            File.Delete(Log);
            Directory.CreateDirectory(Log);
        }));
        Assert.EndsWith(whole[1], error.Message);
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private StudyResult Run(Action<StudyProgress> watch, CancellationToken cancellation = default) =>
        Study.Run(Wave, Quick with { Budget = Budget, LogPath = Log },
            progress: new Watcher(watch), cancellationToken: cancellation);

    /// <summary>Returns what the other program left at the log's name. The shell takes no locks, as .NET would.</summary>
    private byte[] Save(string how)
    {
        string script = how switch
        {
            "renamed over" => "cp runs.csv new; mv new runs.csv",
            "with other line ends" => """awk '{ printf "%s\r\n", $0 }' runs.csv > new; cat new > runs.csv""",
            "an older copy renamed over" => "head -n 3 runs.csv > new; mv new runs.csv",
            "an older copy in place" => "head -n 3 runs.csv > new; cat new > runs.csv",
            "emptied" => ": > runs.csv",
            "sorted" => "sort -o runs.csv runs.csv",
            "moved" => "mv runs.csv old.csv",
            "deleted" => "rm runs.csv",
            "edited" => "sed '3s/ok/no/' runs.csv > new; cat new > runs.csv",
            _ => "iconv -t UTF-16 runs.csv > new; mv new runs.csv",
        };
        using var shell = System.Diagnostics.Process.Start("sh", ["-ec", $"cd \"$0\"; {script}", folder]);
        shell.WaitForExit();
        Assert.Equal(0, shell.ExitCode);
        return File.Exists(Log) ? File.ReadAllBytes(Log) : null;
    }
}
