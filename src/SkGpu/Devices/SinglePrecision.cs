using SkGpu.Kernels;
using SkGpu.Numerics;

namespace SkGpu;

/// <summary>
/// Predicts in single precision where that keeps a limit, and in doubles elsewhere. Rounding errors are about as large
/// everywhere, so they are measured once for each model, at some probes; a point is then kept if its own MSE is large enough
/// beside them. Not thread-safe.
/// </summary>
/// <param name="limit">For each model's own mean and MSE.</param>
/// <param name="probes">Points at and between the design points.</param>
/// <param name="designPoints">All of them. Near these the MSE is least.</param>
internal sealed class SinglePrecision(ErrorLimit limit, double[] probes, double[] designPoints)
{
    // The largest of millions of rounding errors is about twice the largest of the probes'.
    private const double Safety = 3;

    // A few roundings of one float.
    private const double Rounding = 4.0 / (1 << 24);

    // A point that falls back to doubles is computed twice, so at least this share of the probes must be kept.
    private const double Worthwhile = 0.75;

    private readonly Dictionary<(PredictionModel, bool), Verdict> verdicts = [];

    /// <summary>Keeps everything in doubles, whatever the device's own precision.</summary>
    public static SinglePrecision Never { get; } = new(default, [], []);

    /// <summary>How many predictions of one model were left in single precision.</summary>
    public long Kept { get; set; }

    public SinglePrecision Stricter(double factor) => new(new(limit.Tolerance / factor), probes, designPoints);

    public void Predict(PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse,
        RunContext context)
    {
        IBackend backend = context.Device.Backend;
        void InDoubles(ReadOnlySpan<double> some, Span<double> means, Span<double> mses) =>
            backend.Predict(model, some, means, mses, singlePrecision: false, context.Cancellation);
        if (probes.Length == 0 || Judge(model, withMse: !mse.IsEmpty, context) is not { Twin: { } twin } verdict)
        {
            InDoubles(points, mean, mse);
            return;
        }

        backend.Predict(twin, points, mean, mse, singlePrecision: true, context.Cancellation);
        int missed = 0;
        for (int i = 0; i < mean.Length; i++)
        {
            if (double.IsFinite(mean[i]) && (mse.IsEmpty || (mse[i] >= verdict.Floor && double.IsFinite(mse[i]))))
                continue;
            mean[i] = double.NaN;
            missed++;
        }
        Kept += mean.Length - missed;
        if (missed > 0)
            new PointBatch(points, model.Function.Inputs).PredictMissed(mean, mse, InDoubles);
    }

    private static (double[] Mean, double[] Mse) Try(PredictionModel model, double[] points, RunContext context)
    {
        double[] mean = new double[points.Length / model.Function.Inputs], mse = new double[mean.Length];
        context.Device.Backend.Predict(model, points, mean, mse, singlePrecision: model.IsCheckedByCaller, context.Cancellation);
        return (mean, mse);
    }

    private static double LargestDifference(double[] a, double[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Aggregate(Math.Max);

    private Verdict Judge(PredictionModel model, bool withMse, RunContext context)
    {
        if (verdicts.TryGetValue((model, withMse), out Verdict known))
            return known;
        using IDisposable? preparation = context.Device.Once();
        PredictionModel twin = model.InSingle();
        (double[] exactMean, double[] exactMse) = Try(model, probes, context);
        (double[] mean, double[] mse) = Try(twin, probes, context);

        // Two design points that nearly coincide spoil their own neighbourhood alone, which the probes could miss.
        double largestWeight = Vectors.LargestMagnitude(model.Weights.AsSpan(0, model.Count));
        double largestPivot = Enumerable.Range(0, model.Count).Max(row => Math.Abs(model.Whitening[row, row]));
        double meanError = Math.Max(Safety * LargestDifference(mean, exactMean), Rounding * largestWeight);
        double mseError = Math.Max(Safety * LargestDifference(mse, exactMse), Rounding * largestPivot * model.Variance);

        // With no MSE to go by, every point must be safe. None has much less than the least at a design point or a probe.
        double floor = limit.Floor(meanError, withMse ? mseError : 0);
        bool serves = withMse
            ? exactMse.Count(value => value >= floor) >= Worthwhile * exactMse.Length
            : twin.Rounded is not null && Math.Min(exactMse.Min(), Try(model, designPoints, context).Mse.Min()) >= 2 * floor;
        return verdicts[(model, withMse)] = new(serves ? twin : null, floor);
    }

    /// <param name="Twin">Null where the model needs doubles.</param>
    /// <param name="Floor">The least MSE that is kept.</param>
    private readonly record struct Verdict(PredictionModel? Twin, double Floor);
}
