using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu;

/// <summary>
/// A model's mean on every combination of some values of its inputs, the last input varying fastest. A product correlation
/// factors by axis, so on the host this is a matrix product, many times faster than the same points one by one. Thread-safe.
/// </summary>
public sealed class PredictionGrid
{
    // The most numbers in the axes' factors together. A grid with a longer axis has little to gain.
    private const int MostFactorValues = 1 << 23;

    private const int ScatteredBatch = 1 << 16;

    private readonly KrigingModel model;
    private readonly double[][] axes;
    private readonly int[] inputs;
    private readonly ComputeDevice device;
    private readonly SeparableSum? sum;

    /// <param name="model">What to predict.</param>
    /// <param name="axes">For each input, in order, its values.</param>
    /// <param name="device">By default, the host.</param>
    public PredictionGrid(KrigingModel model, IReadOnlyList<double[]> axes, ComputeDevice? device = null)
        : this(model, axes, null, device)
    {
    }

    /// <summary>With the axes in an order of their own: <paramref name="inputs"/> gives each one's input.</summary>
    internal PredictionGrid(KrigingModel model, IReadOnlyList<double[]> axes, int[]? inputs, ComputeDevice? device)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(axes);
        if (axes.Count != model.Data.InputCount || axes.Any(axis => axis.Length == 0 || !axis.All(double.IsFinite)))
        {
            throw new BadInputException(
                $"A grid needs one or more finite values for each input: {string.Join(", ", model.Data.InputNames)}.");
        }

        if (axes.Aggregate(1.0, (count, axis) => count * axis.Length) > 9e18)
            throw new BadInputException("The grid has more than 9 × 10¹⁸ points. Give it fewer values on each axis.");
        (this.model, this.axes, this.device) = (model, [.. axes.Select(axis => axis.ToArray())], device ?? ComputeDevice.Default);
        this.inputs = inputs ?? [.. Enumerable.Range(0, axes.Count)];
        Count = axes.Aggregate(1L, (count, axis) => count * axis.Length);

        if (this.device.MayUseHost && !model.Options.LogResponse && model.Posterior is DensePosterior posterior &&
            model.Set.Trend.Monomials is { } monomials && axes.Count(axis => axis.Length > 1) > 1 &&
            axes.Sum(axis => (long)axis.Length) * posterior.Model.Weights.Length <= MostFactorValues)
        {
            sum = new(this.device.Host, [.. this.axes.Zip(this.inputs,
                (axis, input) => Factors(posterior, monomials, axis, input))], posterior.Model.Weights);
        }
    }

    /// <summary>The number of points.</summary>
    public long Count { get; }

    /// <summary>How many of all the points lie outside the range of the data.</summary>
    public PredictionTally Tally => new(Count, Count - axes.Index().Aggregate(1L, (inside, axis) =>
        inside * axis.Item.Count(value => !PointChecks.IsOutside(value, model.DataBox, inputs[axis.Index]))), 0);

    /// <summary>Predicts consecutive points.</summary>
    /// <param name="first">The index of the first, from 0.</param>
    /// <param name="mean">Receives as many means as it holds.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void Predict(long first, Span<double> mean, CancellationToken cancellationToken = default)
    {
        if (first < 0 || first > Count - mean.Length)
            throw new BadInputException($"The grid has {Count} points, so {mean.Length} from index {first} run past its end.");
        sum?.Evaluate(first, mean, model.Set.Offset, cancellationToken);
        if (sum is not null && PointChecks.AreModest(mean, device.Host.Threads))
            return;
        var points = new double[Math.Min(ScatteredBatch, mean.Length) * axes.Length];
        for (int done = 0, size; done < mean.Length; done += size)
        {
            size = Math.Min(ScatteredBatch, mean.Length - done);
            for (int point = 0; point < size; point++)
            {
                long rest = first + done + point;
                for (int axis = axes.Length - 1; axis >= 0; axis--)
                {
                    (rest, long index) = Math.DivRem(rest, axes[axis].Length);
                    points[point * axes.Length + inputs[axis]] = axes[axis][index];
                }
            }
            model.Predict(points.AsSpan(0, size * axes.Length), mean.Slice(done, size), default, device, cancellationToken);
        }
    }

    /// <summary>For each value of an axis: its factor in each design point's correlation, then in each trend term.</summary>
    private double[] Factors(DensePosterior posterior, (int First, int Second)[] monomials, double[] axis, int input)
    {
        PredictionModel fitted = posterior.Model;
        double[] design = [.. Enumerable.Range(0, fitted.Count).Select(point => fitted.Design[point * axes.Length + input])];
        double[] correlations = new double[axis.Length * design.Length],
            factors = new double[axis.Length * fitted.Weights.Length];
        device.Host.Assemble(fitted.Function with { Inputs = 1 },
            Array.ConvertAll(axis, value => posterior.Encoder.Place(value, input)), design, correlations);
        for (int at = 0; at < axis.Length; at++)
        {
            Span<double> row = factors.AsSpan(at * fitted.Weights.Length);
            correlations.AsSpan(at * design.Length, design.Length).CopyTo(row);
            double centred = model.Set.Trend.Centred(axis[at], input);
            for (int term = 0; term < monomials.Length; term++)
            {
                row[design.Length + term] =
                    (monomials[term].First == input ? centred : 1) * (monomials[term].Second == input ? centred : 1);
            }
        }
        return factors;
    }
}
