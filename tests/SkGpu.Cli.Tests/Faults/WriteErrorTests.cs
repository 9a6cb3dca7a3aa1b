namespace SkGpu.Cli.Tests.Faults;

/// <summary>Disks that are full, or that say so late.</summary>
public class WriteErrorTests : ShellTool
{
    // Keeps a job that is not refused from filling the disk. The runtime's own memory file would exceed the limit.
    private const string Limited = "export DOTNET_EnableWriteXorExecute=0; ulimit -f";

    [SkippableTheory]
    [InlineData("fsync")]
    [InlineData("close")]
    public void A_late_error_keeps_the_old_file_and_the_parts(string call)
    {
        string late = Late(call, "/full/.");
        Run("mkdir full; echo old | tee full/o.csv > full/m.json");
        Run($"for i in 0 1; do {Predict}:100 -o full/o.csv --shard $i/2; done");
        Fails(1, $"{late} skgpu merge full/o.csv --delete-parts", "full/o.csv: cannot write there. Disk quota exceeded");
        Fails(1, $"{late} skgpu fit runs.csv --correlation gaussian -o full/m.json", "Disk quota exceeded");
        Fails(1, $"{late} {Predict}:100 -o full/p.csv --shard 0/2", "Disk quota exceeded");
        Assert.Equal(["m.json", "o.csv", "o.csv.part-0-of-2", "o.csv.part-1-of-2"],
            Directory.GetFiles(Tool["full"]).Select(Path.GetFileName).Order());
        Assert.Equal(("old\n", "old\n"), (Tool.Read("full/o.csv"), Tool.Read("full/m.json")));
    }

    [SkippableTheory]
    [InlineData("fsync")]
    [InlineData("close")]
    public void A_late_error_in_the_log_stops_the_study(string call) =>
        Fails(1, $"{Late(call, "/log.csv")} {Study} --budget 4 -- echo {{x}}",
            "log.csv: cannot write there. Disk quota exceeded");

    [SkippableFact]
    public void A_late_error_on_standard_output_is_reported() =>
        Fails(1, $"{Late("close", "/out.csv")} {Predict}:3 > out.csv",
            "standard output: cannot write there. Disk quota exceeded");

    [SkippableFact]
    public void A_limit_on_the_size_of_files_is_an_error_like_any_other()
    {
        Tool.Write("o.csv", "old");
        Fails(1, $"{Limited} 100; {Predict}:100000 -o o.csv", "o.csv: cannot write there. File too large");
        Fails(1, $"{Limited} 100; {Predict}:100000 > other.csv", "standard output: cannot write there. File too large");
        Assert.Equal("old", Tool.Read("o.csv"));
        Assert.Empty(Leftovers);
    }

    [SkippableTheory]
    [InlineData("o.npy", "at least 8 PB")]
    [InlineData("o.csv", "at least 6 PB")]
    [InlineData("o.npy --shard 0/2", "at least 4 PB")]
    [InlineData("o.csv.gz", "the disk has room for")]
    [InlineData("o.parquet", "the disk has room for")]
    public void A_result_larger_than_the_disk_is_refused(string output, string phrase)
    {
        Fails(1, $"{Limited} 30000; skgpu predict model.json --mean-only --grid x=0:1:1e9,y=2:5:1e6 -o {output}", phrase);
        Assert.Empty(Leftovers);
    }

    [SkippableFact]
    public void Text_that_would_fit_only_if_its_numbers_were_short_is_stopped_at_its_first_rows()
    {
        long rows = new DriveInfo(Tool.Folder).AvailableFreeSpace / 12;
        Fails(1, $"{Limited} 30000; {Predict}:{rows} -o o.csv", "the disk has room for");
    }

    /// <summary>The variables that make a call fail on the files whose paths hold a text.</summary>
    private string Late(string call, string path)
    {
        Skip.If(Try("command -v cc").Status != 0 && Environment.GetEnvironmentVariable("SKGPU_REQUIRE_CC") != "1",
            "This test needs a C compiler.");
        Run($"cc -shared -fPIC -o late.so '{Tool.Root}/tests/SkGpu.Cli.Tests/Faults/late-errors.c' -ldl");
        return $"LATE_CALL={call} LATE_PATH={path} LD_PRELOAD=$PWD/late.so";
    }
}
