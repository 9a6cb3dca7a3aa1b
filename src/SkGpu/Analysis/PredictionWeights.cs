using System.Numerics;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu;

/// <summary>
/// How one prediction draws on the design points, after Xie, Nelson and Staum, "The influence of correlation functions on
/// stochastic kriging metamodels". The prediction is the trend plus Σ W·(mean − trend) over the design points.
/// </summary>
public sealed class PredictionWeights
{
    private readonly Observations data;
    private readonly double[] values;

    internal PredictionWeights(Observations data, double[] values) => (this.data, this.values) = (data, values);

    /// <summary>W(x), in the order of the data's design points.</summary>
    public IReadOnlyList<double> Values => Array.AsReadOnly(values);

    /// <summary>1 − ΣW, the weight left for the trend. Near 1, the prediction has reverted to the mean.</summary>
    public double Residual => 1 - values.Sum();

    /// <summary>
    /// The magnitude of the weights' Fourier transform along one input: how much of a wave in the data reaches the prediction.
    /// Frequencies are in cycles per unit of the input, from zero to half the number of its levels over its range.
    /// For evenly spaced levels these are the frequencies of the discrete Fourier transform.
    /// </summary>
    public IReadOnlyList<(double Frequency, double Magnitude)> Spectrum(int input = 0)
    {
        if (input < 0 || input >= data.InputCount)
            throw new BadInputException($"There is no input {input}; they are numbered from 0 to {data.InputCount - 1}.");
        (double X, double Weight)[] levels = [.. data.Points.Zip(values).GroupBy(point => point.First.Inputs[input])
            .Select(level => (level.Key, level.Sum(point => point.Second))).Order()];
        double period = levels.Length > 1 ? (levels[^1].X - levels[0].X) * levels.Length / (levels.Length - 1) : 1;
        return [.. Enumerable.Range(0, levels.Length / 2 + 1).Select(cycles => (cycles / period, levels.Aggregate(Complex.Zero,
            (sum, level) => sum + Complex.FromPolarCoordinates(level.Weight,
                -2 * Math.PI * cycles * (level.X - levels[0].X) / period)).Magnitude))];
    }
}

public sealed partial class KrigingModel
{
    /// <summary>The weights W(x) = Σ(x, ·)[Σ + C]⁻¹ of each point's prediction.</summary>
    /// <param name="points">Point after point.</param>
    /// <param name="device">By default, the host.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public IReadOnlyList<PredictionWeights> Weights(ReadOnlySpan<double> points,
        ComputeDevice? device = null, CancellationToken cancellationToken = default)
    {
        int count = points.Length / Data.InputCount;
        CheckPoints(points, count);
        if ((long)count * Data.Count > 50_000_000)
        {
            throw new BadInputException($"{count:N0} points would have {(long)count * Data.Count:N0} weights, " +
                "and the limit is 50 million. Ask for fewer at a time.");
        }

        Work work = Work.On(device, null, cancellationToken);
        var covariances = new DenseCovariances(Dense("Showing weights", work), work);
        return count == 0
            ? []
            : [.. covariances.Weights(points).Chunk(Data.Count).Select(weights => new PredictionWeights(Data, weights))];
    }
}
