namespace SkGpu.Benchmarks;

/// <summary>SkGpu against itself: what each option gains or costs.</summary>
internal static class RatioTable
{
    public static void Print()
    {
        using ComputeDevice all = ComputeDevice.Open("cpu"), one = ComputeDevice.Open("cpu", new() { Threads = 1 }),
            mixed = ComputeDevice.Open("cpu", new() { Precision = Precision.Mixed });
        static void Row(string what, string figure) => Console.WriteLine($"| {what} | {figure} |");
        static double Time(string name, ComputeDevice device) => Timing.Best(Workload.Open(name, device).Run, 1);
        Console.WriteLine("\n| | |\n|---|---|");

        double[] points = Workload.Points("mean-500");
        double Mean(KrigingModel model, double[] at) => Timing.Best(Workload.Predict(model, at, withMse: false, all).Run, 0.6);
        KrigingModel gaussian = Workload.Model("mean-500"),
            warped = StochasticKriging.Fit(gaussian.Data, new() { Correlation = Correlation.Gaussian, Warp = InputWarp.Learned });
        foreach ((string name, KrigingModel model) in new[] { ("plain", gaussian), ("warped", warped) })
        {
            double[][] axes = [.. ((int[])[50, 50, 50, 80])
                .Select(count => Enumerable.Range(0, count).Select(i => (double)i / count).ToArray())];
            var mean = new double[10_000_000];
            double grid = Timing.Best(() => new PredictionGrid(model, axes, all).Predict(0, mean));
            Row($"Mean on 10⁷ grid points against scattered ones, {name}",
                $"{Mean(model, points) * 10 / grid:F1} times faster a point");
        }
        double matern = Mean(Workload.Model("mean-500", Correlation.Matern52, 0.6), points), plain = Mean(gaussian, points);
        Row("Matérn 5/2 against Gaussian, mean-500", $"{matern / plain:F2} times the time");
        Row("Ten times the points, mean-500",
            $"{Mean(gaussian, [.. Enumerable.Repeat(points, 10).SelectMany(part => part)]) / plain:F1} times the time");
        foreach (string name in (string[])["mse-500", "mse-2000"])
        {
            double[] some = points[..40_000], mean = new double[10_000], exact = new double[10_000], rough = new double[10_000];
            KrigingModel model = Workload.Model(name);
            model.Predict(some, mean, exact, all);
            model.Predict(some, mean, rough, mixed);
            Row($"Mixed precision against doubles, {name}", $"{Time(name, all) / Time(name, mixed):F2} times faster; " +
                $"MSE off by at most " +
                $"{exact.Zip(rough, (a, b) => Math.Abs(b / a - 1)).Max():0.00%}{string.Concat(mixed.Warnings)}");
        }
        foreach (string name in (string[])["mean-500", "mse-100", "sweep-128", "fit-500", "cholesky-2000"])
        {
            Row($"{Environment.ProcessorCount} threads against one, {name}",
                $"{Time(name, one) / Time(name, all):F2} times faster");
        }

        Workload bulk = Workload.Open("mse-100", all);
        bulk.Run();
        long before = GC.GetTotalAllocatedBytes(precise: true);
        bulk.Run();
        Row("Allocated by a million predictions, mse-100", $"{GC.GetTotalAllocatedBytes(precise: true) - before:N0} bytes");
        KrigingModel small = Workload.Model("mse-100");
        double thousand = Timing.Best(() =>
        {
            for (int i = 0; i < 1000; i++)
                small.Predict(points.AsSpan(4 * i, 4));
        });
        Row("One point's mean and MSE, k = 100", $"{thousand * 1000:F1} µs");
    }
}
