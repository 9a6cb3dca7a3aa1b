using System.Text;
using static SkGpu.Tests.Studies.StudyTests;

namespace SkGpu.Tests.Studies;

public sealed class RunLogTests : IDisposable
{
    private static readonly string Sample = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "run-log-1.csv"));

    private readonly string folder = Directory.CreateTempSubdirectory("skgpu-").FullName;
    private int calls;

    private string Log => Path.Combine(folder, "runs.csv");

    private StudyOptions Sampled =>
        Quick with { Region = [new("x", 0, 1), new("n", 1, 5, isInteger: true)], Budget = 8, LogPath = Log };

    [Fact]
    public void A_log_of_version_1_opens_whole()
    {
        File.WriteAllText(Log, Sample);
        StudyResult result = Study.Run(Counted, Sampled);
        Assert.Equal((0, 8, "cost", 7L), (calls, result.Resumed, result.Model.Data.ResponseName, result.Model.Data.Replications));
        Assert.Equivalent(new StudyRun(3, 1, 2079398367, [0.75, 4], null, "exit status 3 (no stock; giving up)"),
            result.Runs[2], strict: true);
        Assert.Equivalent(new StudyRun(8, 2, 57, [1e-5, 5], -2.5e-7, null), result.Runs[7], strict: true);
        Assert.Equal(Sample.Split('\n')[1..^1].Order(), Lines(result, Sampled).Order());
    }

    [Fact]
    public void A_log_cut_anywhere_resumes_to_the_same_runs_and_repeats_none()
    {
        StudyOptions options = Quick with { Budget = 30, LogPath = Log };
        string[] whole = Lines(Study.Run(Wave, options));
        string text = File.ReadAllText(Log);
        int pilotEnd = text.IndexOf("\n1,11,2,", StringComparison.Ordinal) + 1;
        Assert.True(pilotEnd > 0);
        foreach (int length in new[] { 0, 20, text.IndexOf('\n'), 200, pilotEnd - 5, pilotEnd -
            2, pilotEnd - 1, pilotEnd, pilotEnd + 150, text.Length })
        {
            File.WriteAllText(Log, text[..length]);
            calls = 0;
            Assert.Equal(whole, Lines(Study.Run(Counted, options)));
            Assert.Equal(30 - (text[..length].Split(",ok").Length - 1), calls);
            Assert.Equal(text, File.ReadAllText(Log));
        }

        // Runs that go on at once end in any order, so a gap can open in the middle of a round.
        string[] lines = text.Split('\n');
        File.WriteAllLines(Log, [.. lines[..12], lines[16], lines[14]]);
        Assert.Equal(whole, Lines(Study.Run(Wave, options)));
    }

    [Fact]
    public void Each_run_is_in_the_log_before_it_is_reported_and_an_interrupted_one_is_not()
    {
        using var stop = new CancellationTokenSource();
        var seen = new List<int>();
        Assert.Throws<OperationCanceledException>(() => Study.Run((x, seed, token) =>
        {
            if (++calls < 6)
                return Wave(x, seed, token);
            stop.Cancel();
            throw new IOException("killed");
        }, Quick with { LogPath = Log }, progress: new Watcher(_ => seen.Add(LinesInUse())), cancellationToken: stop.Token));
        Assert.Equal([2, 3, 4, 5, 6], seen);
        Assert.Equal([Log], Directory.GetFiles(folder));
        Assert.Equal(6, LinesInUse());
    }

    [Fact]
    public void A_study_that_reached_its_target_makes_no_more_runs()
    {
        StudyOptions options = Quick with { Budget = 300, TargetError = 0.07, LogPath = Log };
        Assert.Equal(StudyEnding.TargetReached, Study.Run(Wave, options).Ending);
        Assert.Equal((StudyEnding.TargetReached, 0), (Study.Run(Counted, options).Ending, calls));
    }

    [Fact]
    public void A_second_study_cannot_use_the_log()
    {
        Exception refusal = null;
        StudyOptions options = Quick with { Budget = 5, LogPath = Log };
        Study.Run(Wave, options, progress: new Watcher(_ => refusal = Record.Exception(() => Study.Run(Counted, options))));
        Assert.Contains("another study", Assert.IsType<IOException>(refusal).Message);
    }

    [Fact]
    public void A_log_that_an_editor_saved_goes_on()
    {
        File.WriteAllText(Log, Sample.Replace("\n", "\r\n\r\n").Replace(",ok", ", \"ok\"").TrimEnd(), new UTF8Encoding(true));
        Assert.Equal((8, 4), (Study.Run(Counted, Sampled with { Budget = 12 }).Resumed, calls));
        Assert.Equal(12, Study.Run(Counted, Sampled).Resumed);
    }

    [Fact]
    public void A_last_line_is_dropped_only_if_it_was_cut_short()
    {
        File.WriteAllText(Log, Sample + "1,9,2,5,0.5,3,,fai");
        Assert.Contains("line 10 was cut short", Study.Run(Counted, Sampled).Warnings[0].Message);
        File.AppendAllText(Log, "1,9,2,5,0.5,3,7,o\0\0");
        Study.Run(Counted, Sampled);
        Assert.Equal(Sample, File.ReadAllText(Log));
        File.AppendAllText(Log, "1,9,2,5,0.5,3,7,done");
        Assert.Contains("line 10: the status", Assert.Throws<BadInputException>(() => Study.Run(Counted, Sampled)).Message);
    }

    [Theory]
    [InlineData("log_version,run", "x,run", "line 1: this is not the header")]
    [InlineData(",x,n,", ",n,x,", "line 1: this log is of another study")]
    [InlineData("\n1,2,1", "\n4,2,1", "line 2: the log has version 4")]
    [InlineData("\n1,2,1", "\n2,2,1", "line 2: the line has version 2")]
    [InlineData("0.75", "three quarters", "line 4: 'x'")]
    [InlineData("0.75", "0,75", "line 4: there are 9 cells")]
    [InlineData("11.5", "NaN", "line 3: 'cost'")]
    [InlineData("failed:", "", "line 4: the status")]
    [InlineData("\n1,8,", "\n1,7,", "line 9: run 7 is there twice")]
    public void A_damaged_or_foreign_log_is_refused_and_left_alone(string from, string to, string words)
    {
        string text = Sample.Replace(from, to) + "1,9,2,";
        File.WriteAllText(Log, text);
        Assert.Contains(words, Assert.Throws<BadInputException>(() => Study.Run(Counted, Sampled with { Budget = 20 })).Message);
        Assert.Equal((text, 0), (File.ReadAllText(Log), calls));
    }

    [Theory]
    [InlineData("Seed")]
    [InlineData("a,b")]
    [InlineData("=x")]
    public void A_name_that_cannot_head_a_column_is_refused(string name) => Assert.Contains($"'{name}'",
        Assert.Throws<BadInputException>(() =>
            Study.Run(Wave, Quick with { Region = [new(name, 0, 1)], LogPath = Log })).Message);

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private double Counted(double[] x, int seed, CancellationToken token)
    {
        calls++;
        return Wave(x, seed, token);
    }

    private int LinesInUse()
    {
        using var reader = new StreamReader(new FileStream(Log, FileMode.Open, FileAccess.Read, FileShare.ReadWrite));
        return reader.ReadToEnd().Count(c => c == '\n');
    }
}
