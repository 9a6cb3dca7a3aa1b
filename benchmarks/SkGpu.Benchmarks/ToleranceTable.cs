namespace SkGpu.Benchmarks;

/// <summary>Prediction at a tolerance of 0.02 against the exact path, which is timed on a part of each job and scaled.</summary>
internal static class ToleranceTable
{
    private const double Tolerance = 0.02;

    // The exact path gets about so many operations, at points spread over the job.
    private const double ExactOperations = 4e10;

    private static readonly (string Name, Func<Job> Make)[] Jobs =
    [
        ("grid-2", () => new(Model("mse-500", 2, Correlation.Matern52), 2000 * 2000, IsGrid: true)),
        ("scattered-2", () => new(Model("mse-500", 2, Correlation.Matern52), 4_000_000)),
        ("gaussian-3", () => new(Model("mse-500", 3, Correlation.Gaussian), 10_000_000)),
        ("matern-3", () => new(Model("mse-500", 3, Correlation.Matern52), 10_000_000)),
        ("gaussian-4", () => new(Model("mse-2000", 4, Correlation.Gaussian), 10_000_000)),
        ("mse-500", () => new(Workload.Model("mse-500"), 1_000_000)),
        ("mse-2000", () => new(Workload.Model("mse-2000"), 200_000)),
        ("mean-500", () => new(Workload.Model("mean-500"), 1_000_000, WithMse: false)),
    ];

    /// <param name="names">
    /// Of jobs, or of model files, which get a million points within their data. By default, every job.
    /// </param>
    public static void Print(string[] names)
    {
        using var device = ComputeDevice.Open("cpu");
        Console.WriteLine(
            "\n| Job | Exact, s | Within 0.02, s | Times faster | Interpolated | Single | Largest error | NumPy in floats, s |");
        Console.WriteLine("|---|---:|---:|---:|---:|---:|---:|---:|");
        foreach (string name in names.Length > 0 ? names : Jobs.Select(job => job.Name))
        {
            Func<Job>? make = Array.Find(Jobs, job => job.Name == name).Make;
            Measure(name, make?.Invoke() ?? new(KrigingModel.Load(name), 1_000_000), device);
        }
    }

    /// <summary>The workloads' surface and noise in fewer inputs. The Matérn falls as (1 + 5x + 25x²/3) exp(−5x).</summary>
    private static KrigingModel Model(string workload, int inputs, Correlation family)
    {
        Observations data = Workload.Data(workload);
        double[][] design = [.. Enumerable.Range(0, data.Count).Select(point => data.Inputs(point)[..inputs].ToArray())];
        static double Surface(ReadOnlySpan<double> x) => Math.Sin(7 * x[0]) + Math.Cos(5 * x.ToArray().Sum()) * x[^1];
        PointSummary[] runs = [.. design.Select((x, point) =>
            data.Summary(point) with { Mean = data.Summary(point).Mean - Surface(data.Inputs(point)) + Surface(x) })];
        double theta = family == Correlation.Gaussian ? 6 : Math.Sqrt(10) / 5;
        return StochasticKriging.Fit(Observations.FromSummaries(design, runs), new()
        {
            Correlation = family,
            Noise = Noise.Sample,
            Warp = InputWarp.None,
            Tau2 = 1,
            Theta = [.. Enumerable.Repeat(theta, inputs)],
        });
    }

    private static void Measure(string name, Job job, ComputeDevice device)
    {
        (KrigingModel model, int inputs) = (job.Model, job.Model.Data.InputCount);
        double[] axis = [.. Enumerable.Range(0, 2000).Select(i => i / 1999.0)], points = job.Points(axis);
        double[] mean = new double[job.Count], mse = new double[job.WithMse ? job.Count : 0];
        KrigingModel? fast = null;
        void Approximate()
        {
            fast = model.WithTolerance(Tolerance);
            if (job.IsGrid)
                new PredictionGrid(fast, [axis, axis], device).Predict(0, mean, mse);
            else
                fast.Predict(points, mean, mse, device);
        }

        int count = (int)Math.Min(ExactOperations / model.Metamodel.Exact.Operations(job.WithMse), job.Count);
        int[] places = [.. Numerics.PointBatch.Spread(count, job.Count).Select(place => (int)place)];
        double[] part = [.. places.SelectMany(place => points.AsSpan(place * inputs, inputs).ToArray())];
        double[] exactMean = new double[count], exactMse = new double[count];
        double exact =
            Timing.Best(() => model.Predict(part, exactMean, job.WithMse ? exactMse : [], device), 1) * job.Count / count;
        double seconds = Timing.Best(Approximate, 1);
        if (!job.WithMse)
            model.Predict(part, exactMean, exactMse, device);
        double error = places.Select((place, i) =>
            Numerics.ErrorLimit.ErrorOf(mean[place], job.WithMse ? mse[place] : exactMse[i], exactMean[i], exactMse[i])).Max();
        ToleranceReport report = fast!.ToleranceReport!;
        Console.WriteLine(
            $"| {name} | {exact:G3} | {seconds:G3} | {exact / seconds:G3} | {(double)report.Interpolated / job.Count:0.0%} | " +
            $"{(double)report.InSinglePrecision / job.Count:0.0%} | {error:G2} | " +
            $"{PeerTable.Peers(inSingle: true)[name].Min(time => (double?)time):G3} |");
    }

    private sealed record Job(KrigingModel Model, int Count, bool IsGrid = false, bool WithMse = true)
    {
        public double[] Points(double[] axis)
        {
            int inputs = Model.Data.InputCount;
            var random = new Random(1);
            var points = new double[Count * inputs];
            for (int at = 0; at < points.Length; at++)
            {
                points[at] = IsGrid ? axis[at % 2 == 0 ? at / 2 / axis.Length : at / 2 % axis.Length]
                    : double.Lerp(Model.Metamodel.DataBox.Lower[at % inputs], Model.Metamodel.DataBox.Upper[at % inputs],
                        random.NextDouble());
            }
            return points;
        }
    }
}
