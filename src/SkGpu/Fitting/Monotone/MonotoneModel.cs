using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// A model of coordinates whose members have each been given a <see cref="Shaping"/>. Its parameters, its problem and its
/// <see cref="Metamodel.Posterior"/> are those of the free model.
/// </summary>
internal sealed record MonotoneModel : Metamodel
{
    /// <param name="free">An average or a plug-in model, by the dense solver.</param>
    /// <param name="members">One for each of its own, with a <see cref="ShapedPosterior"/>.</param>
    public MonotoneModel(Metamodel free, FittedMember[] members) : base(free, free.Data, free.Options, free.Coding)
    {
        (Free, Members) = (free, members);
        if (free is not AveragedModel averaged)
        {
            (Latent, Unbounded, Noise) = (Leader.Latent, Leader.Latent, free.Noise);
            return;
        }
        MemberSurface[] surfaces = Array.ConvertAll(members, member => member.Surface);
        double[] Fitted(RunContext caller) => Surface.Means([.. Data.Points.Select(point => point.Inputs)], caller);
        var leftOut = new Deferred<LeftOut>(caller => averaged.Ensemble.LeftOut?.NoNearerThan(Fitted(caller), Responses)
            ?? MixedLeftOut.Of(averaged.Ensemble.Members, OnTheData(members), averaged.Evidence.Runs, averaged.Link, caller));
        Latent = new AveragedSurface(surfaces, averaged.Link, leftOut);
        Unbounded = new AveragedSurface(surfaces, new([], []), leftOut);
        Noise = new AveragedNoise(averaged.MeanNoise, averaged.Ensemble.NoiseScale, Latent);
    }

    /// <summary>The same members with the same weights, given the data alone.</summary>
    public Metamodel Free { get; }

    public override Metamodel InCoordinates => Free;

    public Shaping[] Shapings => [.. Members.Select(member => ((ShapedPosterior)member.Posterior).Shaping)];

    public override IReadOnlyList<FittedMember> Members { get; }

    public override IJointSurface Latent { get; }

    public override IJointSurface Unbounded { get; }

    public override INoise Noise { get; }

    public override Link Link => Free.Link;

    public override double[] Responses => Free.Responses;

    public override Freedom RefitFreedom => Free.RefitFreedom;

    /// <summary>The monotone model that a model is, or that stands behind its coding; or null.</summary>
    public static MonotoneModel? Within(Metamodel model) => (model is CodedModel coded ? coded.Inner : model) as MonotoneModel;

    /// <summary>From what a file keeps. It searches for nothing.</summary>
    public static Metamodel Restore(Metamodel plain, Shaping[] shapings, RunContext context)
    {
        Metamodel free = plain.InCoordinates;
        FittedMember Shaped(FittedMember member, Shaping shaping) => new FreeMember(member, context.OnHost).With(shaping);
        var model = new MonotoneModel(free, [.. free.Members.Zip(shapings, Shaped)]);
        return plain is CodedModel ? new CodedModel(plain.Data, plain.Options, plain.Coding, model) : model;
    }

    /// <summary>Shaped surfaces, each beside the posterior whose problem has no virtual points.</summary>
    public static FittedMember[] OnTheData(FittedMember[] shaped) =>
        Array.ConvertAll(shaped, member => member with { Posterior = ((ShapedPosterior)member.Posterior).Free });

    /// <remarks>Where the free model had to be fitted again, that fit has made it monotone.</remarks>
    public override Metamodel Recondition(Observations data, RunContext context)
    {
        Metamodel updated = Free.WithWarnings(Record.Warnings).Recondition(data, context);
        return updated as MonotoneModel ?? MonotoneFit.Renew(updated, context);
    }

    public override double ResponseChange(int point, double change) => Free.ResponseChange(point, change);
}
