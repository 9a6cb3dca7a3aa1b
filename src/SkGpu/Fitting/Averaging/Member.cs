using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>One member of a model, as plain values.</summary>
/// <param name="Belief">Its link, and where that is linearised. Members of one link share it.</param>
/// <param name="Parameters">Of its latent surface.</param>
/// <param name="NoiseScale">Its factor on the noise.</param>
/// <param name="Weight">Its share of the average.</param>
internal sealed record Member(Linearisation Belief, Hyperparameters Parameters, double NoiseScale, double Weight)
{
    public FittedMember Condition(Evidence data, MeanNoise noise, RunContext context, AnchorSolution? solved = null)
    {
        Problem problem = Belief.ProblemOf(data, noise, NoiseScale).With(Parameters);
        return new(data.Training.Solver.Restore(problem, Parameters.ToRow(problem), solved, context), Belief.Link, Weight);
    }
}
