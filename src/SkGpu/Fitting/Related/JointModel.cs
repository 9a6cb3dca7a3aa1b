using SkGpu.Data;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>One response of a <see cref="JointSystem"/>.</summary>
internal sealed record JointModel : RelatedModel
{
    private readonly bool sharesNoise;

    public JointModel(JointSystem system, int place, Borrower borrower, Relation relation, Metamodel[] separate, InputBox box)
        : base(borrower, relation, separate, box) => (System, Place, sharesNoise) = (system, place, borrower.SharesNoise);

    public JointSystem System { get; }

    public int Place { get; }

    /// <summary>The names of the responses that have a part in its predictions.</summary>
    public string[] DrawsOn => Borrows ? [.. Related!.UsedSources.Select(source => System.Data.Names[source])] : [];

    public override Observations Sites => Borrows ? System.Sites : Data;

    public override Feature Features => base.Features | Feature.Joint;

    /// <summary>For each source, at each point: the correlation of its error with this one's.</summary>
    /// <remarks>
    /// Shared noise ties two errors whichever model predicts. Alike surfaces do so only for the relation's share.
    /// </remarks>
    public Dictionary<int, double[]> ErrorCorrelations(double[] points, RunContext context) =>
        (Related?.UsedSources ?? []).ToDictionary(source => source, source => Array.ConvertAll(
            Related!.ErrorCorrelations(source, points, context), correlation =>
            correlation * (sharesNoise ? 1 : Relation.Share)));

    public override Metamodel Update(Observations data, RunContext context) => Recondition(data, context);

    /// <remarks>The new runs give no other response.</remarks>
    public override Metamodel Recondition(Observations data, RunContext context) =>
        System.On(System.Data.With(Place, data), context).Models[Place];
}
