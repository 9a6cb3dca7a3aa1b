using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu;

public sealed partial class KrigingModel
{
    /// <summary>
    /// The derivatives of the predicted mean by each input, in the data's units. Where the correlation has a corner, as the
    /// exponential does at a design point's coordinate, it is the average of both sides.
    /// </summary>
    /// <param name="points">Point after point.</param>
    /// <param name="gradient">Receives one derivative for each coordinate, in the same order.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void PredictGradient(ReadOnlySpan<double> points, Span<double> gradient,
        ComputeDevice? device = null, CancellationToken cancellationToken = default)
    {
        int inputs = Data.InputCount;
        CheckPoints(points, gradient.Length / inputs);
        if (gradient.Length != points.Length)
        {
            throw new BadInputException(
                $"There is room for {gradient.Length} derivatives, and there are {points.Length} coordinates.");
        }

        Work work = Work.On(device, null, cancellationToken);
        DensePosterior posterior = Dense("The gradient of the predicted mean", work);

        // With a log response the mean is exp(m + mse/2). The MSE's slope weighs each correlation by −2τ² times its kriging
        // weight.
        DenseCovariances? covariances = Options.LogResponse ? new(posterior, work) : null;
        int batch = covariances is null ? 1 << 16 : Math.Max(1, (1 << 22) / Data.Count);
        for (long start = 0; start < points.Length; start += (long)batch * inputs)
        {
            int length = (int)Math.Min((long)batch * inputs, points.Length - start);
            GradientOf(points.Slice((int)start, length), gradient.Slice((int)start, length), posterior, covariances, work);
        }
        PointChecks.RequireFinite(gradient, points, Data.InputNames);
    }

    private void GradientOf(ReadOnlySpan<double> points, Span<double> gradient,
        DensePosterior posterior, DenseCovariances? covariances, Work work)
    {
        int inputs = Data.InputCount, count = points.Length / inputs, k = Data.Count, features = posterior.Model.Weights.Length;
        double[] weights = posterior.Model.Weights, mean = new double[count];
        if (covariances is not null)
        {
            double[] slopes = covariances.VarianceSlopes(points);
            weights = new double[count * features];
            for (int at = 0; at < weights.Length; at++)
            {
                weights[at] = posterior.Model.Weights[at % features] +
                    (at % features < covariances.Order ? Tau2 * slopes[at / features * covariances.Order + at % features] : 0);
            }

            Predict(points, mean, default, work.Device, work.Cancellation);
        }
        int stride = covariances is null ? 0 : features;
        double[] sums = work.Device.Host.CorrelationSlopes(posterior.Model,
            posterior.Encoder.Place(points), weights, stride, work.Cancellation);
        for (int at = 0; at < points.Length; at++)
        {
            (int point, int input) = Math.DivRem(at, inputs);
            double trend = Set.Trend.Slope(points.Slice(point * inputs, inputs),
                input, weights.AsSpan(point * stride + k, features - k));
            gradient[at] =
                (sums[at] * posterior.Encoder.Slope(points[at], input) + trend) * (covariances is null ? 1 : mean[point]);
        }
    }
}
