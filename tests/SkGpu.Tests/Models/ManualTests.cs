using static SkGpu.Tests.Models.Samples;

namespace SkGpu.Tests.Models;

/// <summary>The code of the README and of docs/library.md, and the conversions of docs/model.md.</summary>
public sealed class ManualTests : IDisposable
{
    private readonly string path = Path.GetTempFileName();

    public void Dispose() => File.Delete(path);

    [Fact]
    public void The_readme_fits_and_predicts()
    {
        double[][] inputs = [.. Runs(1).Select(run => run.X)];
        double[] responses = [.. Runs(1).Select(run => run.Y)], points = [0.5, 0.5], mean = [0], mse = [0];

        var data = Observations.FromReplications(inputs, responses);
        using var device = ComputeDevice.Open();
        var model = StochasticKriging.Fit(data, new FitOptions(), device);
        model.Predict(points, mean, mse, device);

        Close(Surface(points), mean[0], 0, 4 * Math.Sqrt(mse[0]));
    }

    [Fact]
    public void The_library_guide_runs()
    {
        var random = new Random(1);
        (double, double, double)[] runs =
            [.. Enumerable.Range(0, 120).Select(i => (Load: 0.3 + i % 6 / 10.0, Servers: 1.0 + i / 30))
            .Select(x => (x.Load, x.Servers, x.Load / (1 - x.Load) / x.Servers + 0.02 * random.Normal()))];

        var builder = new ObservationsBuilder(["load", "servers"], "wait");
        foreach ((double load, double servers, double wait) in runs)
            builder.Add([load, servers], wait);
        Observations data = builder.Build();

        KrigingModel model = StochasticKriging.Fit(data);
        foreach (ModelWarning warning in model.Warnings)
            Console.WriteLine(warning.Message);

        Prediction one = model.Predict(0.5, 3);
        (double lower, double upper) = model.Interval(one, 0.95);

        double[] points = [0.5, 3, 0.7, 2], mean = new double[2], mse = new double[2];
        model.Predict(points, mean, mse);

        Close([1.0 / 3, 7.0 / 6], mean, 0, 0.03);
        Assert.InRange(mean[0], lower, upper);

        var basis = new TrendBasis(["1", "queue"], (point, values) =>
        {
            values[0] = 1;
            values[1] = point[0] / (1 - point[0]) / point[1];
        });
        KrigingModel informed = StochasticKriging.Fit(data, new FitOptions { Correlation = Correlation.Matern52, Basis = basis });
        KrigingModel known = StochasticKriging.Fit(data, informed.Options with { Beta = [0, 1] });

        Close(known.Beta, informed.Beta, 0, 0.02);
        informed.Save(path);
        Refuses("with that basis", () => KrigingModel.Load(path));
        Assert.Equal(informed.Predict(0.5, 3), KrigingModel.Load(path, basis: basis).Predict(0.5, 3));

        Accuracy accuracy = model.LeaveOneOut().Kriging;
        model.Resample(new ResamplingOptions { Samples = 50 }).Predict(points, mean, mse);
        double[][] paths = model.Sample(points, paths: 20, seed: 7);

        KrigingModel updated =
            model.Update(Observations.FromReplications([[0.6, 2], [0.6, 2]], [0.74, 0.77], data.InputNames, "wait"));
        updated.Save(path);
        KrigingModel loaded = KrigingModel.Load(path);

        Assert.Equal((true, 20, 122), (accuracy.Q2 > 0.99, paths.Length, loaded.Data.Replications));

        var sweep = new LikelihoodSweep(data, new FitOptions { Correlation = Correlation.Gaussian });
        double[] thetas = [1, 0.1, 10, 0.1, 10, 1], logLikelihoods = new double[3];
        sweep.Evaluate(thetas, tau2: [], logLikelihoods);

        Assert.All(logLikelihoods, value => Assert.InRange(value, -1e6, model.LogLikelihood));
    }

    [Fact]
    public void Length_scales_convert_as_the_manual_says()
    {
        const double length = 0.7, h = 0.4;

        // With one exact design point at 1 and a known mean of 0, the prediction is the correlation.
        static double At(Correlation correlation, double theta) =>
            StochasticKriging.Fit(Observations.FromReplications([[0.0]], [1]),
            new() { Correlation = correlation, Theta = [theta], Tau2 = 1, Beta = [0], Noise = Noise.None }).Predict(h).Mean;
        double a3 = Math.Sqrt(3) * h / length, a5 = Math.Sqrt(5) * h / length;
        Close(Math.Exp(-h * h / (2 * length * length)), At(Correlation.Gaussian, 1 / (2 * length * length)), 1e-12);
        Close(Math.Exp(-h / length), At(Correlation.Exponential, 1 / length), 1e-12);
        Close((1 + a3) * Math.Exp(-a3), At(Correlation.Matern32, Math.Sqrt(2) * length), 1e-12);
        Close((1 + a5 + a5 * a5 / 3) * Math.Exp(-a5), At(Correlation.Matern52, Math.Sqrt(2) * length), 1e-12);
    }
}
