namespace SkGpu.Cli.Tests.Shards;

/// <summary>A folder with runs and a model, for tests that compare shards with a single run.</summary>
public abstract class ShardedTool : IDisposable
{
    protected const string Predict = "predict @model.json --grid x=0:1:31,y=2:5:17";

    protected ShardedTool()
    {
        Tool.WriteRuns("runs.csv");
        Tool.Run("fit @runs.csv -o @model.json --correlation matern52 --theta 0.7,3 --tau2 2 --noise sample");
    }

    protected Tool Tool { get; } = new();

    public void Dispose()
    {
        Tool.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static bool Skipped(Outcome shard) => shard.Json.GetProperty("skipped").GetBoolean();

    protected Outcome[] RunShards(string command, string output, int count) =>
        [.. Enumerable.Range(0, count).Select(index => Tool.Run($"{command} -o @{output} --shard {index}/{count} --json"))];

    /// <summary>Merges the parts of <paramref name="output"/>, and checks the result against one run of the command.</summary>
    protected Outcome MergeEqualsSingleRun(string command, string output)
    {
        Outcome merged = Tool.Run($"merge @{output} --json");
        Tool.Run($"{command} -o @single-{output}");
        Assert.True(Bytes($"single-{output}").AsSpan().SequenceEqual(Bytes(output)),
            $"{output} differs from a single run of {command}");
        return merged;
    }

    protected byte[] Bytes(string name) => File.ReadAllBytes(Tool[name]);

    protected string[] Files(string pattern) => [.. Directory.GetFiles(Tool.Folder, pattern).Select(Path.GetFileName).Order()];
}
