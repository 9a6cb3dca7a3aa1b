namespace SkGpu.Cli.Tests;

public sealed class VecchiaCommandTests : IDisposable
{
    private readonly Tool tool = new();

    public void Dispose() => tool.Dispose();

    [Fact]
    public void Every_model_command_works_and_says_that_it_approximates()
    {
        tool.WriteRuns("runs.csv", points: 80);
        Assert.Contains("vecchia, approximate", tool.Run("fit @runs.csv -o @model.json --solver vecchia --neighbours 12").Output);
        Assert.Contains("\"neighbours\": 12", tool.Read("model.json"));

        double mean = tool.Run("predict @model.json --grid x=0.5,y=3").Column("mean").Single();
        Assert.Equal(Tool.Cost(0.5, 3), mean, 0.1);
        tool.Run("validate @model.json");
        Assert.Equal(1, tool.Run("weights @model.json --grid x=0.5,y=3").Column("weight").Sum(), 0.1);

        const string Sweep = "sweep @runs.csv --grid x=1:9:2,y=0.2";
        double[] dense = tool.Run(Sweep).Column("loglik");
        Assert.Equal(dense, tool.Run($"{Sweep} --solver vecchia --neighbours 79").Column("loglik"), (a, b) =>
            Math.Abs(a - b) < 1e-6);
        Assert.Contains("Vecchia's approximation", tool.Run($"{Sweep} --solver vecchia -o @swept.csv").Output);
    }
}
