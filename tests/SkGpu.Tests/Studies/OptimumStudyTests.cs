using SkGpu.Numerics;
using static SkGpu.Tests.Studies.StudyTests;

namespace SkGpu.Tests.Studies;

public class OptimumStudyTests
{
    private static readonly StudyOptions Search = Quick with { Budget = 80, Criterion = Criterion.ExpectedImprovement };

    [Theory]
    [InlineData(false, Math.PI / 4, null)]
    [InlineData(true, Math.PI / 12, null)]
    [InlineData(true, Math.PI / 12, 1)]
    public void The_recommended_setting_is_near_the_optimum_and_was_replicated(bool maximize, double optimum, int? batch)
    {
        StudyResult result = Study.Run(Wave, Search with { Maximize = maximize, BatchPoints = batch });
        double[] there =
            [.. result.Runs.Where(run => run.Inputs.SequenceEqual(result.Best.Point)).Select(run => run.Response.Value)];
        Assert.Equal(optimum, result.Best.Point[0], 0.06);
        Assert.InRange(there.Length, 6, 60);
        Assert.Equal(there.Length, result.Best.Runs.Replications);
        Assert.Equal(there.Average(), result.Best.Runs.Mean, 1e-12);
    }

    [Fact]
    public void A_model_that_cannot_fit_does_not_decide_the_recommendation()
    {
        // The fit is held to nearly a straight line, whose least is at a bound, where the response is 0.49 or 1.69.
        static double Bowl(double[] x, int seed, CancellationToken _) =>
            Math.Pow(2 * x[0] - 1.3, 2) + 0.03 * new RandomStream(seed).NextNormal();
        StudyResult result =
            Study.Run(Bowl, Search with { Fit = Search.Fit with { Trend = Trend.Linear, Tau2 = 1e-6, Theta = [1] } });
        Assert.Equal(1, result.Model.Optimize().Point[0]);
        Assert.Equal(0.65, result.Best.Point[0], 0.15);
    }

    [Fact]
    public void A_deterministic_search_runs_no_point_twice()
    {
        StudyResult result = Study.Run((x, _, _) => Math.Pow(x[0] - 17, 2), Search with
        {
            Region = [new("n", 0, 60, isInteger: true)],
            Budget = 20,
            Replications = 1,
            Fit = Search.Fit with { Noise = Noise.None },
        });
        Assert.Equal(20, result.Runs.DistinctBy(run => run.Inputs[0]).Count());
        Assert.Equal(17, result.Best.Point[0]);
    }

    [Theory]
    [InlineData(45)]
    [InlineData(75)]
    public void A_search_that_is_resumed_ends_as_it_would_have(int kept)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("skgpu-");
        StudyOptions logged = Search with { LogPath = Path.Combine(folder.FullName, "runs.csv") };
        StudyResult whole = Study.Run(Wave, logged);
        File.WriteAllLines(logged.LogPath, File.ReadAllLines(logged.LogPath)[..(kept + 1)]);
        StudyResult resumed = Study.Run(Wave, logged);
        folder.Delete(recursive: true);
        Assert.Equal(kept, resumed.Resumed);
        Assert.Equal(Lines(whole), Lines(resumed));
        Assert.Equal(whole.Best.Point, resumed.Best.Point);
    }

    [Fact]
    public void Other_criteria_recommend_nothing() => Assert.Null(Study.Run(Wave, Quick).Best);
}
