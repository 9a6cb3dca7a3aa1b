using MathNet.Numerics.LinearAlgebra;
using SkGpu.Fitting;
using SkGpu.Solvers;
using SkGpu.Surfaces;
using SkGpu.Tests.Models;
using SkGpu.Tests.Solvers;
using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Monotone;

/// <summary>The algebra of virtual observations, against conditioning by the textbook.</summary>
public sealed class ShapingTests
{
    private static readonly RunContext Context = RunContext.On(null).OnHost;
    private static readonly double[] Points = new Random(1).Uniform(10);

    private static readonly Sites Sites = new([0.1, 0.2, 0.3, 0.2, 0.7, 0.9, 0.6, 0.9], [300, 40], [2, -0.5]);

    [Theory]
    [InlineData(Trend.Constant, false)]
    [InlineData(Trend.Linear, true)]
    public void A_shaped_posterior_is_the_free_one_given_its_differences(Trend trend, bool isPaired)
    {
        FreeMember member = Member(trend, isPaired);
        DensePosterior free = member.Posterior;
        var correction = new Correction([0.4, 0.5, 0.45, 0.5], [3], PriorShare: 0.01, Tilts: [0, 0.2]);
        (double[] mean, double[] mse) = member.With(new Shaping(Sites, correction)).Surface.Latent.Predict(Points, Context);

        (double[] freeMean, double[] freeMse) = new SingleSurface(free).Predict(Points, Context);
        Matrix<double> withSites = WithDifferences(member, Points, Sites.Points);
        Matrix<double> observed = Differences(2) * WithDifferences(member, Sites.Points, Sites.Points)
            + Matrix<double>.Build.DenseOfDiagonalArray([.. Sites.Precisions.Select(precision => 1 / precision)]);
        Vector<double> explained = (withSites * observed.Inverse() * withSites.Transpose()).Diagonal();
        Close([.. freeMse.Zip(explained, (variance, share) => variance - free.Variance * share)], mse, 1e-8);

        double Gaussian(double[] x, double[] z) => Math.Exp(-3 * Math.Pow(x[0] - z[0], 2) - 2 * Math.Pow(x[1] - z[1], 2));
        double Prior(double[] x) => Gaussian(x, correction.Points[2..]) - Gaussian(x, correction.Points[..2]);
        Vector<double> pulled = withSites * Vector<double>.Build.Dense(Sites.Pulls)
            + 3 * WithDifferences(member, Points, correction.Points).Column(0);
        double Shift(double[] x, int at) => pulled[at] + 3 * 0.01 * Prior(x) + 0.2 * (free.Problem.Box.ToUnit(x[1], 1) - 0.5);
        Close([.. Points.Chunk(2).Select((x, at) => freeMean[at] + member.Deviation * Shift(x, at))], mean, 1e-9);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Leaving_a_point_out_keeps_the_virtual_observations(bool isPaired)
    {
        FreeMember member = Member(Trend.Constant, isPaired);
        FittedMember shaped = member.With(Sites);
        LeftOut leftOut = shaped.Posterior.LeaveOneOut(Context);

        // Each site is an observation of its difference, which its pull and its precision give away.
        Vector<double> observed = Vector<double>.Build.Dense(member.MeanRises(shaped.Posterior, Sites.Points))
            + Vector<double>.Build.Dense([.. Sites.Pulls.Zip(Sites.Precisions, (pull, precision) => pull / precision)]);
        Structure.Problem problem = member.Posterior.Problem;
        Posterior rest = DenseSolver.Instance.Condition(problem.Keep([.. Enumerable.Range(1, problem.Design.Count - 1)]),
            member.Posterior.Row, Context);
        var without = new FreeMember(new(rest, member.Link, 1), Context);
        double[] point = problem.Design.Point(0).ToArray();
        Vector<double> cross = WithDifferences(without, point, Sites.Points).Row(0);
        Matrix<double> total = Differences(2) * WithDifferences(without, Sites.Points, Sites.Points)
            + Matrix<double>.Build.DenseOfDiagonalArray([.. Sites.Precisions.Select(precision => 1 / precision)]);
        Vector<double> surprise = observed - Vector<double>.Build.Dense(without.MeanRises(rest, Sites.Points));
        (double[] mean, double[] mse) = new SingleSurface(rest).Predict(point, Context);
        Close(mean[0] + member.Deviation * (cross * total.Solve(surprise)), leftOut.Mean[0], 1e-8);
        Close(mse[0] - rest.Variance * (cross * total.Solve(cross)), leftOut.Mse[0], 1e-7);
    }

    [Fact]
    public void The_sites_give_the_moments_of_sampling_by_rejection()
    {
        double[] mean = [-0.6, -0.2, 4], covariance = [1, 0.3, 0, 0.3, 0.58, 0, 0, 0, 1];
        var random = new Random(1);
        bool Passes(double rise, double deviation) =>
            rise / (SitePropagation.Softness * deviation) + SitePropagation.Slack > random.Normal();
        const int Draws = 400_000;
        double[][] kept = [.. from _ in Enumerable.Range(0, Draws)
                              let first = random.Normal()
                              let rises = (double[])[mean[0] + first, mean[1] + 0.3 * first + 0.7 * random.Normal()]
                              where Passes(rises[0], 1) && Passes(rises[1], Math.Sqrt(0.58))
                              select rises];

        Sites sites = new SitePropagation(mean, covariance).ToSites([0, 1, 2, 3, 4, 5], sign: 1);
        Assert.Equal([0, 1, 2, 3], sites.Points);
        for (int rise = 0; rise < 2; rise++)
        {
            double average = kept.Average(draw => draw[rise]);
            Assert.Equal(average, mean[rise], 0.01);
            Assert.Equal(kept.Average(draw => Math.Pow(draw[rise] - average, 2)), covariance[4 * rise], 0.01);
        }
    }

    private static FreeMember Member(Trend trend, bool isPaired)
    {
        Run[] runs = Solvers.Runs.Simulate(Solvers.Runs.Lattice(4, 3));
        var options = new FitOptions { Correlation = Correlation.Gaussian, Theta = [3, 2], Tau2 = 2, Trend = trend };
        return new(StochasticKriging.Fit(isPaired ? runs.Paired() : runs.Collect(), options).Metamodel.Members[0], Context);
    }

    private static Matrix<double> Differences(int pairs) =>
        Matrix<double>.Build.Dense(pairs, 2 * pairs, (pair, end) => end / 2 != pair ? 0 : end % 2 == 0 ? -1 : 1);

    /// <summary>The free covariance of each point with each pair's difference, over τ².</summary>
    private static Matrix<double> WithDifferences(FreeMember member, double[] points, double[] pairs) =>
        Matrix<double>.Build.DenseOfRowMajor(points.Length / 2, pairs.Length / 2, member.Joint.Between(points, pairs))
        * Differences(pairs.Length / 4).Transpose();
}
