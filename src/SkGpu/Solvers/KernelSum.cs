using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// A weighted sum of a point's correlations with some centres and of its trend features, as the kernels evaluate it.
/// </summary>
internal sealed class KernelSum
{
    /// <param name="problem">Gives the units and the trend.</param>
    /// <param name="row">The parameters.</param>
    /// <param name="centres">Their coordinates, as <see cref="InputMap"/> gives them.</param>
    /// <param name="weights">Of the centres and the estimated trend features, in the problem's scaled units.</param>
    /// <param name="whitening">For the MSE. It is asked for only where one is wanted.</param>
    public KernelSum(Problem problem, ParameterRow row, double[] centres, IEnumerable<double> weights,
        Func<PanelMatrix> whitening)
    {
        Map = new(problem.Box, row);
        Trend = problem.Trend;
        double[] ofKnownTrend = Trend.IsKnown ? [1] : [];
        Model = new(whitening)
        {
            Function = problem.Numbers.Function(row.Values),
            Encoder = new PointEncoder(Map, Trend, problem.Numbers.Family),
            Design = centres,
            Weights = [.. weights.Select(weight => weight * problem.ResponseScale), .. ofKnownTrend],
            Offset = problem.Offset,
            Variance = problem.ToTau2(row.Variance),
        };
    }

    public InputMap Map { get; }

    public TrendModel Trend { get; }

    public PredictionModel Model { get; }

    public ReadOnlySpan<double> TrendWeights => Model.Weights.AsSpan(Model.Count);

    /// <summary>The sum's derivatives, one for each coordinate.</summary>
    public double[] Gradients(ReadOnlySpan<double> points, RunContext context) =>
        Gradients(points, Model.Weights, Model.Weights.Length, stride: 0, context);

    /// <summary>
    /// The same with other weights: <paramref name="width"/> of them, <paramref name="stride"/> apart for each point.
    /// </summary>
    public double[] Gradients(ReadOnlySpan<double> points, double[] weights, int width, int stride, RunContext context)
    {
        int inputs = Map.Inputs, centres = Model.Count;
        double[] placed = Map.Place(points);
        double[] gradients = context.Device.Host.CorrelationGradients(Model, placed, weights, stride, context.Cancellation);
        for (int at = 0; at < points.Length; at++)
        {
            (int point, int input) = Math.DivRem(at, inputs);
            ReadOnlySpan<double> ofTrend = weights.AsSpan(point * stride + centres, width - centres);
            double trend = Trend.Derivative(points.Slice(point * inputs, inputs), input, ofTrend);
            gradients[at] = gradients[at] * Map.Derivative(points[at], input) + trend;
        }
        return gradients;
    }
}
