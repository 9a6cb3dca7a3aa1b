namespace SkGpu.Reports.Tests;

/// <summary>Every solver's model has an optimum, indices, pictures and a report, even if the page cannot embed it.</summary>
public sealed class SolverTests : IDisposable
{
    private readonly Tool tool = new();

    [Theory]
    [InlineData("--solver lattice --correlation exponential", null)]
    [InlineData("--solver vecchia --correlation matern52", "the vecchia solver")]
    [InlineData("--correlation bridge", "the bridge covariance")]
    [InlineData("--gradients dx,dy --correlation gaussian", "gradients")]
    public void Every_command_takes_the_model(string fit, string? obstacle)
    {
        var random = new Random(1);
        double Noisy(double value) => value + 0.02 * (random.NextDouble() - 0.5);
        tool.WriteRows("runs.csv", "x,y,dx,dy,cost",
            from p in Design.Lattice([new("x", 0, 1), new("y", 2, 5)], [6, 7])
            from run in Enumerable.Range(0, 5)
            select new[] { p[0], p[1], Noisy(4 * Math.Cos(4 * p[0])), Noisy(0.6 * (p[1] - 3)), Noisy(Tool.Cost(p[0], p[1])) });
        tool.Run($"fit @runs.csv --inputs x,y {fit} --starts 1 -o @model.json");

        Outcome best = tool.Run("optimize @model.json");
        Assert.Equal([1, 3], [best.Column("x")[0], best.Column("y")[0]], (a, b) => Math.Abs(a - b) < 0.05);

        // Of the variance of sin 4x + 0.3(y − 3)², the first term has 0.267 and the second 0.108.
        Outcome indices = tool.Run("sensitivity @model.json --samples 2048");
        Assert.Equal([0.712, 0.288], indices.Column("total"), (a, b) => Math.Abs(a - b) < 0.03);
        Assert.Contains("with the model's own uncertainty included", indices.Error);

        Assert.All(["error", "residuals", "likelihood"], kind => tool.Run($"plot @model.json --kind {kind} -o @{kind}.svg"));
        string notes = tool.Run("report @model.json -o @report.html").Error;
        Assert.Equal(obstacle is null, tool.Read("report.html").Contains("\"whitening\":"));
        if (obstacle is null)
            return;
        Assert.Contains(obstacle, notes);
        Assert.Equal(5, tool.Read("report.html").Split("<img alt=").Length - 1);
    }

    public void Dispose() => tool.Dispose();
}
