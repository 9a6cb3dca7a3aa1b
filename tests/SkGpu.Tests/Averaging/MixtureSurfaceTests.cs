using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Structure;
using SkGpu.Surfaces;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Averaging.Curves;

namespace SkGpu.Tests.Averaging;

public sealed class MixtureSurfaceTests
{
    private static readonly RunContext Context = RunContext.On(null);

    private static readonly KrigingModel Straight = Samples.Noisy(1, points: 12).Fit(new() { Link = ResponseLink.Identity });

    private static readonly KrigingModel Curved = Samples.Noisy(1, points: 12).Fit(new() { Link = ResponseLink.Log });

    private static readonly double[] Points = [0.1, 0.2, 0.2, 0.25, 0.55, 0.9, 0.97, 0.4, 1.1, -0.1];

    private static MemberSurface[] MembersOf(KrigingModel model) => [.. model.Metamodel.Members.Select(member => member.Surface)];

    private static double[] CovariancesOf(KrigingModel model) =>
        [.. model.Metamodel.Latent.Covariances(Points, Points, Context).Select(share => share * model.Metamodel.Latent.Variance)];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_mean_and_mse_follow_the_law_of_total_variance(bool isCurved)
    {
        KrigingModel model = isCurved ? Curved : Straight;
        MemberSurface[] members = MembersOf(model);
        Assert.True(members.Length > 1);
        Samples.Close(1, members.Sum(member => member.Weight), 1e-12);
        (double[] mean, double[] mse) = model.At(Points);
        double[] covariances = CovariancesOf(model);
        for (int i = 0; i < mean.Length; i++)
        {
            double Expect(Func<double, double, double> of) => members.Sum(member =>
                member.Predict(Points, Context) is var own ? member.Weight * of(own.Mean[i], own.Mse[i]) : 0);
            double expected = Expect((own, _) => own);
            Samples.Close(expected, mean[i], 1e-12);
            Samples.Close(Expect((own, variance) => variance + own * own) - expected * expected, mse[i], 1e-9);
            Samples.Close(mse[i], covariances[i * mean.Length + i], 1e-6);
        }
    }

    [Fact]
    public void Covariances_add_those_within_members_to_those_between_them()
    {
        double[] mean = Straight.At(Points).Mean, expected = new double[25];
        foreach (MemberSurface member in MembersOf(Straight))
        {
            double[] own = member.Predict(Points, Context).Mean, within = member.Latent.Covariances(Points, Points, Context);
            for (int at = 0; at < expected.Length; at++)
            {
                double between = (own[at / 5] - mean[at / 5]) * (own[at % 5] - mean[at % 5]);
                expected[at] += member.Weight * (member.Latent.Variance * within[at] + between);
            }
        }
        Samples.Close(expected, CovariancesOf(Straight), 1e-9, 1e-14);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Paths_have_the_predicted_moments(bool isCurved)
    {
        KrigingModel model = isCurved ? Curved : Straight;
        double[][] paths = model.Sample(Points, 20_000);
        (double[] mean, double[] mse) = model.At(Points);
        double[] covariances = CovariancesOf(model);
        for (int i = 0; i < mean.Length; i++)
        {
            Samples.Close(mean[i], paths.Average(path => path[i]), 0, 0.04 * Math.Sqrt(mse[i]));
            double drawn = paths.Average(path => (path[i] - mean[i]) * (path[0] - mean[0]));

            // A curved link's MSE is widened, and its paths are not.
            double slack = 0.06 + (isCurved ? 1 - 1 / MemberLink.Widening : 0);
            Samples.Close(covariances[i], drawn, 0, slack * Math.Sqrt(mse[i] * mse[0]));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Gradients_match_finite_differences(bool isCurved)
    {
        KrigingModel model = isCurved ? Curved : Straight;
        double[] ofMean = new double[Points.Length], ofMse = new double[Points.Length], shown = new double[Points.Length];
        model.Metamodel.Latent.Gradients(Points, ofMean, ofMse, Context);
        model.PredictGradient(Points, shown);
        Assert.Equal(ofMean, shown);
        for (int at = 0; at < Points.Length; at++)
        {
            (double[] Mean, double[] Mse) Moved(double by) => model.At([.. Points.Select((x, i) => i == at ? x + by : x)]);
            var (up, down) = (Moved(1e-5), Moved(-1e-5));
            Samples.Close((up.Mean[at / 2] - down.Mean[at / 2]) / 2e-5, ofMean[at], 1e-4, 1e-6);
            Samples.Close((up.Mse[at / 2] - down.Mse[at / 2]) / 2e-5, ofMse[at], 1e-4, 1e-6);
        }
    }

    [Fact]
    public void A_grid_gives_the_means_of_its_points()
    {
        double[][] axes = [Even(23, -1, 2), Even(17, -10, 10)];
        double[] points = [.. axes[0].SelectMany(first => axes[1].SelectMany(second => new[] { first, second }))];
        double top = Samples.Runs(1, points: 12).Max(run => run.Y);
        KrigingModel held = Straight.Data.Fit(new() { Link = ResponseLink.Identity, Trend = Trend.Linear, UpperBound = top });
        Assert.Contains(top, held.At(points).Mean);
        foreach (KrigingModel model in new[] { Straight, Curved, held })
        {
            var mean = new double[23 * 17 - 5];
            new PredictionGrid(model, axes).Predict(5, mean);
            Samples.Close(model.At(points).Mean[5..], mean, 1e-9, 1e-9);
        }
    }

    [Fact]
    public void Thinning_keeps_to_its_count_and_to_the_full_average()
    {
        MemberSurface[] all =
            [.. MembersOf(Straight).Concat(MembersOf(Curved)).Select(each => each with { Weight = each.Weight / 2 })];
        double[] weights = Thinning.Weights(all, 4, Straight.Metamodel.Problem.Design, 1, Context);
        Assert.InRange(weights.Count(weight => weight > 0), 2, 4);
        Samples.Close(1, weights.Sum(), 1e-12);
        double[] inside = Points[..8], thin = new double[4];
        foreach ((MemberSurface member, double weight) in all.Zip(weights))
            thin = [.. thin.Zip(member.Predict(inside, Context).Mean, (sum, own) => sum + weight * own)];
        var (straight, curved) = (Straight.At(inside), Curved.At(inside));
        for (int i = 0; i < thin.Length; i++)
            Samples.Close((straight.Mean[i] + curved.Mean[i]) / 2, thin[i], 0, 0.3 * Math.Sqrt(straight.Mse[i]));
    }

    [Theory]
    [InlineData(30)]
    [InlineData(150)]
    [InlineData(250)]
    [InlineData(1000)]
    public void Members_cost_at_most_one_model_of_400_points_or_two_of_their_own(int points)
    {
        Observations data = Samples.Noisy(1, points, replications: 1);
        int count = Thinning.Affordable(new DesignPoints(InputBox.Around(data), data.Coordinates()), hasLink: true);
        Assert.InRange(count, 2, Math.Max(2, 400 * 400 / (points * points)));
    }
}
