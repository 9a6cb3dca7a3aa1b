using System.Globalization;
using System.Runtime.InteropServices;
using SkGpu.Kernels;
using SkGpu.Kernels.Host;

namespace SkGpu.Benchmarks;

/// <summary>One job of peers.py, on the files that it wrote.</summary>
/// <param name="Run">Does the work that the peers are timed on.</param>
/// <param name="Flops">The arithmetic that a textbook would count. Unknown for a fit.</param>
/// <param name="Result">A figure to check the work by, once it has run.</param>
internal sealed record Workload(Action Run, double? Flops, Func<string>? Result = null)
{
    public static readonly string[] Names =
        ["mean-500", "mse-100", "mse-500", "mse-2000", "sweep-32", "sweep-128",
            "sweep-512", "fit-100", "fit-500", "cholesky-2000"];

    private static readonly FitOptions Gaussian =
        new() { Correlation = Correlation.Gaussian, Noise = Noise.Sample, Warp = InputWarp.None };

    public static string? Folder { get; } = Environment.GetEnvironmentVariable("SKGPU_WORKLOADS");

    public static Workload Open(string name, ComputeDevice device) => name.Split('-')[0] switch
    {
        "mean" => Predict(Model(name), Points(name), withMse: false, device),
        "mse" => Predict(Model(name), Points(name), withMse: true, device),
        "sweep" => Sweep(Data(name), Rows($"{name}.grid.csv"), device),
        "fit" => Fit(Data(name), device),
        _ => Cholesky(Model(name), device),
    };

    public static Observations Data(string name)
    {
        double[][] rows = Rows($"{name}.csv");
        return Observations.FromSummaries([.. rows.Select(row => row[..^3])],
            [.. rows.Select(row => new PointSummary(row[^3], row[^2], (int)row[^1]))]);
    }

    public static KrigingModel Model(string name, Correlation correlation = Correlation.Gaussian, double theta = 6) =>
        StochasticKriging.Fit(Data(name),
            Gaussian with { Correlation = correlation, Tau2 = 1, Theta = [theta, theta, theta, theta] });

    public static double[] Points(string name)
    {
        byte[] file = File.ReadAllBytes(Path.Combine(Folder!, $"{name}.points.npy"));
        return MemoryMarshal.Cast<byte, double>(file.AsSpan(10 + BitConverter.ToUInt16(file, 8))).ToArray();
    }

    public static Workload Predict(KrigingModel model, double[] points, bool withMse, ComputeDevice device)
    {
        double[] mean = new double[points.Length / model.Data.InputCount], mse = new double[withMse ? mean.Length : 0];
        double k = model.Data.Count;
        return new(() => model.Predict(points, mean, mse, device),
            mean.Length * k * (PerPair(model.Data) + 2 + (withMse ? k : 0)));
    }

    // Three operations an input, and an exponential counted as 20.
    private static double PerPair(Observations data) => 3 * data.InputCount + 20;

    private static double[][] Rows(string file) => [.. File.ReadLines(Path.Combine(Folder!, file)).Skip(1)
        .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))];

    private static Workload Sweep(Observations data, double[][] rows, ComputeDevice device)
    {
        double[] theta = [.. rows.SelectMany(row => row[1..])],
            tau2 = [.. rows.Select(row => row[0])], results = new double[rows.Length];
        var sweep = new LikelihoodSweep(data, Gaussian);
        double k = data.Count;
        return new(() => sweep.Evaluate(theta, tau2, results, device: device),
            rows.Length * k * k * (k / 3 + PerPair(data) / 2 + 2));
    }

    private static Workload Fit(Observations data, ComputeDevice device)
    {
        KrigingModel? model = null;
        return new(() => model = StochasticKriging.Fit(data, Gaussian, device), null,
            () => $"log-likelihood {model!.LogLikelihood:F4}");
    }

    /// <summary>Like the peer's, it copies a stored matrix and factors the copy.</summary>
    private static unsafe Workload Cholesky(KrigingModel model, ComputeDevice device)
    {
        PredictionModel fitted = model.Metamodel.Posterior.Sum!.Model;
        int k = fitted.Count;
        var correlations = new double[k * k];
        device.Host.Assemble(fitted.Function, fitted.Design, fitted.Design, correlations);
        var stored = new PanelMatrix(k, pooled: false);
        stored.Storage.Clear();
        for (int row = 0; row < k; row++)
        {
            stored.Block(stored.BlockOf(row)).SetRow(row, correlations.AsSpan(row * k, row + 1));
            stored[row, row] += model.Metamodel.Noise.Diagonal[row];
        }
        void Copy(RowBlock rows, int columns)
        {
            long bytes = sizeof(double) * RowBlock.Panels * rows.Stride;
            Buffer.MemoryCopy(stored.Block(stored.BlockOf(rows.FirstRealRow)).Start, rows.Start, bytes, bytes);
        }
        var factor = new CholeskyFactor(device.Host.Kernels.Tiles, k, 0, pooled: false);
        LikelihoodTerms terms = default;
        return new(() => terms = factor.Factor(Copy, [], device.Host.Threads, default), Math.Pow(k, 3) / 3,
            () => $"log-determinant off by {Math.Abs(terms.LogDeterminant - model.Metamodel.Posterior.Terms.LogDeterminant):0e0}");
    }
}
