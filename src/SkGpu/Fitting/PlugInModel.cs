using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>The model of the papers: one Gaussian surface, whose parameters and noise are taken as true.</summary>
internal sealed record PlugInModel : Metamodel
{
    // In a refit, a noise scale that the likelihood chose may move by this factor either way.
    private const double NoiseFactor = 1e4;

    public PlugInModel(Training training, Hyperparameters parameters, FitRecord record, RunContext context,
        AnchorSolution? solved = null)
        : base(training, parameters, Condition(training, parameters, solved, context), record, context) =>
        Members = [new(Posterior, MemberLink.Identity, 1)];

    public override IReadOnlyList<FittedMember> Members { get; }

    public override IJointSurface Latent => Leader.Latent;

    public override NoiseModel Noise => Training.Noise;

    /// <remarks>Data whose means are all equal comes here even with a range.</remarks>
    public override Link Link =>
        field ??= ResponseRange.Given(Training.Options.LowerBound, Training.Options.UpperBound) ?? Training.Link;

    public override double[] Responses => Problem.Responses;

    public override Freedom RefitFreedom =>
        Training.Freedom with { NoiseRange = Noise.IsByLikelihood ? (1 / NoiseFactor, NoiseFactor) : null };

    public override PlugInModel Recondition(Observations data, RunContext context) =>
        new(Training.Update(data, [Parameters.Covariance], context), Parameters, Record, context);

    public override double ResponseChange(int point, double change) => Link.LatentChange(Data.Summary(point), change);

    private static Posterior Condition(Training training, Hyperparameters parameters, AnchorSolution? solved, RunContext context)
    {
        Problem problem = training.Problem.With(parameters);
        return training.Solver.Restore(problem, parameters.ToRow(problem), solved, context);
    }
}
