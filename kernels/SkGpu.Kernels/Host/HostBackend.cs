using System.Runtime.CompilerServices;
using static SkGpu.Kernels.Host.RowBlock;

namespace SkGpu.Kernels.Host;

/// <summary>The host's SIMD path: shares each job among threads, and leaves the arithmetic to the kernels.</summary>
internal sealed unsafe class HostBackend(int threads, HostKernels? kernels = null) : IBackend
{
    // About this much arithmetic is handed out at a time: enough to hide the hand-over, and little enough to end together.
    private const double OperationsPerItem = 4e6;

    // What one correlation costs, counted in multiplications.
    private const int OperationsPerPair = 200;

    private static readonly ConditionalWeakTable<PredictionModel, SinglePanels> Rounded = [];

    public string Name => "cpu";

    public int Threads { get; } = threads;

    public HostKernels Kernels { get; } = kernels ?? HostKernels.Widest;

    public void Assemble(CorrelationFunction function, ReadOnlySpan<double> rows,
        ReadOnlySpan<double> columns, Span<double> correlations)
    {
        int inputs = function.Inputs, rowCount = rows.Length / inputs, columnCount = columns.Length / inputs;
        ArgumentOutOfRangeException.ThrowIfLessThan(correlations.Length, (long)rowCount * columnCount);
        fixed (double* rowsPin = rows, columnsPin = columns, tablePin = function.ShapeTable, resultPin = correlations)
        {
            double* points = rowsPin, design = columnsPin, table = tablePin, result = resultPin;
            Workers.Run(Workers.Worth(Threads, (double)rowCount * columnCount * OperationsPerPair),
                (rowCount + Rows - 1) / Rows, workers =>
            {
                using var scratch = new PinnedBuffer((long)(inputs + columnCount) * Rows);
                while (workers.TryTake(out long item))
                {
                    var block = new RowBlock(scratch.Start + inputs * Rows, columnCount * PanelRows, (int)item * Rows);
                    Pairs.Gather(new ReadOnlySpan<double>(points, rowCount * inputs), inputs, block.FirstRow, scratch.Start);
                    Kernels.Pairs(function.Family).Store(new(scratch.Start, design, inputs, columnCount, table), block);
                    for (int row = block.FirstRow; row < block.EndRow(rowCount); row++)
                        block.CopyRow(row, new Span<double>(result + (long)row * columnCount, columnCount));
                }
            }, CancellationToken.None);
        }
    }

    public void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters,
        Span<LikelihoodTerms> results, CancellationToken cancellation)
    {
        int count = results.Length, width = problem.ParameterCount;
        ArgumentOutOfRangeException.ThrowIfNotEqual(parameters.Length, (long)count * width);
        bool inLanes = LaneLikelihood.Suits(problem);
        double cost = Operations(problem.Count);
        int step = inLanes ? WholePanels((int)Math.Min(OperationsPerItem / cost + 1, count / Threads + 1)) : 1;
        (int outer, int inner) = Divide(count, problem.Count, matrices: 1);
        fixed (double* parametersPin = parameters)
        fixed (LikelihoodTerms* resultsPin = results)
        {
            double* rows = parametersPin;
            LikelihoodTerms* terms = resultsPin;
            Workers.Run(Workers.Worth(outer, cost * count), (count + step - 1) / step, workers =>
            {
                using LaneLikelihood? lanes = inLanes ? Kernels.Pairs(problem.Family).OpenLanes(problem) : null;
                using var dense = new DenseLikelihood(Kernels, problem);
                while (workers.TryTake(out long item))
                {
                    int first = (int)item * step, size = Math.Min(step, count - first);
                    lanes?.Evaluate(new(rows + first * width, size * width), new(terms + first, size));
                    for (int row = first; row < first + size; row++)
                    {
                        if (lanes is null || terms[row].Failed)
                            terms[row] = dense.Evaluate(new(rows + row * width, width), inner, cancellation);
                    }
                }
            }, cancellation);
        }
    }

    public void Differentiate(IReadOnlyList<GradientTask> tasks, CancellationToken cancellation)
    {
        int largest = 0;
        for (int i = 0; i < tasks.Count; i++)
            largest = Math.Max(largest, tasks[i].Problem.Count);

        // Whole rounds of tasks take a thread each. Those left over share all threads, where they are large enough to.
        int whole = Workers.Worth(Threads, Operations(largest) / 10) > 1 ? tasks.Count / Threads * Threads : tasks.Count;
        foreach ((int first, int count) in (ReadOnlySpan<(int, int)>)[(0, whole), (whole, tasks.Count - whole)])
        {
            (int outer, int inner) = Divide(count, largest, matrices: 2);
            Workers.ForEach(Workers.Worth(outer, 3 * Operations(largest) * count), count, i =>
            {
                GradientTask task = tasks[first + i];
                using var likelihood = new DenseLikelihood(Kernels, task.Problem);
                task.Terms = likelihood.Evaluate(task.Parameters, inner, cancellation);
                new LikelihoodGradient(likelihood, task).Compute(inner, cancellation);
            }, cancellation);
        }
    }

    public void Predict(PredictionModel model, ReadOnlySpan<double> points,
        Span<double> mean, Span<double> mse, bool singlePrecision,
        CancellationToken cancellation)
    {
        int count = mean.Length, inputs = model.Function.Inputs;
        bool withMse = !mse.IsEmpty;
        ArgumentOutOfRangeException.ThrowIfNotEqual(points.Length, (long)count * inputs);
        ArgumentOutOfRangeException.ThrowIfNotEqual(mse.Length, withMse ? count : 0);
        double cost = (double)model.Count * (OperationsPerPair / 4 + (withMse ? model.Count : 0));
        int pass = BlockPredictor.Blocking(Kernels, model).PassPoints;
        int step = pass * (int)Math.Ceiling(OperationsPerItem / cost / pass);

        // Few items are made smaller, so that every thread gets as many.
        double items = Math.Ceiling((double)count / step / Threads) * Threads;
        if (count * cost > OperationsPerItem || count < 2 * Rows)
            step = 2 * Rows * (int)Math.Max(Math.Ceiling(count / Math.Max(items, 1) / (2 * Rows)), 1);
        SinglePanels? rounded = withMse && singlePrecision
            ? Rounded.GetValue(model, key => new SinglePanels(key.Whitening))
            : null;
        fixed (double* pointsPin = points, meanPin = mean, msePin = mse)
        {
            double* rows = pointsPin, means = meanPin, errors = msePin;
            Workers.Run(Threads, ((long)count + step - 1) / step, workers =>
            {
                using var predictor = new BlockPredictor(Kernels, model, withMse, rounded, step);
                while (workers.TryTake(out long item))
                {
                    long first = item * step;
                    predictor.Predict(rows + first * inputs, (int)Math.Min(step, count - first), means + first, errors + first);
                }
            }, cancellation);
        }
    }

    public void Regress(NeighbourhoodBatch batch, CancellationToken cancellation) =>
        Kernels.Pairs(batch.Function.Family).Regress(batch, Threads, cancellation);

    public void Dispose()
    {
    }

    private static double Operations(double count) => count * count * (count / 3 + OperationsPerPair / 2);

    /// <summary>
    /// Threads for whole matrices, and threads within each. Matrices in flight take at most a quarter of the memory.
    /// </summary>
    private (int Outer, int Inner) Divide(int jobs, int order, int matrices)
    {
        long fitting = Memory.Available / 4 / (matrices * PanelMatrix.Bytes(order));
        int outer = (int)Math.Clamp(Math.Min(jobs, fitting), 1, Threads);
        return (outer, Threads / outer);
    }
}

internal static class Memory
{
    /// <summary>The bytes that this process may use: the machine's memory, or its container's limit.</summary>
    public static long Available { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
}
