using SkGpu.Models;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

public sealed class DenseOnDemandTests
{
    private static readonly FitOptions Given =
        new() { Correlation = Correlation.Matern52, Theta = [0.7, 0.9], Tau2 = 0.8, Noise = Noise.Constant };

    [Theory]
    [InlineData(SolverKind.Lattice)]
    [InlineData(SolverKind.Vecchia)]
    public void A_solver_that_was_chosen_automatically_keeps_the_dense_features(SolverKind solver)
    {
        // As a saved model has it: the options say auto, and the set names the choice.
        KrigingModel dense = StochasticKriging.Fit(Simulate(Lattice(7, 6), replications: 4).Collect(), Given);
        var chosen =
            new KrigingModel(new TrainingSet(dense.Data, dense.Options, dense.Set.Box, dense.Set.Noise) { Solver = solver },
            dense.Hyperparameters, dense.Record, Work.On(null));
        Assert.Equal(solver, chosen.Solver);

        static double[] Results(KrigingModel model)
        {
            double[] point = [0.3, 0.6], gradient = [0, 0];
            model.PredictGradient(point, gradient);
            Allocation plan = model.Allocate(250);
            return [.. gradient, .. model.Sample(point, 1)[0], model.Weights(point)[0].Residual, plan.AverageMseBefore,
                plan.AverageMseAfter, .. model.Next().Points[0].Inputs];
        }
        Close(Results(dense), Results(chosen), 1e-9);
    }

    [Fact]
    public void A_matrix_that_is_too_large_is_refused()
    {
        KrigingModel model = StochasticKriging.Fit(Simulate(Lattice(260, 260), replications: 2).Collect(), Given);
        Refuses("needs the dense solver. 67,600 design points need", () => model.Weights([0.3, 0.6]));
    }
}
