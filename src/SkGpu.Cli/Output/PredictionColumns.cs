using SkGpu.Analysis;
using SkGpu.Cli.Options;
using SkGpu.Tables;

namespace SkGpu.Cli.Output;

/// <summary>Which columns a prediction has besides the mean. The quantile is that of the interval, if there is one.</summary>
internal sealed record PredictionRequest(bool Mse, bool NoiseVariance, double? Quantile,
    bool Gradient, ResamplingOptions? Resampling, RunRequest Runs);

/// <summary>Fills one model's result columns, batch after batch.</summary>
internal sealed class PredictionColumns
{
    private readonly Job job;
    private readonly KrigingModel model;
    private readonly LevelAverage average;
    private readonly PredictionRequest request;
    private readonly ResampledModel? resampled;
    private readonly PredictionGrid? onGrid;
    private readonly RunQuestions? questions;
    private readonly Lock gate = new();
    private PredictionTally tally;
    private double[] slopes = [];

    public PredictionColumns(Job job, KrigingModel model, PredictionRequest request, PointSource points, Grid? grid)
    {
        (this.job, this.model, this.request) = (job, model, request);
        average = PointOptions.AverageFor(job, model, points);
        Names =
        [
            "mean", .. request.Mse ? ["mse"] : (string[])[], .. request.NoiseVariance ? ["noise_variance"] : (string[])[],
            .. request.Quantile is null ? [] : (string[])["lower", "upper"], .. request.Runs.Columns,
            .. request.Gradient ? average.InputNames.Select(input => $"gradient_{input}") : [],
        ];
        if (request.Runs.Columns.Length > 0)
            questions = model.AskOfRuns(request.Runs.Levels, request.Runs.Thresholds, job.Context);
        resampled = request.Resampling is null
            ? null
            : model.Resample(request.Resampling, job.Device, job.Progress, job.Cancellation);
        if (grid is not null && resampled is null && average.Categories.Count == 0
            && grid.Axes.All(axis => axis.Values is not null))
        {
            onGrid = new(model, [.. grid.Axes.Select(axis => axis.Values!)], grid.Places, job.Device);
        }
    }

    public IReadOnlyList<string> Names { get; }

    public string Response => model.Data.ResponseName;

    /// <summary>
    /// Few enough rows to move the progress bar, and to keep the pipeline's buffers small; many for the matrix product of a grid.
    /// </summary>
    public int BatchRows => onGrid is not null && Names.Count == 1 && job.WritesMatrix ? 1 << 20
        : (int)Math.Clamp(1e11 / Math.Pow(Math.Min(model.Data.Count, 5000), 2), 1 << 12, 1 << 16);

    /// <summary>
    /// Whether two batches may be filled at once: a device has nearly all the work, and no result depends on their order.
    /// </summary>
    public bool MayOverlap => job.Device.Name != job.Device.Host.Name && model.Metamodel.Latent.OnDevice is not null
        && model.ToleranceReport is null && request is { Resampling: null, NoiseVariance: false, Gradient: false }
        && questions is null;

    public IEnumerable<ModelWarning> Warnings => [.. resampled?.Warnings ?? [], .. tally.Warnings, .. questions?.Warnings ?? []];

    private LevelAverage.Predictor Predictor => resampled is null ? model.Predict : resampled.Predict;

    public void Fill(RowBatch batch, int column)
    {
        Span<double> mean = batch.Result(column++), mse = request.Mse ? batch.Result(column++) : default;
        PredictionTally own = onGrid?.Predict(batch.First, mean, mse, job.Cancellation)
            ?? average.Predict(Predictor, batch.Points, mean, mse, job.Device, job.Cancellation);
        lock (gate)
            tally += own;

        if (request.NoiseVariance)
            average.PredictNoiseVariance(batch.Points, batch.Result(column++), job.Device, job.Cancellation);
        if (request.Quantile is { } quantile)
        {
            Span<double> lower = batch.Result(column++), upper = batch.Result(column++);
            for (int row = 0; row < batch.Count; row++)
                (lower[row], upper[row]) = model.Bounds(new(mean[row], mse[row]), quantile);
        }
        if (questions is not null)
            FillRuns(questions, batch, mean, mse, column);
        if (request.Gradient)
            FillGradient(batch, column + (questions?.Count ?? 0));
    }

    /// <summary>Where the points leave a category out, a run is at any of its levels, each as likely as the others.</summary>
    private void FillRuns(RunQuestions asked, RowBatch batch, ReadOnlySpan<double> mean, ReadOnlySpan<double> mse, int column)
    {
        RunMoments[] AtLevel(int combination)
        {
            double[] points = average.Complete(batch.Points, combination);
            double[] ownMean = new double[batch.Count], ownMse = new double[batch.Count];
            Predictor(points, ownMean, ownMse, job.Device, job.Cancellation);
            return asked.Moments(points, ownMean, ownMse, job.Context);
        }
        RunMoments[][] levels = average.Categories.Count == 0
            ? [asked.Moments(batch.Points, mean, mse, job.Context)]
            : [.. Enumerable.Range(0, average.Combinations).Select(AtLevel)];
        Transpose(asked.Answer(levels, job.Context), asked.Count, batch, column);
    }

    /// <summary>From values that are point after point, to so many of the batch's columns.</summary>
    private static void Transpose(double[] values, int width, RowBatch batch, int column)
    {
        for (int place = 0; place < width; place++)
        {
            Span<double> result = batch.Result(column + place);
            for (int row = 0; row < result.Length; row++)
                result[row] = values[row * width + place];
        }
    }

    private void FillGradient(RowBatch batch, int column)
    {
        if (slopes.Length < batch.Points.Length)
            slopes = new double[batch.Points.Length];
        average.PredictGradient(batch.Points, slopes.AsSpan(0, batch.Points.Length), job.Device, job.Cancellation);
        Transpose(slopes, average.InputNames.Count, batch, column);
    }
}
