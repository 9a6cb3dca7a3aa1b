using System.Numerics;
using SkGpu.Fitting;
using SkGpu.Numerics;

namespace SkGpu;

/// <summary>
/// How one prediction draws on the design points, after Xie, Nelson and Staum, "The influence of correlation functions on
/// stochastic kriging metamodels". The prediction is the trend plus Σ W·(mean − trend) over the design points.
/// An average gives the weighted mean of its members' weights. Under a link, those apply to the surface behind it.
/// </summary>
public sealed class PredictionWeights
{
    private const int MostWeights = 50_000_000;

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
        double Magnitude(int cycles)
        {
            double Phase(double x) => -2 * Math.PI * cycles * (x - levels[0].X) / period;
            return levels
                .Aggregate(Complex.Zero, (sum, level) => sum + Complex.FromPolarCoordinates(level.Weight, Phase(level.X)))
                .Magnitude;
        }
        return [.. Enumerable.Range(0, levels.Length / 2 + 1).Select(cycles => (cycles / period, Magnitude(cycles)))];
    }

    internal static PredictionWeights[] At(Metamodel model, ReadOnlySpan<double> points, RunContext context)
    {
        Observations data = model.Data;
        int count = points.Length / data.InputCount;
        model.Surface.CheckPoints(points, count);
        Require.NoObstacle(model.Obstacle(Feature.Weights));
        if ((long)count * data.Count > MostWeights)
        {
            throw new BadInputException($"{count:N0} points would have {(long)count * data.Count:N0} weights, " +
                "and the limit is 50 million. Ask for fewer at a time.");
        }
        var weights = new double[count * data.Count];
        double[] coded = model.Coding.Encode(points);
        foreach (FittedMember member in count == 0 ? [] : model.Members)
            Vectors.AddScaled(weights, member.Surface.Weight, member.Posterior.Joint(context).Weights(coded, knownTrend: true));
        return [.. weights.Chunk(data.Count).Select(values => new PredictionWeights(data, values))];
    }
}
