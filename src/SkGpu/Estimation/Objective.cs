using SkGpu.Kernels;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Estimation;

/// <summary>
/// The log-likelihood plus the log prior, as a function of a position in a <see cref="ParameterLayout"/>. It is all that an
/// optimiser or a sampler sees. Values are those of the scaled problem.
/// </summary>
internal sealed record Objective(Problem Problem, ParameterLayout Layout, Solver Solver)
{
    /// <summary>Computes the value and the gradient of each evaluation, in one batch for each solver.</summary>
    public static void Differentiate(IEnumerable<Evaluation> evaluations, RunContext context)
    {
        foreach (IGrouping<Solver, Evaluation> batch in evaluations.GroupBy(evaluation => evaluation.Objective.Solver))
            batch.Key.Differentiate([.. batch.Select(evaluation => evaluation.Task)], context);
    }

    /// <summary>The value at each position, in one batch.</summary>
    public double[] Values(double[][] positions, RunContext context)
    {
        ParameterRow[] rows = Array.ConvertAll(positions, position => Layout.ToRow(position));
        var terms = new LikelihoodTerms[rows.Length];
        Solver.Evaluate(Problem, [.. rows.SelectMany(row => row.Values)], terms, context);
        return [.. rows.Select((row, i) => Problem.LogLikelihood(terms[i], row.Variance) + Layout.LogPrior(positions[i]))];
    }
}

/// <summary>One position at which an objective's value and gradient are wanted. It can be moved and used again.</summary>
internal sealed class Evaluation(Objective objective)
{
    private double[] position = [];

    public Objective Objective => objective;

    public LikelihoodTask Task { get; } = new(objective.Problem, objective.Layout.IsFree(ParameterKind.Shape));

    /// <summary>After <see cref="Objective.Differentiate"/>.</summary>
    public double Value => Task.LogLikelihood + objective.Layout.LogPrior(position);

    public Evaluation MoveTo(double[] coordinates)
    {
        position = coordinates;
        objective.Layout.WriteRow(position, Task.Row);
        return this;
    }

    /// <summary>By each coordinate, after <see cref="Objective.Differentiate"/>.</summary>
    public double[] Gradient()
    {
        FreeParameter[] free = objective.Layout.Free;
        var gradient = new double[free.Length];
        for (int i = 0; i < gradient.Length; i++)
        {
            // The solver differentiates by the shape itself, and the coordinate is its logarithm.
            double chain = free[i].Kind == ParameterKind.Shape ? Task.Row.Shape : 1;
            gradient[i] = Task.Gradient[free[i].Name] * chain;
        }
        objective.Layout.LogPrior(position, gradient);
        return gradient;
    }
}
