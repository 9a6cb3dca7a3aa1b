using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Related.Cokriging;
using static SkGpu.Tests.Solvers.Runs;

namespace SkGpu.Tests.Related;

/// <summary>At given parameters, drawing on a source's posterior is the same as cokriging all the runs at once.</summary>
public sealed class RelatedAlgebraTests
{
    private const double Theta = 3, Tau2 = 1.5, OwnTheta = 1.2, OwnTau2 = 0.3, Factor = -0.8, Level = 3, NoiseScale = 1.3;

    private static readonly RunContext Context = RunContext.On(null);
    private static readonly double[][] Probes = Scattered(5, 2);
    private static readonly double[] Flat = [.. Probes.SelectMany(point => point)];

    private static readonly FitOptions Given =
        new() { Correlation = Correlation.Gaussian, Theta = [Theta, Theta], Tau2 = Tau2, Noise = Noise.Constant };

    [Theory]
    [InlineData(0, 0, 0, false)]
    [InlineData(0.7, 0, 0, false)]
    [InlineData(-0.6, 0.4, 0.9, false)]
    [InlineData(0.5, 0.4, 0, true)]
    public void A_joint_model_is_the_cokriging_of_its_runs(double correlation, double deviation, double slope,
        bool isProportional)
    {
        // Some runs give both responses, some one or the other, and some points only one.
        var random = new Random(3);
        double[] Results(double[] x, int point, int run) =>
        [
            point == 0 ? double.NaN : Truth(x) + 0.1 * random.Normal(),
            point > 6 || (point > 3 && run == 0) ? double.NaN : x[0] - Truth(x) + 0.2 * random.Normal(),
        ];
        (double[] X, double[] Y)[] runs =
            [.. Scattered(12, 2).SelectMany((x, point) => Enumerable.Range(0, 3).Select(run => (x, Results(x, point, run))))];
        var data = JointObservations.FromReplications([.. runs.SelectMany(run => run.X)], [.. runs.SelectMany(run => run.Y)],
            null, ["a", "b"]);
        Metamodel[] separate = [.. data.Responses.Select(response => Fitter.Fit(response, Given, Context))];
        var form = new RelationForm(new Loading(0, Level, Factor, deviation, Factor))
        {
            Slope = slope,
            IsProportional = isProportional,
        };
        var system = new JointSystem(data, separate, [[1, correlation], [correlation, 1]], [[], [0]],
            (place, _) => place == 0 ? Relation.None : One(form, 1), Context);

        double Source(double[] x) => new KrigingModel(separate[0]).Predict(x).Mean;
        double Size(double[] x) => isProportional ? double.Hypot(Source(x) / Level, 0.05) : 1;
        double Unit(double[] x, int input) => separate[1].DataBox.ToUnit(x[input], input) - 0.5;
        double Own(double[] a, double[] b) => Size(a) * Size(b) * Gaussian(a, b, OwnTheta, OwnTau2)
            + deviation * deviation * (Source(a) - Level) * (Source(b) - Level)
            + slope * slope * (Unit(a, 0) * Unit(b, 0) + Unit(a, 1) * Unit(b, 1));
        double Prior(Site a, Site b) =>
            Math.Pow(Factor, a.Output + b.Output) * Gaussian(a.X, b.X, Theta, Tau2)
                + (a.Output + b.Output == 2 ? Own(a.X, b.X) : 0);
        double[] spread = Array.ConvertAll(separate, model => Math.Sqrt(model.Noise.DesignVariances[0]));
        Cokriging Without(double[] point)
        {
            (int Run, Site Site)[] seen = [.. from run in Enumerable.Range(0, runs.Length)
                                              from output in Enumerable.Range(0, 2)
                                              where !double.IsNaN(runs[run].Y[output])
                                                  && !(output == 1 && runs[run].X.SequenceEqual(point))
                                              select (run, new Site(output, runs[run].X))];
            double Noise(int i, int j) => seen[i].Run != seen[j].Run ? 0
                : spread[seen[i].Site.Output] * spread[seen[j].Site.Output] * (i == j ? 1 : correlation);
            return new([.. seen.Select(each => each.Site)], [.. seen.Select(each => runs[each.Run].Y[each.Site.Output])], Prior,
                Noise);
        }

        Cokriging textbook = Without([]);
        AssertSame(textbook, system.Models[1].Related, [0, 2]);
        double[][][] correlations = system.ErrorCorrelations(Flat, Context);
        foreach ((int point, double[] x) in Probes.Index())
        {
            (Site a, Site b) = (new(0, x), new(1, x));
            double expected = textbook.Covariance(a, b) / Math.Sqrt(textbook.Covariance(a, a) * textbook.Covariance(b, b));
            Assert.Equal(expected, correlations[point][0][1], 1e-8);
        }
        LeftOut leftOut = system.Models[1].Latent.LeaveOneOut(Context);
        foreach (int point in (int[])[0, 3, 6])
        {
            var site = new Site(1, data.Responses[1].Inputs(point).ToArray());
            Cokriging rest = Without(site.X);
            Assert.Equal(rest.Mean(site), leftOut.Mean[point], 1e-8);
            Assert.Equal(rest.Covariance(site, site), leftOut.Mse[point], 1e-8);
        }
    }

    [Fact]
    public void Three_levels_are_the_cokriging_of_their_runs()
    {
        (Site[] sites, double[] values, LevelledRuns runs) = ThreeLevels();
        Metamodel[] separate = Array.ConvertAll(runs.ByLevel, level => Fitter.Fit(level, Given, Context));
        FidelityModel model = FidelityModel.Stack(runs, separate,
            (level, _) => One(new(new Loading(level - 1, Level, Factor, 0, Factor)), NoiseScale), Context);

        double Prior(Site a, Site b) => Enumerable.Range(0, Math.Min(a.Output, b.Output) + 1).Sum(level =>
            Math.Pow(Factor, a.Output + b.Output - 2 * level) * Gaussian(a.X, b.X, level == 0 ? Theta : OwnTheta, level == 0
                ? Tau2 : OwnTau2));
        double Noise(int i, int j) =>
            i != j ? 0 : separate[sites[i].Output].Noise.DesignVariances[0] * (sites[i].Output > 0 ? NoiseScale : 1);
        AssertSame(new(sites, values, Prior, Noise), model.Outputs, [0, 1, 2]);
        Assert.Equal([Factor, Factor], model.Factors);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_likelihoods_gradient_matches_its_differences(bool isProportional)
    {
        Metamodel[] separate = Array.ConvertAll(ThreeLevels().Runs.ByLevel, level =>
            Fitter.Fit(level, Given with { Theta = null, Tau2 = null }, Context));
        var borrower =
            new Borrower(separate[1], new SeparateOutputs(separate[0].Latent), SharedNoise.None(separate[1].Data.Count), Context);
        var form = new RelationForm(new Loading(0, Level, 1, 0.3, 0.9)) { IsProportional = isProportional };
        var candidate =
            new RelatedCandidate(borrower, new(separate[1].Training, null, Context), form, Covariance.Of(Correlation.Matern52));
        (double[] gradient, double[] differences) =
            Slopes(candidate.Objective, [.. candidate.Position.Select((_, i) => 0.4 + 0.2 * Math.Sin(i))]);
        Assert.Contains(candidate.Objective.Layout.Free, parameter => parameter.Kind == ParameterKind.NoiseScale);
        Assert.All(gradient.Zip(differences), pair => Assert.Equal(pair.Second, pair.First, 1e-5));
    }

    private static Relation One(RelationForm form, double noiseScale) =>
        new([new(form, new(Covariance.Of(Correlation.Gaussian), [OwnTheta, OwnTheta], OwnTau2, null, null), noiseScale, 1)], 1);

    private static (Site[] Sites, double[] Values, LevelledRuns Runs) ThreeLevels()
    {
        var random = new Random(5);
        Site[] sites = [.. new[] { 13, 8, 6 }.SelectMany((count, level) =>
            Scattered(count, 2).SelectMany(x => Enumerable.Repeat(new Site(level, x), 2)))];
        double[] values = Array.ConvertAll(sites, site => Truth(site.X) + 0.3 * site.Output * site.X[0] + 0.1 * random.Normal());
        var data = Observations.FromReplications([.. sites.Select(site => (double[])[site.X[0], site.Output, site.X[1]])], values,
            ["a", "level", "b"]);
        return (sites, values, LevelledRuns.Split(data, "level"));
    }

    private static void AssertSame(Cokriging textbook, IOutputs outputs, int[] places)
    {
        for (int first = 0; first < places.Length; first++)
        {
            (double[] mean, double[] mse) = outputs.Predict(places[first], Flat, Context);
            foreach ((int point, Site site) in Probes.Select(x => new Site(first, x)).Index())
            {
                Assert.Equal(textbook.Mean(site), mean[point], 1e-8);
                Assert.Equal(textbook.Covariance(site, site), mse[point], 1e-8);
            }
            for (int second = 0; second < places.Length; second++)
            {
                double[] expected =
                    [.. from a in Probes from b in Probes[..2] select textbook.Covariance(new(first, a), new(second, b))];
                Assert.All(expected.Zip(outputs.Covariances(places[first], Flat, places[second], Flat[..4], Context)), pair =>
                    Assert.Equal(pair.First, pair.Second, 1e-8));
            }
        }
    }
}
