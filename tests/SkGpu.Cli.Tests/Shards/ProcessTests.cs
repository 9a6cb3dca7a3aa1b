using System.Diagnostics;

namespace SkGpu.Cli.Tests.Shards;

/// <summary>Shards as processes of their own.</summary>
public class ProcessTests : ShardedTool
{
    // As root if need be, on more ranks than cores, and with nothing but this machine.
    private const string Mpirun = "mpirun.openmpi --allow-run-as-root --oversubscribe --bind-to none --host localhost:3 " +
        "--mca plm isolated --mca btl self,vader --mca oob_tcp_if_include lo";

    [SkippableTheory]
    [InlineData(Predict, "out.parquet")]
    [InlineData("sweep @runs.csv --grid x=0.1:100:11,y=0.01:10:7", "out.csv")]
    [InlineData("fit @runs.csv", "out.json")]
    public void Three_ranks_of_mpirun_equal_a_single_run(string command, string output)
    {
        // Many containers allow no network namespace. Where the test is required, it then runs without one.
        bool isolated = OnLoopback(Words($"{Mpirun} --version")).Status == 0;
        Skip.If(!isolated && Environment.GetEnvironmentVariable("SKGPU_REQUIRE_MPI") != "1",
            "This test needs Debian's openmpi-bin and iproute2, and a network namespace.");

        string[] words = [.. Words($"{Mpirun} -n 3"), Tool.Program, .. Words($"{command} -o {output} --shard auto")];
        Outcome ranks = isolated ? OnLoopback(words) : Tool.Await(Tool.Child("env", words));
        Assert.True(ranks.Status == 0, ranks.Error);
        Assert.Equal([$"{output}.part-0-of-3", $"{output}.part-1-of-3", $"{output}.part-2-of-3"], Files("out.*"));
        MergeEqualsSingleRun(command, output);
    }

    [Fact]
    public void A_shard_that_is_killed_while_it_writes_loses_nothing()
    {
        const string Command = "predict @model.json --grid x=0:1:1500,y=2:5:1000 --gradient";
        Tool.Run($"{Command} -o @out.npy --shard 0/2");

        bool HasRows(string name) => new FileInfo(Tool[name]) is { Exists: true, Length: > 1 << 20 };

        // On a busy machine the shard may finish before this test is given a turn.
        for (int attempt = 0; attempt < 10 && Files(".*.tmp").Length == 0; attempt++)
        {
            File.Delete(Tool["out.npy.part-1-of-2"]);
            using Process shard = Process.Start(Tool.Child(Tool.Program, Words($"{Command} -o out.npy --shard 1/2")));
            while (!shard.HasExited && !Files(".*.tmp").Any(HasRows))
                Thread.Sleep(1);
            shard.Kill();
            shard.WaitForExit();
        }
        Assert.Single(Files(".*.tmp"));
        Tool.Refuses("merge @out.npy", "out.npy.part-1-of-2 is missing");

        Assert.Equal([true, false], RunShards(Command, "out.npy", 2).Select(Skipped));
        Assert.Empty(Files(".*.tmp"));
        MergeEqualsSingleRun(Command, "out.npy");
    }

    private static string[] Words(string command) => command.Replace("@", "").Split(' ');

    /// <summary>mpirun listens on every interface, whatever it is told, so it gets a network of the loopback alone.</summary>
    private Outcome OnLoopback(string[] command) => !OperatingSystem.IsLinux() ? new(1, "", "This is not Linux.")
        : Tool.Await(Tool.Child("env", ["unshare", "--map-root-user", "--net",
            "sh", "-c", "PATH=$PATH:/usr/sbin; ip link set lo up && exec \"$@\"", "sh", .. command]));
}
