namespace SkGpu.Cli.Tests;

public sealed class OutlierTests : IDisposable
{
    private readonly Tool tool = new();

    [Theory]
    [InlineData(60)]
    [InlineData(6000)]
    public void A_wild_run_is_named_by_its_line(int runs)
    {
        int wild = runs - 9;
        IEnumerable<string> rows = Enumerable.Range(0, runs)
            .Select(run => FormattableString.Invariant($"{run % 12},{(run == wild ? -9999 : run % 12 + Math.Sin(run) / 4)}"));
        File.WriteAllLines(tool["runs.csv"], ["x,y", .. rows]);
        string error = tool.Run("fit @runs.csv").Error;
        Assert.Contains($"'y' is -9999 at x = {wild % 12} (", error);
        Assert.Contains($"runs.csv, line {wild + 2})", error);
    }

    public void Dispose() => tool.Dispose();
}
