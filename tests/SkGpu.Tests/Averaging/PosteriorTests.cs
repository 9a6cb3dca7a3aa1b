using SkGpu.Estimation;
using SkGpu.Fitting;
using SkGpu.Numerics;
using SkGpu.Structure;
using SkGpu.Tests.Models;
using static SkGpu.Tests.Averaging.Curves;

namespace SkGpu.Tests.Averaging;

public sealed class PosteriorTests
{
    private static readonly RunContext Context = RunContext.On(null);

    private static double[] Differences(Func<double[], double> function, double[] at, double step)
    {
        double Moved(int along, double by) => function([.. at.Select((value, i) => i == along ? value + by : value)]);
        return [.. at.Select((_, along) => (Moved(along, step) - Moved(along, -step)) / (2 * step))];
    }

    private static Candidate CandidateOf(Observations data, FitOptions options, Correlation family)
    {
        var model = (AveragedModel)data.Fit(options).Metamodel;
        return new(model.Evidence, model.MeanNoise, model.Ensemble.Members[0].Belief, Covariance.Of(family));
    }

    [Fact]
    public void Each_prior_adds_the_gradient_of_its_density()
    {
        (IPrior Prior, int Count)[] priors =
        [
            (new NormalPrior(2, 1.5), 3), (new ScalePrior(0.4), 1), (new ScalePrior(-1), 6), (new BendPrior(), 3),
            (new NoisePrior(-2, 0, 0), 1), (new NoisePrior(-5, 4, 1.7), 1),
        ];
        var random = new Random(1);
        foreach ((IPrior prior, int count) in priors)
        {
            double[] at = [.. random.Uniform(count).Select(unit => 6 * unit - 3)], gradient = [.. at.Select(_ => 10.0)];
            prior.LogDensity(at, gradient);
            double[] expected = Differences(position => prior.LogDensity(position, new double[count]), at, 1e-5);
            Samples.Close([.. expected.Select(value => 10 + value)], gradient, 1e-7, 1e-7);
        }
    }

    [Fact]
    public void A_noise_prior_after_a_factor_is_the_same_density_shifted()
    {
        NoisePrior prior = new(-2, 4, 1.7), after = prior.After(3);
        double Gap(double s) => after.LogDensity([s], new double[1]) - prior.LogDensity([s + Math.Log(3)], new double[1]);
        Samples.Close(Gap(-1), Gap(2), 1e-12);
    }

    [Theory]
    [InlineData(ResponseLink.Identity, Correlation.Gaussian)]
    [InlineData(ResponseLink.Log, Correlation.Matern52)]
    [InlineData(ResponseLink.Softplus, Correlation.Exponential)]
    public void The_log_posterior_has_the_gradient_of_its_values(ResponseLink link, Correlation family)
    {
        Candidate candidate = CandidateOf(Samples.Noisy(1), new() { Link = link }, family);
        double[] at = [.. candidate.Position.Zip(new Random(2).Uniform(20), (centre, unit) => centre + unit - 0.5)];
        Evaluation evaluation = new Evaluation(candidate.Objective).MoveTo(at);
        Objective.Differentiate([evaluation], Context);
        double Value(double[] position) => candidate.Objective.Values([position], Context)[0];
        Assert.Equal(6, at.Length);
        Samples.Close(Value(at), evaluation.Value, 1e-9);
        Samples.Close(Differences(Value, at, 1e-4), evaluation.Gradient(), 1e-4, 1e-5);
    }

    [Fact]
    public void A_chain_draws_from_the_posterior_that_a_grid_gives()
    {
        Observations data = Simulate(Even(7), 3, (x, random) => Wave(x) - 2 + 0.3 * random.Normal());
        Candidate start = CandidateOf(data, new() { Warp = InputWarp.None, Noise = Noise.Sample }, Correlation.Matern52);
        Candidate peak = Candidate.Climb([start], Tolerance.Fine, Context)[0];
        double[] centre = peak.Position;
        Assert.Equal(2, centre.Length);

        // Midpoints, since an upper bound cuts the posterior off.
        double[] Axis(int i) => Even(161, centre[i] - 8, Math.Min(centre[i] + 8, peak.Layout.Upper[i]))
            .Where((_, at) => at % 2 == 1).ToArray();
        double[][] grid = [.. from first in Axis(0) from second in Axis(1) select new[] { first, second }];
        double[] values = peak.Objective.Values(grid, Context);
        double most = values.Max();
        double[] density = Array.ConvertAll(values, value => Math.Exp(value - most));
        double Expect(Func<double[], double> of) => grid.Zip(density, (at, weight) => weight * of(at)).Sum() / density.Sum();

        var chain = new HamiltonianChain(peak.Peak, Curvature.At([peak.Peak], Context)[0], 4000, new RandomStream(1));
        HamiltonianChain.Run([chain], Context);
        Assert.Equal(4000, chain.Draws.Count);
        for (int i = 0; i < 2; i++)
        {
            double mean = Expect(at => at[i]), deviation = Math.Sqrt(Expect(at => Math.Pow(at[i] - mean, 2)));
            Samples.Close(mean, chain.Draws.Average(at => at[i]), 0, 0.1 * deviation);
            Samples.Close(deviation, Math.Sqrt(chain.Draws.Average(at => Math.Pow(at[i] - mean, 2))), 0.1);
        }
    }

    [Fact]
    public void Links_that_are_nearly_straight_have_the_identitys_likelihood_in_any_units()
    {
        Observations data = Simulate(Even(15), 4, (x, random) => 1e6 * (300 + Wave(x) + 0.2 * random.Normal()));
        double Of(ResponseLink link) =>
            data.Fit(new() { Link = link }).Candidates.Single(each => each.Correlation == Correlation.Matern52).LogLikelihood;
        Assert.All([ResponseLink.Log, ResponseLink.Softplus], link => Samples.Close(Of(ResponseLink.Identity), Of(link), 0, 0.5));
    }
}
