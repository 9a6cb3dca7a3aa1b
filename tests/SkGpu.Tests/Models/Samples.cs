using System.Globalization;
using System.Text.Json;

namespace SkGpu.Tests.Models;

/// <summary>Data for the tests of the model, and ways to compare results.</summary>
internal static class Samples
{
    public static readonly Correlation[] Families =
    [
        Correlation.Gaussian, Correlation.Exponential, Correlation.Triangular, Correlation.Cubic, Correlation.PowerExponential,
        Correlation.Matern, Correlation.Matern32, Correlation.Matern52,
    ];

    public static readonly FitOptions ByLikelihood = new() { Estimation = EstimationMethod.Ml };

    public static JsonElement Expected { get; } = JsonDocument.Parse(File.ReadAllText(Reference("expected.json"))).RootElement;

    public static string Reference(string name) => Path.Combine(AppContext.BaseDirectory, "Fixtures", "reference", name);

    /// <summary>A reference file whose last column is the response. If it is paired, the one before holds the streams.</summary>
    public static Observations Read(string name, bool paired = false)
    {
        string[][] rows = [.. File.ReadLines(Reference(name)).Select(line => line.Split(','))];
        int inputs = rows[0].Length - (paired ? 2 : 1);
        var builder = new ObservationsBuilder(rows[0][..inputs], rows[0][^1]);
        foreach (string[] row in rows.Skip(1))
        {
            double[] values = Array.ConvertAll(row, cell => double.Parse(cell, CultureInfo.InvariantCulture));
            if (paired)
                builder.Add(values.AsSpan(0, inputs), values[^1], row[inputs]);
            else
                builder.Add(values.AsSpan(0, inputs), values[^1]);
        }
        return builder.Build();
    }

    public static double[] Numbers(this JsonElement array) =>
        [.. array.EnumerateArray()
            .SelectMany(item => item.ValueKind == JsonValueKind.Array ? item.Numbers() : [item.GetDouble()])];

    public static double Surface(double[] x) =>
        3 + Math.Sin(5 * x[0]) + x.Skip(1).Sum(value => 2 * (value - 0.4) * (value - 0.4));

    public static double Normal(this Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);

    public static double[] Uniform(this Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];

    /// <summary>Runs of <see cref="Surface"/> in the unit cube, with noise that grows along the first input.</summary>
    public static List<(double[] X, double Y)> Runs(int seed, int points = 24,
        int inputs = 2, int replications = 5, double noise = 0.1)
    {
        var random = new Random(seed);
        return [.. random.Uniform(points * inputs).Chunk(inputs).SelectMany(x =>
            Enumerable.Range(0, replications).Select(_ => (x, Surface(x) + noise * (0.5 + 2 * x[0]) * random.Normal())))];
    }

    public static Observations Observe(this IEnumerable<(double[] X, double Y)> runs)
    {
        (double[] X, double Y)[] all = [.. runs];
        return Observations.FromReplications([.. all.Select(run => run.X)], [.. all.Select(run => run.Y)]);
    }

    public static Observations Noisy(int seed, int points = 24, int inputs = 2, int replications = 5, double noise = 0.1) =>
        Runs(seed, points, inputs, replications, noise).Observe();

    /// <summary>The options that give this model's parameters with no search.</summary>
    public static FitOptions Fixed(this KrigingModel model) =>
        model.Options with { Correlation = model.Correlation, Theta = model.Theta, Tau2 = model.Tau2, Shape = model.Shape };

    public static (double[] Mean, double[] Mse) At(this KrigingModel model, double[] points, ComputeDevice device = null)
    {
        double[] mean = new double[points.Length / model.Data.InputCount], mse = new double[mean.Length];
        model.Predict(points, mean, mse, device);
        return (mean, mse);
    }

    public static void Close(double expected, double actual, double relative, double absolute = 0) =>
        Assert.True(Math.Abs(actual - expected) <= relative * Math.Abs(expected) + absolute,
            $"Expected {expected:R}, got {actual:R}.");

    public static void Close(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double relative, double absolute = 0)
    {
        Assert.Equal(expected.Count, actual.Count);
        foreach ((double first, double second) in expected.Zip(actual))
            Close(first, second, relative, absolute);
    }

    public static void Close((double[] Mean, double[] Mse) expected, (double[] Mean, double[] Mse) actual, double relative)
    {
        Close(expected.Mean, actual.Mean, relative);
        Close(expected.Mse, actual.Mse, relative);
    }

    public static void FailsNumerically(string phrase, Action action) =>
        Assert.Contains(phrase, Assert.Throws<NumericalException>(action).Message);

    public static void Refuses(string phrase, Action action) =>
        Assert.Contains(phrase, Assert.Throws<BadInputException>(action).Message);
}
