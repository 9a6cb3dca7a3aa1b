namespace SkGpu.Tests.Solvers;

/// <summary>The examples of docs/solvers.md and docs/gradients.md.</summary>
public sealed class SolverManualTests
{
    [Fact]
    public void A_solver_is_asked_for()
    {
        Observations data = Runs.Simulate(Runs.Lattice(5, 4)).Collect();
        KrigingModel model = StochasticKriging.Fit(data, new FitOptions { Solver = SolverKind.Lattice });
        string summary = $"{model.Solver}: {model.Approximation ?? "exact"}";
        Assert.Equal("Lattice: exact", summary);
        Assert.InRange(model.Rmse(), 0, 0.2);
    }

    [Fact]
    public void Gradients_are_added_with_their_replications()
    {
        var runs = Runs.Simulate(Runs.Scattered(15, 2)).Select(run => (X: run.X, Cost: run.Outputs[0], Slope: run.Outputs[1]));
        var builder = new ObservationsBuilder(["rate", "buffer"], "cost", gradientInputs: ["rate"]);
        foreach ((double[] point, double cost, double slope) in runs)
            builder.AddWithGradient(point, cost, [slope]);
        KrigingModel model = StochasticKriging.Fit(builder.Build(), new FitOptions { GradientMethod = GradientMethod.Skg });
        Assert.Equal(["rate"], model.Data.GradientInputs);
        Assert.InRange(model.Rmse(), 0, 0.2);
    }
}
