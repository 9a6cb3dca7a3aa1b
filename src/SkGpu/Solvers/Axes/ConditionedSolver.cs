using MathNet.Numerics.LinearAlgebra;
using SkGpu.Kernels;
using SkGpu.Structure;

namespace SkGpu.Solvers;

/// <summary>
/// The likelihood by which GESK's parameters are estimated on a lattice. Linear extrapolation to all corners makes every mixed
/// difference among them exactly zero, with no noise. Those zeros are not data, and with them the likelihood rises without bound
/// as τ² falls. This divides their density out, which leaves that of the responses and gradients given the zeros.
/// </summary>
/// <remarks>
/// On each axis, factor the covariance by blocks: the rises over the step first, then the values given those. In the Kronecker
/// product of these factors the mixed differences depend on no other block, so their determinant is a product of the axes' own.
/// </remarks>
internal sealed class ConditionedSolver(Solver inner) : Solver
{
    // Keeps a smooth correlation's matrix positive definite through rounding, for each of its rows.
    private const double Nugget = 1e-14;

    public override SolverKind Kind => inner.Kind;

    public override bool UsesDevice => inner.UsesDevice;

    /// <summary>The solver by which the parameters are estimated from real data.</summary>
    public static Solver For(Problem problem, Solver solver) =>
        problem.Pattern.CornerCount > 0 ? new ConditionedSolver(solver) : solver;

    public override string? Obstacle(Problem problem) => inner.Obstacle(problem);

    public override double Resolution(Problem problem) => inner.Resolution(problem);

    public override bool Takes(Problem problem, Covariance covariance) => inner.Takes(problem, covariance);

    public override void Evaluate(Problem problem, ReadOnlySpan<double> rows, Span<LikelihoodTerms> results, RunContext context)
    {
        inner.Evaluate(problem, rows, results, context);
        int width = problem.Numbers.ParameterCount;
        for (int i = 0; i < results.Length; i++)
            results[i] = GivenZeros(results[i], problem, new(rows.Slice(i * width, width).ToArray()));
    }

    public override void Differentiate(IReadOnlyList<LikelihoodTask> tasks, RunContext context)
    {
        inner.Differentiate(tasks, context);
        foreach (LikelihoodTask task in tasks)
        {
            Problem problem = task.Problem;
            task.Terms = GivenZeros(task.Terms, problem, task.Row);
            task.Gradient.Variance += 0.5 * ZeroCount(problem);
            for (int input = 0; input < problem.Inputs; input++)
            {
                foreach (CentralDifference difference in CentralDifference.Along(task, input))
                    task.Gradient[difference.By] += difference.Derivative(row => AxisLogDeterminant(problem, row, input)) / 2;
            }
        }
    }

    public override Posterior Condition(Problem problem, ParameterRow row, RunContext context, bool meanOnly = false) =>
        inner.Condition(problem, row, context, meanOnly);

    public override PriorSampler Sampler(Problem problem, ParameterRow row, RunContext context) =>
        inner.Sampler(problem, row, context);

    /// <summary>There is one mixed difference for each corner.</summary>
    private static double ZeroCount(Problem problem) => (double)problem.Pattern.CornerCount * problem.Design.Count;

    private static LikelihoodTerms GivenZeros(LikelihoodTerms terms, Problem problem, ParameterRow row)
    {
        double ofAxes = Enumerable.Range(0, problem.Inputs).Sum(input => AxisLogDeterminant(problem, row, input));
        double ofVariance = ZeroCount(problem) * Math.Log(problem.ToTau2(2 * Math.PI * row.Variance));
        return terms with { LogDeterminant = terms.LogDeterminant - ofAxes - ofVariance };
    }

    /// <summary>One axis's part in the log-determinant of the mixed differences' covariance.</summary>
    private static double AxisLogDeterminant(Problem problem, ParameterRow row, int input)
    {
        var axis = new Axis(problem, row, input);
        int levels = axis.Size / axis.Kinds, mixed = problem.Pattern.CornerCount, points = problem.Design.Count;
        Matrix<double> all = Matrix<double>.Build.Dense(axis.Size, axis.Size, axis.Matrix())
            + Matrix<double>.Build.DenseDiagonal(axis.Size, Nugget * axis.Size);
        double whole = all.Cholesky().DeterminantLn;
        if (axis.Kinds == 1)
            return mixed * whole * points / levels;
        double WithRise(int entry, int level) => all[entry, 2 * level + 1] - all[entry, 2 * level];
        double rises = Matrix<double>.Build.Dense(levels, levels, (i, j) => WithRise(2 * i + 1, j) - WithRise(2 * i, j))
            .Cholesky().DeterminantLn;
        int rising = problem.Pattern.Size / 2 - 1;
        return (rising * rises + (mixed - rising) * (whole - rises)) * points / levels;
    }
}
