using SkGpu.Kernels.Structured;
using SkGpu.Numerics;
using SkGpu.Structure;
using static SkGpu.Solvers.ObservationAxes;

namespace SkGpu.Solvers;

/// <summary>
/// The rows of A = K + ρN and of its derivatives, made from the axes when they are needed. Each observation is divided by
/// its prior standard deviation, since a derivative's may be of any size.
/// </summary>
internal sealed class ProductMatrix
{
    private readonly Axis[] axes;
    private readonly int[][] entries;
    private readonly double ratio;

    public ProductMatrix(Problem problem, ParameterRow row)
    {
        Problem = problem;
        Observations = new(problem, row);
        (axes, entries, ratio) = (Observations.Axes, Observations.Entries, row.NoiseRatio);
        double Variance(int at) => axes.Select((axis, input) => axis.Variance(entries[input][at])).Aggregate((a, b) => a * b);
        Scales = [.. Enumerable.Range(0, Count).Select(at => 1 / Math.Sqrt(Variance(at)))];
    }

    public Problem Problem { get; }

    public ObservationAxes Observations { get; }

    public int Count => Problem.ObservationCount;

    /// <summary>What each observation is multiplied by.</summary>
    public double[] Scales { get; }

    /// <summary>One element of ρN before scaling, from <see cref="FirstNoisyColumn"/> up to the diagonal.</summary>
    public double Noise(int row, int column)
    {
        int size = Problem.Pattern.Size;
        return ratio * (Problem.Numbers.NoiseCovariance is { } shared
            ? shared[row * Count + column]
            : Problem.NoiseBlocks[row * size + column % size]);
    }

    public RowAction Writer()
    {
        Window[] windows = [.. axes.Select((axis, input) => new Window(this, input, axis.Rows))];
        return (row, values) =>
        {
            values.Fill(1);
            ScaleRow(row, values);
            for (int input = 0; input < axes.Length; input++)
                Multiply(values, windows[input].Row(row), entries[input], values);
            for (int column = FirstNoisyColumn(row); column <= row; column++)
                values[column] += Noise(row, column) * Scales[row] * Scales[column];
        };
    }

    /// <summary>
    /// A source of actions that take a row of Ω, with its diagonal halved, and put its part of ½ tr(Ω dA) for each parameter
    /// into that row of <paramref name="parts"/>. The jitter, a share of the diagonal, moves with the diagonal.
    /// </summary>
    public Func<RowAction> GradientSummers(LikelihoodTask task, double jitter, double[] parts)
    {
        (int Input, CentralDifference Difference, Axis Up, Axis Down)[] changes =
        [
            .. from input in Enumerable.Range(0, axes.Length)
               from difference in CentralDifference.Along(task, input)
               select (input, difference, new Axis(Problem, difference.Up, input), new Axis(Problem, difference.Down, input)),
        ];
        int width = task.Gradient.Values.Length, byNoise = task.Gradient.IndexOf(Parameter.NoiseScale);
        return () =>
        {
            Window[] windows = [.. axes.Select((axis, input) => new Window(this, input, axis.Rows))];
            double[] lower = new double[axes.Max(axis => axis.Size * axis.Kinds)], term = new double[Count];
            Window[] derivatives = [.. changes.Select(change => new Window(this, change.Input, (level, rows) =>
            {
                change.Up.Rows(level, rows);
                change.Down.Rows(level, lower);
                change.Difference.Differentiate(rows, lower);
            }))];
            double[][] after = [.. axes.Select(_ => new double[Count])];
            return (row, weights) =>
            {
                Span<double> part = parts.AsSpan(row * width);
                weights[row] *= 1 + jitter;
                ScaleRow(row, weights);
                for (int column = FirstNoisyColumn(row); column <= row; column++)
                    part[byNoise] += weights[column] * Noise(row, column);

                // An input's derivative meets the product of the factors after it; the weights gather those before it.
                after[^1].AsSpan(0, row + 1).Fill(1);
                for (int input = axes.Length - 1; input > 0; input--)
                    Multiply(after[input].AsSpan(0, row + 1), windows[input].Row(row), entries[input], after[input - 1]);
                for (int input = 0, i = 0; input < axes.Length; input++)
                {
                    for (; i < changes.Length && changes[i].Input == input; i++)
                    {
                        Multiply(weights, derivatives[i].Row(row), entries[input], term);
                        part[changes[i].Difference.Index] += Vectors.Dot(term.AsSpan(0, row + 1), after[input]);
                    }
                    Multiply(weights, windows[input].Row(row), entries[input], weights);
                }
            };
        };
    }

    /// <summary>Noise is shared within a design point, or with common random numbers among all.</summary>
    private int FirstNoisyColumn(int row) => Problem.Numbers.NoiseCovariance is null ? row - row % Problem.Pattern.Size : 0;

    private void ScaleRow(int row, Span<double> values)
    {
        for (int column = 0; column <= row; column++)
            values[column] *= Scales[row] * Scales[column];
    }

    /// <summary>The rows of one level of an axis, kept while consecutive observations share it.</summary>
    private sealed class Window(ProductMatrix matrix, int input, RowAction writeLevel)
    {
        private readonly int kinds = matrix.axes[input].Kinds, size = matrix.axes[input].Size;
        private readonly double[] rows = new double[matrix.axes[input].Kinds * matrix.axes[input].Size];
        private int held = -1;

        public ReadOnlySpan<double> Row(int observation)
        {
            (int level, int kind) = Math.DivRem(matrix.entries[input][observation], kinds);
            if (level != held)
                writeLevel(held = level, rows);
            return rows.AsSpan(kind * size, size);
        }
    }
}
