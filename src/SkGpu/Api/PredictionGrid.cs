using SkGpu.Kernels;
using SkGpu.Numerics;
using SkGpu.Surfaces;

namespace SkGpu;

/// <summary>
/// A model's predictions on every combination of some values of its inputs, the last input varying fastest. A product correlation
/// factors by axis, so on the host the mean is a matrix product, many times faster than the same points one by one. Thread-safe.
/// </summary>
public sealed class PredictionGrid
{
    private readonly KrigingModel model;
    private readonly ComputeDevice device;
    private readonly GridPoints points;
    private readonly GridExtrapolation outside;
    private readonly Lazy<MixedGrid?> separable;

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
        this.model = model;
        this.device = device ?? ComputeDevice.Default;
        points = new([.. axes.Select(axis => axis.ToArray())], inputs ?? [.. Enumerable.Range(0, axes.Count)]);
        foreach ((double[] axis, int input) in points.Axes.Zip(points.Inputs))
            Require.NoObstacle(axis.Max(value => model.Data.InputKinds[input].Obstacle(model.Data.InputNames[input], value)));
        outside = new(points, model.DataBox);
        separable = new(() => model.Metamodel.Grid(points.Axes, points.Inputs, this.device));
    }

    /// <summary>The number of points.</summary>
    public long Count => points.Count;

    /// <summary>How many of all the points lie outside the range of the data.</summary>
    public PredictionTally Tally => new(Count, outside.Among(0, Count), 0);

    /// <summary>Predicts consecutive points.</summary>
    /// <param name="first">The index of the first, from 0.</param>
    /// <param name="mean">Receives as many means as it holds.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void Predict(long first, Span<double> mean, CancellationToken cancellationToken = default) =>
        Predict(first, mean, [], cancellationToken);

    /// <summary>
    /// The same with the MSEs, which do not factor by axis. A <see cref="KrigingModel.WithTolerance">tolerance</see> gains most
    /// here.
    /// </summary>
    /// <param name="first">The index of the first, from 0.</param>
    /// <param name="mean">Receives as many means as it holds.</param>
    /// <param name="mse">Receives as many MSEs, unless it is empty.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <returns>How many of these points deserve doubt.</returns>
    public PredictionTally Predict(long first, Span<double> mean, Span<double> mse, CancellationToken cancellationToken = default)
    {
        if (first < 0 || first > Count - mean.Length)
            throw new BadInputException($"The grid has {Count} points, so {mean.Length} from index {first} run past its end.");
        var tally = new PredictionTally(mean.Length, outside.Among(first, mean.Length), 0);
        if (mse.IsEmpty && separable.Value is { } product)
        {
            product.Predict(first, mean, cancellationToken);
            if (PointChecks.AreModest(mean, device.Host.Threads))
                return tally;
        }
        var batch = new PointBatch(points, first, mean.Length);
        long uninformed = model.Metamodel.Surface.Predict(batch, mean, mse, RunContext.On(device, null, cancellationToken));
        return tally with { Uninformed = uninformed };
    }
}
