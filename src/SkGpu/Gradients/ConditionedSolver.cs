using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels;
using SkGpu.Models;
using SkGpu.Solvers;

namespace SkGpu.Gradients;

/// <summary>
/// The likelihood by which GESK's parameters are estimated on a lattice. Linear extrapolation to all corners makes every mixed
/// difference among them exactly zero, with no noise. Those zeros are not data, and with them the likelihood rises without bound
/// as τ² falls. This divides their density out, which leaves that of the responses and gradients given the zeros.
/// </summary>
/// <remarks>
/// On each axis, factor the covariance by blocks: the rises over the step first, then the values given those. In the Kronecker
/// product of these factors the mixed differences depend on no other block, so their determinant is a product of the axes' own.
/// </remarks>
internal sealed class ConditionedSolver(Solver inner, TrainingSet set) : Solver
{
    // Keeps a smooth correlation's matrix positive definite through rounding, for each of its rows.
    private const double Nugget = 1e-14;

    private readonly DesignLevels levels = new(set.Data, set.Box);
    private readonly int gradients = set.Data.GradientInputs.Count;

    public override SolverKind Kind => inner.Kind;

    public override double Resolution => inner.Resolution;

    /// <summary>The number of mixed differences at each design point.</summary>
    private int Mixed => set.Blocks.Size - 1 - gradients;

    /// <summary>The solver for a search.</summary>
    public static Solver For(TrainingSet set) => set.Blocks.Size > 1 + set.Data.GradientInputs.Count
        ? new ConditionedSolver(SolverChoice.For(set), set)
        : SolverChoice.For(set);

    public override bool Takes(Correlation correlation) => inner.Takes(correlation);

    public override void Evaluate(LikelihoodProblem problem, ReadOnlySpan<double> parameters, Span<LikelihoodTerms> results,
        Work work)
    {
        inner.Evaluate(problem, parameters, results, work);
        for (int i = 0, width = problem.ParameterCount; i < results.Length; i++)
            results[i] = Given(results[i], problem, parameters.Slice(i * width, width).ToArray());
    }

    public override void Differentiate(IReadOnlyList<GradientTask> tasks, Work work)
    {
        inner.Differentiate(tasks, work);
        foreach (GradientTask task in tasks)
        {
            task.Terms = Given(task.Terms, task.Problem, task.Parameters);
            task.Gradient[Parameters.Variance] += 0.5 * Mixed * set.Data.Count;
            for (int input = 0; input < task.Problem.Inputs; input++)
            {
                foreach ((int index, double[] up, double[] down, double width) in Nudge.Along(task, input))
                    task.Gradient[index] += (Share(task.Problem, up, input) - Share(task.Problem, down, input)) / width / 2;
            }
        }
    }

    public override Posterior Condition(TrainingSet set, LikelihoodProblem problem, double[] parameters, Work work) =>
        inner.Condition(set, problem, parameters, work);

    private LikelihoodTerms Given(LikelihoodTerms terms, LikelihoodProblem problem, double[] row) => terms with
    {
        LogDeterminant = terms.LogDeterminant - Enumerable.Range(0, problem.Inputs).Sum(input => Share(problem, row, input))
            - (double)Mixed * set.Data.Count * Math.Log(2 * Math.PI * row[Parameters.Variance] * set.Scale * set.Scale),
    };

    /// <summary>One axis's part in the log-determinant of the mixed differences' covariance.</summary>
    private double Share(LikelihoodProblem problem, double[] row, int input)
    {
        var axis = new Axis(set, levels, problem, row, input);
        int count = axis.Size / axis.Kinds;
        Matrix<double> all = Matrix<double>.Build.Dense(axis.Size, axis.Size, axis.Matrix())
            + Matrix<double>.Build.DenseDiagonal(axis.Size, Nugget * axis.Size);
        double whole = all.Cholesky().DeterminantLn;
        if (axis.Kinds == 1)
            return Mixed * whole * set.Data.Count / count;
        double WithRise(int entry, int level) => all[entry, 2 * level + 1] - all[entry, 2 * level];
        double rises = Matrix<double>.Build.Dense(count, count, (i, j) => WithRise(2 * i + 1, j) - WithRise(2 * i, j))
            .Cholesky().DeterminantLn;
        int rising = set.Blocks.Size / 2 - 1;
        return (rising * rises + (Mixed - rising) * (whole - rises)) * set.Data.Count / count;
    }
}
