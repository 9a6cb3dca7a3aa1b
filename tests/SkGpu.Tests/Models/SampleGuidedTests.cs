using MathNet.Numerics.LinearAlgebra;
using SkGpu.Estimation;
using SkGpu.Fitting;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

/// <summary>Fits of designs above the sizes at which the search changes its way.</summary>
public sealed class SampleGuidedTests
{
    private static readonly double[] Points = new Random(9).Uniform(2 * 500);

    [Theory]
    [InlineData(1)]
    [InlineData(0.3)]
    [InlineData(4)]
    public void A_guess_of_the_Hessian_saves_steps_to_the_least_within_the_bounds(double error)
    {
        // The least lies on the first coordinate's bound, where the others solve their own rows of Hx = b.
        var random = new Random(1);
        Matrix<double> root = Matrix<double>.Build.Dense(6, 6, (row, _) => Math.Pow(2.5, row) * random.Normal());
        Matrix<double> hessian = root.TransposeThisAndMultiply(root) + Matrix<double>.Build.DenseIdentity(6);
        Vector<double> side = hessian * Vector<double>.Build.DenseOfArray([-0.3, 1, 0.5, -1, 0, 0.7]);
        double[] least = [0, .. hessian.SubMatrix(1, 5, 1, 5).Solve(side.SubVector(1, 5))];
        double Value(double[] x) => Vector<double>.Build.Dense(x) is var v ? v * (hessian * v) / 2 - side * v : 0;
        int Steps(Matrix<double> guess)
        {
            var search = new BoundedLbfgs([1, 0, 0, 0, 0, 0], [0, -9, -9, -9, -9, -9], [9, 9, 9, 9, 9, 9], 1e-8, guess);
            int steps = 1;
            while (search.Next(Value(search.Trial), (hessian * Vector<double>.Build.Dense(search.Trial) - side).ToArray()))
                steps++;
            Assert.Equal(Value(least), search.Value, 1e-6);
            return steps;
        }
        Assert.True(Steps(error * hessian.Inverse()) < Steps(null));
    }

    [Fact]
    public void Starts_on_a_sample_reach_the_peak_that_starts_on_all_the_points_do()
    {
        var options = new FitOptions { Correlation = Correlation.Matern52, Noise = Noise.Sample, Starts = 3 };
        var context = RunContext.On(null);
        Training training = Fitter.Prepare(Noisy(1, points: 300), options, [], context);
        Climb whole = new ModelSearch(training.Space, Tolerance.Fine).Run(context);
        Climb guided = new ModelSearch(training.Space, Tolerance.Fine, training.Sample(150, context).Space).Run(context);
        Assert.NotNull(guided.Guess);
        Assert.Equal(whole.Layout.Bent, guided.Layout.Bent);
        Assert.Equal(whole.Value, guided.Value, 1e-4);
    }

    [Fact]
    public void The_default_fit_weighs_its_two_best_families_on_all_the_points()
    {
        const int Count = 1030;
        KrigingModel model = StochasticKriging.Fit(Noisy(2, Count, noise: 0.5));
        Assert.Equal((2, Count), (model.MemberCount, model.Metamodel.Record.ComparedPoints));
        Assert.Equal(1, model.Metamodel.Members.Sum(member => member.Surface.Weight), 1e-12);

        // One point's own mean is off by 0.33, and a dozen terms fitted to them all by 1.2/√k.
        (double[] mean, double[] mse) = model.At(Points);
        double error = Math.Sqrt(Points.Chunk(2).Zip(mean, (x, value) => Math.Pow(value - Surface(x), 2)).Average());
        Assert.InRange(error, 0, 1.8 / Math.Sqrt(Count));
        Assert.InRange(error / Math.Sqrt(mse.Average()), 0.5, 1.5);
    }
}
