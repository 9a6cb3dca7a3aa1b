using System.Globalization;
using System.Runtime.CompilerServices;
using SkGpu.Kernels.Host;

namespace SkGpu.Kernels.Dispatch;

/// <summary>
/// Lets a model's MSE use single precision only if a sample shows that it is good enough on this backend.
/// The sample is drawn from the model and not from the caller's points, so that no result depends on its batch.
/// </summary>
internal sealed class PrecisionGuard(IBackend inner, HostBackend host, WarningList warnings) : IBackend
{
    /// <summary>The largest relative error allowed in the sample.</summary>
    public const double Bound = 0.01;

    // The MSE at a noiseless design point is zero, so an MSE below this share of the sample's mean counts as that share.
    private const double Floor = 0.01;

    private const int SampleSize = 256;

    private readonly ConditionalWeakTable<PredictionModel, Lazy<bool>> verdicts = [];

    public string Name => inner.Name;

    public void Assemble(
        CorrelationFunction function, ReadOnlySpan<double> rows, ReadOnlySpan<double> columns, Span<double> correlations) =>
        inner.Assemble(function, rows, columns, correlations);

    public void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results,
        CancellationToken cancellation) =>
        inner.Evaluate(problem, parameters, results, cancellation);

    public void Differentiate(IReadOnlyList<GradientTask> tasks, CancellationToken cancellation) =>
        inner.Differentiate(tasks, cancellation);

    public void Predict(
        PredictionModel model, ReadOnlySpan<double> points, Span<double> mean, Span<double> mse, bool singlePrecision,
        CancellationToken cancellation)
    {
        if (model.IsCheckedByCaller)
        {
            inner.Predict(model, points, mean, mse, singlePrecision, cancellation);
            return;
        }
        bool single = singlePrecision && !mse.IsEmpty && Allows(model);
        inner.Predict(model, points, mean, mse, single, cancellation);

        // Far outside the design, the square of a trend function can overflow a float.
        for (int point = 0, inputs = model.Function.Inputs; single && point < mse.Length; point++)
        {
            if (!double.IsFinite(mse[point]))
                host.Predict(model, points.Slice(point * inputs, inputs), [0], mse.Slice(point, 1), false, cancellation);
        }
    }

    /// <remarks>
    /// A result that overflowed is left for the caller to find, and to ask for again through <see cref="Predict"/>.
    /// </remarks>
    public bool TryPredict(SurfaceJob job, CancellationToken cancellation)
    {
        if (inner == host)
            return false;
        bool isMseWanted = !job.Mse.IsEmpty;
        MixtureMember[] members = Array.ConvertAll(job.Mixture.Members, member =>
            member with { IsSingle = member.IsSingle && member.NeedsMse(isMseWanted) && Allows(member.Model) });
        return inner.TryPredict(job with { Mixture = job.Mixture with { Members = members } }, cancellation);
    }

    public void Regress(NeighbourhoodBatch batch, CancellationToken cancellation) => inner.Regress(batch, cancellation);

    public void Dispose() => inner.Dispose();

    /// <summary>Half are design points, where the MSE is least and cancels most. The rest lie halfway between two.</summary>
    private static double[][] Sample(PredictionModel model)
    {
        int count = model.Count, inputs = model.Function.Inputs;
        var sample = new double[SampleSize][];
        for (int index = 0; index < SampleSize; index++)
        {
            int one = (int)((long)index * count / SampleSize),
                other = index % 2 == 0 ? one : (int)((one + 1 + index * 7919L) % count);
            sample[index] = new double[inputs + model.TrendCount];
            for (int input = 0; input < inputs; input++)
                sample[index][input] = (model.Design[one * inputs + input] + model.Design[other * inputs + input]) / 2;
        }
        return sample;
    }

    /// <summary>
    /// Gives each point the trend functions that the model would predict there, FᵀA⁻¹r. They zero the MSE's term for
    /// estimating the trend, so that errors are held against the least MSE that the point can have.
    /// </summary>
    private void AddTrends(PredictionModel model, double[][] sample)
    {
        int count = model.Count, inputs = model.Function.Inputs;
        var correlations = new double[SampleSize * count];
        host.Assemble(model.Function, [.. sample.SelectMany(point => point[..inputs])], model.Design, correlations);
        var line = new double[model.Whitening.Order];
        for (int row = count; row < line.Length; row++)
        {
            model.Whitening.CopyRow(row, line);
            for (int index = 0; index < SampleSize; index++)
            {
                double sum = 0;
                for (int column = 0; column < row; column++)
                {
                    sum += line[column]
                        * (column < count ? correlations[index * count + column] : sample[index][inputs + column - count]);
                }
                sample[index][inputs + row - count] = -sum / line[row];
            }
        }
    }

    private bool Allows(PredictionModel model) => verdicts.GetValue(model, key => new(() => Passes(key))).Value;

    private bool Passes(PredictionModel model)
    {
        double[][] sample = Sample(model);
        AddTrends(model, sample);
        var prepared = new PreparedPoints(sample, model.Function.Inputs);
        var probe = new PredictionModel(() => model.Whitening)
        {
            Function = model.Function,
            Encoder = prepared,
            Design = model.Design,
            Weights = model.Weights,
            Offset = 0,
            Variance = 1,
        };
        double[] points = prepared.StandIns(SampleSize), mean = new double[SampleSize], exact = new double[SampleSize],
            rough = new double[SampleSize];
        host.Predict(probe, points, mean, exact, singlePrecision: false, CancellationToken.None);
        inner.Predict(probe, points, mean, rough, singlePrecision: true, CancellationToken.None);

        double floor = Math.Max(Floor * exact.Average(), double.Epsilon);
        double error = exact.Zip(rough, (a, b) => Math.Abs(a - b) / Math.Max(a, floor)).Aggregate(Math.Max);
        if (error <= Bound)
            return true;
        string amount = error < 1 ? string.Create(CultureInfo.InvariantCulture, $"up to {100 * error:0.0}%")
            : "more than its own size";
        warnings.Add($"In single precision this model's MSE is off by {amount} on {Name}, and the bound is {100 * Bound:0}%. " +
            "It is computed in doubles instead.");
        return false;
    }
}
