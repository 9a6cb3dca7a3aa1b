using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// A solver that works from each input's own covariance, on the host. It divides the threads among the rows of a batch.
/// </summary>
internal abstract class AxisSolver : Solver
{
    public sealed override bool UsesDevice => false;

    public sealed override void Evaluate(Problem problem, ReadOnlySpan<double> rows, Span<LikelihoodTerms> results,
        RunContext context)
    {
        double[][] each = [.. rows.ToArray().Chunk(problem.Numbers.ParameterCount)];
        var terms = new LikelihoodTerms[results.Length];
        InParallel(terms.Length, Bytes(problem), context,
            (i, threads) => terms[i] = Evaluate(problem, new(each[i]), null, threads, context));
        terms.CopyTo(results);
    }

    public sealed override void Differentiate(IReadOnlyList<LikelihoodTask> tasks, RunContext context) =>
        InParallel(tasks.Count, tasks.Max(task => Bytes(task.Problem)), context, (i, threads) =>
        {
            LikelihoodTask task = tasks[i];
            Array.Clear(task.Gradient.Values);
            task.Terms = Evaluate(task.Problem, task.Row, task, threads, context);
            if (!task.Terms.Failed)
                task.Request.SetVarianceGradient();
        });

    /// <summary>The memory that one evaluation takes.</summary>
    protected abstract double Bytes(Problem problem);

    /// <summary>Where there is a task, also adds to its gradient every derivative but that by τ².</summary>
    protected abstract LikelihoodTerms Evaluate(Problem problem, ParameterRow row, LikelihoodTask? task, int threads,
        RunContext context);

    private static void InParallel(int count, double bytes, RunContext context, Action<int, int> evaluate)
    {
        int outer = (int)Math.Clamp(Math.Min(count, Memory.Available / 4 / bytes), 1, context.Threads);
        Workers.ForEach(outer, count, i => evaluate(i, context.Threads / outer), context.Cancellation);
    }
}
