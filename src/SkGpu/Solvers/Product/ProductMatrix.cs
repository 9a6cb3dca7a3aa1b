using System.Runtime.CompilerServices;
using SkGpu.Gradients;
using SkGpu.Kernels;
using SkGpu.Kernels.Structured;
using SkGpu.Models;
using SkGpu.Numerics;

namespace SkGpu.Solvers;

/// <summary>
/// The rows of A = K + ρN and of its derivatives, made from the axes when they are needed. Each observation is divided by
/// its prior standard deviation, since a derivative's may be of any size.
/// </summary>
internal sealed class ProductMatrix
{
    private readonly TrainingSet set;
    private readonly DesignLevels levels;
    private readonly Axis[] axes;
    private readonly double ratio;

    // For each input, each observation's entry on its axis.
    private readonly int[][] entries;

    public ProductMatrix(TrainingSet set, DesignLevels levels, LikelihoodProblem problem, double[] row)
    {
        (this.set, this.levels, Problem, ratio) = (set, levels, problem, Parameters.NoiseRatio(row));
        axes = [.. Enumerable.Range(0, problem.Inputs).Select(input => new Axis(set, levels, problem, row, input))];
        entries = [.. axes.Select((axis, input) => Enumerable.Range(0, problem.Count)
            .Select(at =>
                levels.Indices[input][at / Blocks.Size] * axis.Kinds + Blocks.Kind(at % Blocks.Size, input)).ToArray())];
        Scales = [.. Enumerable.Range(0, problem.Count).Select(at =>
            1 / Math.Sqrt(axes.Select((axis, input) => axis.Variance(entries[input][at])).Aggregate((a, b) => a * b)))];
    }

    public LikelihoodProblem Problem { get; }

    public ObservationBlocks Blocks => set.Blocks;

    /// <summary>What each observation is multiplied by.</summary>
    public double[] Scales { get; }

    /// <summary>One element of ρN, before scaling, within the block of <paramref name="row"/>'s design point.</summary>
    public double Noise(int row, int column) => ratio * Blocks.Noise[row * Blocks.Size + column % Blocks.Size];

    public RowAction Writer()
    {
        Window[] windows = [.. axes.Select((axis, input) => new Window(this, input, axis.Rows))];
        return (row, values) =>
        {
            values.Fill(1);
            ScaleRow(row, values);
            for (int input = 0; input < axes.Length; input++)
                Multiply(values, windows[input].Row(row), entries[input], values);
            for (int column = row - row % Blocks.Size; column <= row; column++)
                values[column] += Noise(row, column) * Scales[row] * Scales[column];
        };
    }

    /// <summary>
    /// A source of actions that take a row of Ω, with its diagonal halved, and put its share of ½ tr(Ω dA) for each parameter
    /// into that row of <paramref name="shares"/>. The jitter, a share of the diagonal, moves with the diagonal.
    /// </summary>
    public Func<RowAction> SlopeSummers(GradientTask task, double jitter, double[] shares)
    {
        (int Input, Nudge Nudge, Axis Up, Axis Down)[] nudges = [.. Enumerable.Range(0, axes.Length).SelectMany(input =>
            Nudge.Along(task, input).Select(nudge => (input, nudge,
                new Axis(set, levels, Problem, nudge.Up, input), new Axis(set, levels, Problem, nudge.Down, input))))];
        return () =>
        {
            Window[] windows = [.. axes.Select((axis, input) => new Window(this, input, axis.Rows))];
            double[] lower = new double[axes.Max(axis => axis.Size * axis.Kinds)], term = new double[Problem.Count];
            Window[] slopes = [.. nudges.Select(change => new Window(this, change.Input, (level, rows) =>
            {
                change.Up.Rows(level, rows);
                change.Down.Rows(level, lower);
                change.Nudge.Differentiate(rows, lower);
            }))];
            double[][] after = [.. axes.Select(_ => new double[Problem.Count])];
            return (row, weights) =>
            {
                Span<double> share = shares.AsSpan(row * Problem.ParameterCount);
                weights[row] *= 1 + jitter;
                ScaleRow(row, weights);
                for (int column = row - row % Blocks.Size; column <= row; column++)
                    share[Parameters.NoiseScale] += weights[column] * Noise(row, column);

                // An input's derivative meets the product of the factors after it; the weights gather those before it.
                after[^1].AsSpan(0, row + 1).Fill(1);
                for (int input = axes.Length - 1; input > 0; input--)
                    Multiply(after[input].AsSpan(0, row + 1), windows[input].Row(row), entries[input], after[input - 1]);
                for (int input = 0, i = 0; input < axes.Length; input++)
                {
                    for (; i < nudges.Length && nudges[i].Input == input; i++)
                    {
                        Multiply(weights, slopes[i].Row(row), entries[input], term);
                        share[nudges[i].Nudge.Index] += Vectors.Dot(term.AsSpan(0, row + 1), after[input]);
                    }
                    Multiply(weights, windows[input].Row(row), entries[input], weights);
                }
            };
        };
    }

    /// <summary>Writes a point's scaled covariances with the observations, and returns its own variance.</summary>
    public double Cross(ReadOnlySpan<double> unitPoint, Span<double> covariances, Span<double> scratch)
    {
        double variance = 1;
        Scales.CopyTo(covariances);
        for (int input = 0; input < axes.Length; input++)
        {
            variance *= axes[input].Cross(unitPoint[input], scratch);
            Multiply(covariances, scratch, entries[input], covariances);
        }
        return variance;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(ReadOnlySpan<double> source, ReadOnlySpan<double> factors, int[] entries, Span<double> target)
    {
        for (int column = 0; column < source.Length; column++)
            target[column] = source[column] * factors[entries[column]];
    }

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
