using SkGpu.Experiments.Harness;
using SkGpu.Experiments.Papers;

namespace SkGpu.Simulations.Tests.Experiments;

public class PaperTests
{
    [Theory]
    [InlineData(12, 20)]
    [InlineData(24, 20)]
    public void Xies_table_1_is_matched_within_15_percent_and_the_default_beats_it(int points, int replications)
    {
        XieQueue.Cell cell = XieQueue.Cells.Single(cell => cell.Points == points && cell.Replications == replications);
        Estimate[] ours = XieQueue.Measure(cell, [.. XieQueue.Methods, Method.Default], new(40));
        Assert.All(cell.Published.Zip(ours), pair => Assert.InRange(pair.Second.Value / pair.First, 0.85, 1.15));
        Assert.True(ours[^1].Value < cell.Published.Min());
    }

    [Theory]
    [InlineData("mg1")]
    [InlineData("jackson")]
    public void On_mixtures_modelling_the_noise_beats_interpolating_it(string simulation)
    {
        XieMixtures.Result result = XieMixtures.Measure(new(simulation, 80, 200, 10), [Method.Kriging, Method.Default], new(3));
        Assert.All(result.Errors[0].Zip(result.Errors[1]), pair => Assert.True(pair.Second.Value < pair.First.Value));
        Assert.True(result.Errors[1][0].Value < result.Noise.Value);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(100)]
    public void Fitted_models_are_inflated_as_Ankenmans_equation_15_says(double gamma)
    {
        double exact = AnkenmanInflation.Exact(AnkenmanInflation.SimplexCorrelation, AnkenmanInflation.CentreCorrelation, gamma);
        Estimate measured = AnkenmanInflation.Measure(gamma, Noise.Sample, isShared: true, new(1000));
        Assert.Equal(exact, measured.Value, 3 * measured.Error);
        Assert.InRange(exact, 1 + 6 * measured.Error, 1.1);
    }

    [Fact]
    public void Ankenmans_second_stage_spends_the_budget_where_the_queue_is_busy_and_gains_by_it()
    {
        AnkenmanTwoStage.Result Run(AnkenmanTwoStage.Plan plan) => AnkenmanTwoStage.Measure(Method.Gaussian, plan, new(30));
        AnkenmanTwoStage.Result allocated = Run(AnkenmanTwoStage.Afresh), equal = Run(AnkenmanTwoStage.Equal);
        Assert.Equal(500, allocated.Replications.Sum(count => count.Value), 1e-9);
        Assert.Equal(500, equal.Replications.Sum(count => count.Value), 1e-9);
        Assert.True(allocated.Replications[^2..].Sum(count => count.Value) > 250);
        Assert.True(allocated.Rmse.Value < equal.Rmse.Value);
        Assert.True(allocated.Unevenness < equal.Unevenness);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Kleijnens_sequential_design_goes_where_the_surface_is_steep_and_beats_a_Latin_hypercube(bool isInventory)
    {
        KleijnenSequential.Result Run(KleijnenSequential.Plan plan) => KleijnenSequential.Measure(
            isInventory ? KleijnenSequential.Inventory : KleijnenSequential.Queue, plan, Method.Exponential, new(15));
        KleijnenSequential.Result sequential = Run(KleijnenSequential.Sequential(Criterion.Bootstrap));
        KleijnenSequential.Result hypercube = Run(KleijnenSequential.OneShot(DesignKind.LatinHypercube));
        Assert.True(sequential.SteepPoints.Value > hypercube.SteepPoints.Value + 1);
        Assert.True(sequential.Rmse.Value < hypercube.Rmse.Value);
    }
}
