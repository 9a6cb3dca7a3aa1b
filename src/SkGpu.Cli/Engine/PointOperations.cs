using SkGpu.Numerics;

namespace SkGpu.Cli.Engine;

/// <summary>The requests that give numbers for each of many points. Each array holds one response after another.</summary>
internal static class PointOperations
{
    private delegate void Fill(KrigingModel model, ReadOnlySpan<double> points, Span<double> results);

    public static object? Predict(Request request)
    {
        int count = Count(request);
        Span<double> means = request.Reply.Add("mean", (long)count * request.Models.Length);
        Span<double> errors = request.Get<bool>("mse") ? request.Reply.Add("mse", means.Length) : default;
        for (int i = 0; i < request.Models.Length; i++)
        {
            Range own = (i * count)..((i + 1) * count);
            Predict(request, request.Models[i], means[own], errors.IsEmpty ? [] : errors[own]);
        }
        return null;
    }

    /// <summary>The lower ends, and then the upper.</summary>
    public static object? Interval(Request request)
    {
        double quantile = Special.TwoSidedQuantile(request.Need<double>("level"));
        int count = Count(request);
        return ForEachModel(request, 2, (model, _, ends) =>
        {
            Span<double> lower = ends[..count], upper = ends[count..];
            Predict(request, model, mean: lower, mse: upper);
            for (int row = 0; row < count; row++)
                (lower[row], upper[row]) = model.Bounds(new(lower[row], upper[row]), quantile);
        });
    }

    public static object? NoiseVariance(Request request) => ForEachModel(request, 1,
        (model, points, variances) => model.PredictNoiseVariance(points, variances, request.Device, request.Cancellation));

    public static object? Gradient(Request request) => ForEachModel(request, request.Model.Data.InputCount,
        (model, points, gradients) => model.PredictGradient(points, gradients, request.Device, request.Cancellation));

    public static object? Quantiles(Request request) => ForEachModel(request, request.Numbers("at").Length,
        (model, points, quantiles) => request.Warn(
            model.PredictQuantiles(points, request.Numbers("at"), quantiles, request.Device, request.Cancellation), model));

    public static object? Exceedance(Request request) => ForEachModel(request, request.Numbers("at").Length,
        (model, points, chances) => request.Warn(
            model.PredictExceedance(points, request.Numbers("at"), chances, request.Device, request.Cancellation), model));

    /// <summary>Path after path. Joint responses are drawn together, and each other one has a seed of its own.</summary>
    public static object? Sample(Request request)
    {
        int paths = request.Need<int>("paths");
        long seed = request.Need<long>("seed");
        double[][][] all = new ModelSet(request.Models).Sample(request.Numbers("points"), paths, seed, request.Context);
        return ForEachModel(request, paths, (model, _, values) =>
        {
            double[][] drawn = all[Array.IndexOf(request.Models, model)];
            for (int path = 0; path < paths; path++)
                drawn[path].CopyTo(values[(path * drawn[path].Length)..]);
        });
    }

    private static int Count(Request request) => request.Numbers("points").Length / request.Model.Data.InputCount;

    private static void Predict(Request request, KrigingModel exact, Span<double> mean, Span<double> mse)
    {
        KrigingModel model = request.Tolerance.Apply([exact], mean.Length)[0];
        PredictionTally tally = model.Predict(request.Numbers("points"), mean, mse, request.Device, request.Cancellation);
        request.Warn(tally.Warnings, model);
        request.Warn(request.Tolerance.Warnings.Select(text => new ModelWarning(WarningKind.Data, text)));
    }

    private static object? ForEachModel(Request request, int resultsPerPoint, Fill fill)
    {
        long each = (long)Count(request) * resultsPerPoint;
        Span<double> results = request.Reply.Add("values", each * request.Models.Length);
        for (int i = 0; i < request.Models.Length; i++)
            fill(request.Models[i], request.Numbers("points"), results.Slice(i * (int)each, (int)each));
        return null;
    }
}
