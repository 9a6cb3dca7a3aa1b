using SkGpu.Data;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>The model of an output that draws on others: a mixture of its relation to them and of its separate model.</summary>
internal abstract record RelatedModel : CompositeModel
{
    /// <summary>So many of the settings that were run stand for them all.</summary>
    public const int MostProbes = 500;

    // A bound that was only possible goes if the relation's mean passes it by this many standard errors.
    private const double DoubtedBeyond = 0.5;

    private readonly Metamodel[] sourceModels;

    /// <param name="borrower">Gives the separate model and the sources.</param>
    /// <param name="relation">How it draws on them.</param>
    /// <param name="sourceModels">Each source's separate model.</param>
    /// <param name="box">Around the runs of all the outputs.</param>
    protected RelatedModel(Borrower borrower, Relation relation, Metamodel[] sourceModels, InputBox box)
        : base(borrower.Plain)
    {
        (Relation, this.sourceModels) = (relation, sourceModels);
        Related = relation.Draws.Length > 0 ? borrower.Condition(relation.Draws) : null;
        (Latent, Unbounded, Noise, Link) = (Plain.Latent, Plain.Unbounded, Plain.Noise, Plain.Link);
        if (!Borrows)
            return;

        DataBox = box;
        var drawn = new MemberSurface(new RelatedSurface(Related!, box), MemberLink.Identity, relation.Share);
        MemberSurface[] parts = relation.Share < 1 ? [drawn, new(Plain.Latent, MemberLink.Identity, 1 - relation.Share)]
            : [drawn];
        var none = new ResponseRange([], []);
        Link = Plain.Link is ResponseRange own ? BorneOut(own, drawn.Latent, borrower.Context) : Plain.Link;
        ResponseRange range = Link as ResponseRange ?? none;
        var leftOut = new Deferred<LeftOut>(context => Mix(parts, range, context));
        (Latent, Unbounded) = (new AveragedSurface(parts, range, leftOut), new AveragedSurface(parts, none, leftOut));
        Noise = new RelatedNoise(borrower, relation, Latent);
    }

    public Relation Relation { get; }

    /// <summary>Whether any other output has a part in its predictions.</summary>
    public bool Borrows => Relation.Share > 0;

    /// <summary>The sources and this output under its draws alone. Null where it has none.</summary>
    public RelatedOutputs? Related { get; }

    public override IJointSurface Latent { get; }

    public override IJointSurface Unbounded { get; }

    public override INoise Noise { get; }

    public override Link Link { get; }

    public override bool IsFlat => !Borrows && Plain.IsFlat;

    public override bool HasLinearMean => !Borrows && Plain.HasLinearMean;

    public override ExactSurface Exact
    {
        get
        {
            ExactSurface own = base.Exact;
            if (!Borrows)
                return own;
            Metamodel[] used = [.. UsedModels];
            double inherited = used.Sum(model => 2 * model.Exact.Operations(withMse: true));
            return own with
            {
                DesignPoints = UsedSites.Coordinates(),
                IsContinuous = own.IsContinuous && used.All(model => model.Exact.IsContinuous),
                Members = Related!.DrawCount,
                MemberOperations = withMse => own.MemberOperations(withMse) + inherited / Related.DrawCount,
            };
        }
    }

    private IEnumerable<Metamodel> UsedModels => Related!.UsedSources.Select(source => sourceModels[source]);

    private Observations UsedSites => Observations.Union([.. UsedModels.Select(model => model.Sites), Data]);

    public override double Reaches(int input, double from, double to)
    {
        if (!Borrows)
            return Plain.Reaches(input, from, to);
        double own = Coding.ByInput[input].Sum(place =>
            Related!.Reaches(place, Coding.Coordinates[place].At(from), Coding.Coordinates[place].At(to)));
        IEnumerable<Metamodel> parts = Relation.Share < 1 ? UsedModels.Append(Plain) : UsedModels;
        return parts.Select(part => part.Reaches(input, from, to)).Append(own).Max();
    }

    /// <summary>
    /// A few runs may all lie on one side of zero, while the sources show that the mean crosses it between them.
    /// </summary>
    private ResponseRange BorneOut(ResponseRange range, IJointSurface related, RunContext context)
    {
        if (Array.TrueForAll(range.SkewedAt, bound => bound.IsKnown))
            return range;
        (double[] mean, double[] mse) = related.Predict(UsedSites.SomeCoordinates(MostProbes), context.OnHost);
        return range.Without(bound => mean.Zip(mse).Any(at => bound.Gap(at.First) < -DoubtedBeyond * Math.Sqrt(at.Second)));
    }

    private static LeftOut Mix(MemberSurface[] parts, ResponseRange range, RunContext context)
    {
        LeftOut[] each = Array.ConvertAll(parts, part => part.Latent.LeaveOneOut(context));
        if (Array.Find(each, part => !part.IsKnown) is { } refused)
            return refused;
        var mixed = new LeftOut([.. each[0].Mean], [.. each[0].Mse]);
        if (each is [_, LeftOut second])
            AveragedSurface.Mix(parts[1].Weight, second.Mean, second.Mse, mixed.Mean, mixed.Mse);
        range.Clamp(mixed.Mean);
        return mixed;
    }
}
