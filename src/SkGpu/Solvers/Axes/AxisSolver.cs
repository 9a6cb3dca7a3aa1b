using SkGpu.Kernels;
using SkGpu.Kernels.Host;
using SkGpu.Models;

namespace SkGpu.Solvers;

/// <summary>
/// A solver that works from each input's own covariance, on the host. It shares threads among the rows of a batch.
/// </summary>
internal abstract class AxisSolver : Solver
{
    /// <summary>The memory that one evaluation takes.</summary>
    protected abstract double Bytes { get; }

    public sealed override void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters,
        Span<LikelihoodTerms> results, Work work)
    {
        double[] rows = parameters.ToArray();
        var terms = new LikelihoodTerms[results.Length];
        int width = problem.ParameterCount;
        Share(terms.Length, (i, threads) =>
            terms[i] = Evaluate(problem, rows[(i * width)..((i + 1) * width)], null, threads, work), work);
        terms.CopyTo(results);
    }

    public sealed override void Differentiate(IReadOnlyList<GradientTask> tasks, Work work) => Share(tasks.Count, (i, threads) =>
    {
        Array.Clear(tasks[i].Gradient);
        tasks[i].Terms = Evaluate(tasks[i].Problem, tasks[i].Parameters, tasks[i], threads, work);
        if (!tasks[i].Terms.Failed)
            TrendFit.CompleteGradient(tasks[i]);
    }, work);

    /// <summary>Where there is a task, also adds to its gradient every slope but that by τ².</summary>
    protected abstract LikelihoodTerms Evaluate(LikelihoodProblem problem, double[] row, GradientTask? task, int threads,
        Work work);

    private void Share(int count, Action<int, int> evaluate, Work work)
    {
        int outer = (int)Math.Clamp(Math.Min(count, Memory.Available / 4 / Bytes), 1, work.Threads);
        Workers.ForEach(outer, count, i => evaluate(i, work.Threads / outer), work.Cancellation);
    }
}
