using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>A model's members, with what they keep of the draws that they were thinned from.</summary>
/// <param name="Members">Their weights sum to one.</param>
/// <param name="NoiseScale">The expected factor on the noise.</param>
/// <param name="LeftOut">Null where the members themselves give it.</param>
internal sealed record Ensemble(Member[] Members, double NoiseScale, LeftOut? LeftOut)
{
    public static double AverageNoiseScale(Member[] members) => members.Sum(member => member.Weight * member.NoiseScale);
}

/// <summary>
/// A weighted average of one or more members, each a Gaussian surface behind a link. It is modelled on the response's own scale.
/// </summary>
internal sealed record AveragedModel : Metamodel
{
    private AveragedModel(Evidence data, MeanNoise noise, Ensemble ensemble, FittedMember[] fitted, FitRecord record,
        RunContext context)
        : base(data.Training, ensemble.Members[0].Parameters, fitted[0].Posterior, record, context)
    {
        (Evidence, MeanNoise, Ensemble, Members) = (data, noise, ensemble, fitted);
        ResponseRange range = Link = RangeOf(data, ensemble.Members);
        var leftOut = new Deferred<LeftOut>(caller =>
            ensemble.LeftOut ?? MixedLeftOut.Of(ensemble.Members, fitted, data.Runs, range, caller));
        Latent = new AveragedSurface([.. fitted.Select(member => member.Surface)], range, leftOut);
        Unbounded = new AveragedSurface([.. fitted.Select(member => member.Surface)], new([], []), leftOut);
        Noise = new AveragedNoise(noise, ensemble.NoiseScale, Latent);
    }

    public Evidence Evidence { get; }

    public MeanNoise MeanNoise { get; }

    /// <summary>The weightiest member comes first.</summary>
    public Ensemble Ensemble { get; }

    public override IReadOnlyList<FittedMember> Members { get; }

    public override IJointSurface Latent { get; }

    public override IJointSurface Unbounded { get; }

    public override ResponseRange Link { get; }

    public override INoise Noise { get; }

    public override double[] Responses => Evidence.Runs.Means;

    /// <remarks>The leading member's factor is in its problem's noise already, so the prior is moved by it.</remarks>
    public override Freedom RefitFreedom
    {
        get
        {
            Freedom freedom = Evidence.FreedomWith(MeanNoise, hasPriors: Evidence.Averages);
            return freedom with { NoisePrior = freedom.NoisePrior?.After(Ensemble.Members[0].NoiseScale) };
        }
    }

    public static AveragedModel Create(Evidence data, MeanNoise noise, Member[] members, FitRecord record, RunContext context) =>
        Create(data, noise, new Ensemble(members, Ensemble.AverageNoiseScale(members), null), record, context);

    public static AveragedModel Create(Evidence data, MeanNoise noise, Ensemble ensemble, FitRecord record, RunContext context,
        AnchorSolution[]? solutions = null)
    {
        int[] order = [.. Enumerable.Range(0, ensemble.Members.Length).OrderByDescending(i => ensemble.Members[i].Weight)];
        Member[] members = Array.ConvertAll(order, i => ensemble.Members[i]);
        FittedMember[] fitted = Array.ConvertAll(order, i => ensemble.Members[i].Condition(data, noise, context, solutions?[i]));
        return new(data, noise, ensemble with { Members = members }, fitted, record, context);
    }

    /// <summary>A second bound that is only possible counts where most of the weight is on the link that knows of it.</summary>
    public static ResponseRange RangeOf(Evidence data, Member[] members)
    {
        bool IsMostly(Func<MemberLink, bool> holds) => members.Sum(member => holds(member.Belief.Link) ? member.Weight : 0) > 0.5;
        bool Counts(Bound bound, int place) => place == 0 || bound.IsKnown || IsMostly(link => link.Kind == ResponseLink.Logit);
        return new(data.Bounds, IsMostly(link => !link.IsLinear) ? [.. data.Bounds.Where(Counts)] : []);
    }

    public override Metamodel Recondition(Observations data, RunContext context)
    {
        FitOptions options = Training.Options;
        double? BoundAt(int inward) => Array.Find(Evidence.Bounds, bound => bound.Inward == inward)?.Value;
        if (LinkChoice.Obstacle(data, BoundAt(1), BoundAt(-1)) is null)
        {
            Covariance[] families =
                [.. Ensemble.Members.Select(member => member.Parameters.Covariance).DistinctBy(family => family.Name)];
            Training updated = Training.Update(data, families, context);
            int sweeps = updated.IsFactored && updated.Solver.HasQuickWeights ? NoiseRounds.Sweeps : 1;
            return CarryTo(new(updated, Evidence.Bounds, context), sweeps, context);
        }
        return Fitter.FitAgain(data, options,
            $"A new run passes a value that the model took as a bound of '{data.ResponseName}'", context);
    }

    /// <summary>The same parameters, weights and variance function, on more data. Links settle in so many sweeps.</summary>
    public AveragedModel CarryTo(Evidence data, int sweeps, RunContext context)
    {
        (MeanNoise noise, Member[] members) = Carrying.To(data, this, context);
        members = Carrying.Settled(members, data, noise, sweeps, context);
        return Create(data, noise, new Ensemble(members, Ensemble.NoiseScale, null), Record, context);
    }

    public override double ResponseChange(int point, double change) => change / Ensemble.Members[0].Belief.Slopes[point];
}
