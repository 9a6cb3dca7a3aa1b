using SkGpu.Data;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>A model of data with categories or log scales: an ordinary model of the coordinates, behind their coding.</summary>
internal sealed record CodedModel : Metamodel
{
    public CodedModel(Observations data, FitOptions options, InputCoding coding, Metamodel inner)
        : base(inner, data, options, coding)
    {
        Inner = inner;
        Latent = new CodedSurface(inner.Latent, coding);
        Unbounded = new CodedSurface(inner.Unbounded, coding);
        Noise = new CodedNoise(inner.Noise, coding);
        IJointSurface Coded(IJointSurface surface) => surface == inner.Latent ? Latent : new CodedSurface(surface, coding);
        Members =
            [.. inner.Members.Select(member =>
                member with { Surface = member.Surface with { Latent = Coded(member.Surface.Latent) } })];
    }

    /// <summary>The model of the coordinates.</summary>
    public Metamodel Inner { get; }

    public override Metamodel InCoordinates => Inner.InCoordinates;

    public override IJointSurface Latent { get; }

    public override IJointSurface Unbounded { get; }

    public override IReadOnlyList<FittedMember> Members { get; }

    public override Link Link => InCoordinates.Link;

    public override INoise Noise { get; }

    public override double[] Responses => InCoordinates.Responses;

    public override Freedom RefitFreedom => InCoordinates.RefitFreedom;

    /// <summary>A θ that is given for a category holds for each of its coordinates. A basis still sees users' points.</summary>
    public static FitOptions Restate(FitOptions options, InputCoding coding) => coding.IsIdentity ? options : options with
    {
        Theta = options.Theta is { } theta ? coding.Spread([.. theta]) : null,
        Warps = options.Warps is { } warps ? coding.Spread([.. warps]) : null,
        Taper = options.Taper is { Count: > 1 } ranges ? coding.Spread([.. ranges]) : options.Taper,
        Monotone = MonotoneChecks.Restate(options.Monotone, coding),
        Basis = options.Basis is { } basis
            ? basis with { Evaluate = (coded, values) => basis.Evaluate(coding.Decode(coded), values) }
            : null,
    };

    public override Metamodel Recondition(Observations data, RunContext context) => new CodedModel(data, Options, Coding,
        Inner.WithWarnings(Record.Warnings).Recondition(Coding.Encode(data), context));

    public override double ResponseChange(int point, double change) => InCoordinates.ResponseChange(point, change);

    /// <remarks>A category's coordinates keep their ratios.</remarks>
    public override double[] LogLikelihoods(double[] theta, RunContext context)
    {
        double[] fitted = Parameters.Theta, typical = Coding.Spread(Coding.Gather(fitted));
        return InCoordinates.LogLikelihoods(
            [.. Coding.Spread(theta).Select((value, at) => value * (fitted[at % fitted.Length] / typical[at % fitted.Length]))],
            context);
    }

    /// <remarks>An axis factors only where it is one coordinate.</remarks>
    public override MixedGrid? Grid(double[][] axes, int[] inputs, ComputeDevice device)
    {
        double[] Coded(double[] axis, int input) => Array.ConvertAll(axis, Coding.Coordinates[input].At);
        return Coding.Coordinates.Length == Coding.Inputs ? Inner.Grid([.. axes.Zip(inputs, Coded)], inputs, device)
            : null;
    }

    private sealed class CodedNoise(INoise inner, InputCoding coding) : INoise
    {
        public Noise Kind => inner.Kind;

        public bool IsByLikelihood => inner.IsByLikelihood;

        public double[] Diagonal => inner.Diagonal;

        public double[] DesignVariances => inner.DesignVariances;

        public void Variances(ReadOnlySpan<double> points, Span<double> variances, RunContext context) =>
            inner.Variances(coding.Encode(points), variances, context);

        public void Variances(ReadOnlySpan<double> points, ReadOnlySpan<double> means, Span<double> variances,
            RunContext context) => inner.Variances(coding.Encode(points), means, variances, context);
    }
}
