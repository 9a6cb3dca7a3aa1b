using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;
using static SkGpu.Numerics.Vectors;
using static SkGpu.Tests.Models.Samples;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Solvers;

/// <summary>What every solver's posterior owes the layers above it.</summary>
public sealed class PosteriorContract
{
    private static readonly RunContext Context = RunContext.On(null);

    public static TheoryData<Algebra> All => SolverCase.All;

    public static TheoryData<Algebra> Exact => SolverCase.Exact;

    [Theory]
    [MemberData(nameof(Exact))]
    public void Covariances_match_the_textbook(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        TextbookModel textbook = sample.Textbook();
        double[][] rows = sample.Points[..4], columns = [.. sample.Points[2..], sample.Data.Inputs(3).ToArray()];
        double[] actual = sample.Posterior.Joint(Context).Between(Flatten(rows), Flatten(columns));
        Close([.. rows.SelectMany(a => columns.Select(b => textbook.Covariance(a, b)))],
            [.. actual.Select(value => value * sample.Posterior.Variance)], sample.Precision, 0.01 * sample.Precision);
    }

    [Theory]
    [InlineData(Algebra.DensePaired)]
    [InlineData(Algebra.BridgePaired)]
    public void With_common_random_numbers_predictions_and_leaving_out_match_the_textbook(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        sample.Textbook().Check(sample.Model, 1e-7);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Covariances_are_positive_semidefinite_with_the_mse_on_their_diagonal(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        double[] points = Flatten(Scattered(80, sample.Data.InputCount));
        Matrix<double> covariance = Matrix<double>.Build.Dense(80, 80, sample.Posterior.Joint(Context).Between(points, points));
        Close(sample.Posterior.At(points).Mse, [.. covariance.Diagonal() * sample.Posterior.Variance], 1e-6);
        Assert.InRange((covariance - covariance.Transpose()).InfinityNorm(), 0, 1e-8);
        Assert.InRange(covariance.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real), -1e-8, 1);
    }

    [Fact]
    public void With_few_anchors_and_neighbours_vecchia_covariances_stay_near_the_textbook()
    {
        var sample = new SolverCase(Algebra.Vecchia);
        TextbookModel textbook = sample.Textbook();
        double[][] points = Scattered(12, 2);
        double[] actual = sample.Posterior.Joint(Context).Between(Flatten(points), Flatten(points));
        for (int at = 0; at < actual.Length; at++)
        {
            (double[] a, double[] b) = (points[at / 12], points[at % 12]);
            double size = Math.Sqrt(textbook.Covariance(a, a) * textbook.Covariance(b, b));
            Close(textbook.Covariance(a, b), actual[at] * sample.Posterior.Variance, 0, 0.1 * size);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Weights_give_the_predicted_mean_of_other_observations(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        double[] points = Flatten(sample.Points), observed = new Random(5).Uniform(sample.Posterior.Problem.ObservationCount);
        Problem problem = sample.Posterior.Problem.WithObserved(observed);
        Posterior other = sample.Solver.Condition(problem, sample.Posterior.Row, Context);
        double[] mean = other.At(points).Mean;
        double[] Weighted(double[] values, bool knownTrend) =>
        [
            .. sample.Posterior.Joint(Context).Weights(points, knownTrend).Chunk(values.Length)
                .Select(weights => problem.Offset + problem.ResponseScale * Dot(weights, values)),
        ];
        Close(mean, Weighted(observed, knownTrend: false), 1e-6);

        double[] beta = other.TrendWeights.ToArray(), residuals = [.. observed];
        foreach ((double[] feature, double weight) in problem.Numbers.TrendAndResponse.Chunk(observed.Length).Zip(beta))
            AddScaled(residuals, -weight / problem.ResponseScale, feature);
        IEnumerable<double> trend = sample.Points.Select(point => Dot(beta, problem.Trend.Values(point)));
        Close(mean, [.. Weighted(residuals, knownTrend: true).Zip(trend, (kriged, own) => kriged + own)], 1e-6);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void The_weights_of_a_sum_are_the_sum_of_its_points_weights(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        JointPosterior joint = sample.Posterior.Joint(Context);
        PointSum[] sums = [new(Flatten(sample.Points[..3]), [0.5, -2, 1]), new(Flatten(sample.Points[3..5]), [-1, 3])];
        foreach (bool knownTrend in (bool[])[false, true])
        {
            double[] expected = [.. sums.SelectMany(sum => sum.Combine(joint.Weights(sum.Points, knownTrend)))];
            Close(expected, joint.Weights(sums, knownTrend), 1e-6, 1e-7);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Gradients_of_the_mean_and_the_mse_match_finite_differences(Algebra algebra)
    {
        const double Step = 1e-6;
        var sample = new SolverCase(algebra);
        Posterior posterior = sample.Posterior;
        double[] points = Flatten(sample.Points);
        double[] ofMean = posterior.MeanGradients(points, Context), ofMse = posterior.Joint(Context).MseGradients(points);
        for (int at = 0; at < points.Length; at++)
        {
            (int point, int input) = Math.DivRem(at, sample.Data.InputCount);
            double[] x = sample.Points[point];
            (double[] mean, double[] mse) = posterior.At([.. Moved(x, input, Step), .. Moved(x, input, -Step)]);
            Close((mean[0] - mean[1]) / (2 * Step), ofMean[at], 1e-5, 1e-5);
            Close((mse[0] - mse[1]) / (2 * Step), ofMse[at], 1e-5, 1e-6);
        }
    }

    [Theory]
    [InlineData(Algebra.Chain)]
    [InlineData(Algebra.BridgeChain)]
    [InlineData(Algebra.BridgeLattice)]
    [InlineData(Algebra.Bridge)]
    [InlineData(Algebra.GeskLattice)]
    public void At_a_corner_the_gradient_of_the_mean_is_the_average_of_both_sides(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        foreach (int point in (int[])[0, 4, sample.Data.Count - 1])
        {
            double[] x = sample.Data.Inputs(point).ToArray();
            double[] mean = sample.Posterior.At([.. Moved(x, 0, 1e-7), .. Moved(x, 0, -1e-7)]).Mean;
            Close((mean[0] - mean[1]) / 2e-7, sample.Posterior.MeanGradients(x, Context)[0], 1e-5, 1e-5);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_posterior_for_means_alone_gives_the_same_means(Algebra algebra)
    {
        var sample = new SolverCase(algebra);
        (Problem problem, ParameterRow row) = (sample.Posterior.Problem, sample.Posterior.Row);
        Posterior light = sample.Solver.Condition(problem, row, Context, meanOnly: true);

        // A second one takes over the scratch memory of the first.
        sample.Solver.Condition(problem, row.With(Parameter.Scale(0), 9), Context, meanOnly: true);
        double[] points = Flatten(sample.Points), mean = new double[sample.Points.Length];
        light.Predict(points, mean, [], Context);
        Close(sample.Posterior.At(points).Mean, mean, 1e-9);
    }

    /// <summary>The expected gradient of a log-likelihood is zero under the model's own parameters.</summary>
    [Theory]
    [MemberData(nameof(All))]
    public void Draws_from_the_prior_give_the_restricted_likelihood_no_gradient_on_average(Algebra algebra)
    {
        const int Draws = 300;
        var sample = new SolverCase(algebra, reml: true);
        (Problem problem, ParameterRow row) = (sample.Posterior.Problem, sample.Posterior.Row);
        PriorSampler draw = sample.Solver.Sampler(problem, row, Context);
        var tasks = new LikelihoodTask[Draws];
        for (int i = 0; i < Draws; i++)
        {
            tasks[i] = new(problem.WithObserved(draw(new RandomStream(7, i))), needsShape: false);
            row.Values.CopyTo(tasks[i].Row.Values, 0);
        }
        sample.Solver.Differentiate(tasks, Context);
        Parameter[] parameters = [Parameter.Variance, Parameter.NoiseScale, Parameter.Scale(0), Parameter.Scale(row.Inputs - 1)];
        foreach (Parameter by in parameters)
        {
            (double mean, double deviation) = tasks.Select(task => task.Gradient[by]).MeanStandardDeviation();
            Assert.InRange(mean / deviation * Math.Sqrt(Draws), -4, 4);
        }
    }
}
