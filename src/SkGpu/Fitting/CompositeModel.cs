using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>
/// A model that starts from an ordinary one of the same data, and predicts with a surface of its own. Its parameters and members
/// are the ordinary model's, and do not reproduce it.
/// </summary>
internal abstract record CompositeModel : Metamodel
{
    protected CompositeModel(Metamodel plain)
        : base(plain, plain.Data, plain.Options, plain.Coding) => Plain = plain;

    /// <summary>The ordinary model.</summary>
    public Metamodel Plain { get; }

    public override bool IsMixture => false;

    public override Feature Features => base.Features | Feature.Composite;

    public override Metamodel InCoordinates => Plain.InCoordinates;

    public override IReadOnlyList<FittedMember> Members => Plain.Members;

    public override Link Link => Plain.Link;

    public override INoise Noise => Plain.Noise;

    public override double[] Responses => Plain.Responses;

    public override Freedom RefitFreedom => Plain.RefitFreedom;

    public override double ResponseChange(int point, double change) => Plain.ResponseChange(point, change);

    public override double[] LogLikelihoods(double[] theta, RunContext context) => Plain.LogLikelihoods(theta, context);

    public override MixedGrid? Grid(double[][] axes, int[] inputs, ComputeDevice device) => null;
}
