using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Structure;
using SkGpu.Validation;

namespace SkGpu;

/// <summary>
/// A fitted metamodel. It is immutable and thread-safe, and belongs to no device. Parameters are in the data's units.
/// Where it is an average, they are those of its leading member; and under a link, τ² and β are those of the surface behind it.
/// </summary>
public sealed partial class KrigingModel
{
    private readonly Deferred<ModelWarning[]> warnings;

    internal KrigingModel(Metamodel metamodel)
    {
        Metamodel = metamodel;
        warnings = new(context => [.. metamodel.Record.Warnings, .. Diagnostics.Of(metamodel, context)]);
    }

    /// <summary>The results that the model rests on.</summary>
    public Observations Data => Metamodel.Data;

    /// <summary>What was asked for.</summary>
    public FitOptions Options => Metamodel.Options;

    /// <summary>The family that was given or chosen.</summary>
    public Correlation Correlation => Metamodel.Parameters.Covariance.Name;

    /// <summary>How the parameters were found.</summary>
    public EstimationMethod Estimation =>
        Metamodel.InCoordinates is AveragedModel { Evidence.Averages: true } ? EstimationMethod.Average : EstimationMethod.Ml;

    /// <summary>How many Gaussian surfaces a prediction mixes.</summary>
    public int MemberCount => Metamodel.Members.Count;

    /// <summary>The link that was given or chosen.</summary>
    public ResponseLink Link => Metamodel.Link.HasRelativeErrors ? ResponseLink.Log : Metamodel.Leader.Link.Kind;

    /// <summary>No mean, interval or sample path falls below this bound, which was given or chosen. Null for none.</summary>
    public double? LowerBound => Metamodel.Link is ResponseRange { Lower: > double.NegativeInfinity } range ? range.Lower : null;

    /// <summary>None rises above this one.</summary>
    public double? UpperBound => Metamodel.Link is ResponseRange { Upper: < double.PositiveInfinity } range ? range.Upper : null;

    /// <summary>The noise model that was given or chosen.</summary>
    public Noise Noise => Metamodel.Noise.Kind;

    /// <summary>The solver that was given or chosen.</summary>
    public SolverKind Solver => Metamodel.Training.Solver.Kind;

    /// <summary>What the solver approximates, in a few words. Null where its algebra is exact.</summary>
    public string? Approximation => Metamodel.Posterior.Approximation;

    /// <summary>How the data's gradients were used. Null where it has none.</summary>
    public GradientMethod? GradientMethod => Metamodel.Training.Gradients?.Method;

    /// <summary>GESK's step along each of the data's <see cref="Observations.GradientInputs"/>. Empty for other models.</summary>
    public IReadOnlyList<double> Step => Array.AsReadOnly(Metamodel.Training.Gradients?.Steps ?? []);

    /// <summary>
    /// One θ for each input. For a warped input it applies after the warp, which keeps both ends of the range in place; on
    /// a log scale, to the logarithm. A category has several, of which this is the median: see <see cref="LevelCorrelations"/>.
    /// </summary>
    public IReadOnlyList<double> Theta => Array.AsReadOnly(Metamodel.Coding.Gather(Metamodel.Parameters.Theta));

    /// <summary>τ², the variance of the surface around its trend.</summary>
    public double Tau2 => Metamodel.Parameters.Tau2;

    /// <summary>p or ν, for a family that has one.</summary>
    public double? Shape => Metamodel.Parameters.Shape;

    /// <summary>
    /// Each input's bend w: scaled to u in [0, 1], the input becomes ln(1 + (eʷ − 1)u)/w. Zero is no warp;
    /// a positive bend lets the surface change faster at the low end.
    /// </summary>
    public IReadOnlyList<double> Warps =>
        Array.AsReadOnly(Metamodel.Parameters.Bends is { } bends ? Metamodel.Coding.Gather(bends) : new double[Data.InputCount]);

    /// <summary>The trend's terms, such as 1, x, x^2 and x*y.</summary>
    public IReadOnlyList<string> TrendTerms => Array.AsReadOnly(Metamodel.Problem.Trend.Names);

    /// <summary>The coefficient of each of <see cref="TrendTerms"/>. A term that depends on earlier ones gets zero.</summary>
    public IReadOnlyList<double> Beta => Array.AsReadOnly(Metamodel.Beta);

    /// <summary>
    /// The log-likelihood of the design points' means, constants included; the restricted one, with REML or an average.
    /// </summary>
    public double LogLikelihood => Metamodel.LogLikelihood;

    /// <summary>The standard error of <see cref="LogLikelihood"/>, where the lattice solver estimates it. Else zero.</summary>
    public double LogLikelihoodError => Metamodel.Posterior.LogLikelihoodError;

    /// <summary>The share by which the covariance matrix's diagonal had to be raised. Usually zero.</summary>
    public double Jitter => Metamodel.Posterior.Terms.Jitter;

    /// <summary>The models that the fit compared, the winner first. Empty if nothing was estimated.</summary>
    public IReadOnlyList<ModelCandidate> Candidates => Array.AsReadOnly(Metamodel.Record.Candidates);

    /// <summary>Reasons to doubt this model, each with what to do.</summary>
    public IReadOnlyList<ModelWarning> Warnings => FindWarnings(Metamodel.Home);

    internal Metamodel Metamodel { get; }

    /// <inheritdoc cref="Metamodel.DataBox"/>
    internal InputBox DataBox => Metamodel.DataBox;

    /// <summary>
    /// For each pair of a category's levels, the learned correlation of their surfaces. The nearer it is to 1, the more a run at
    /// one level says about the other.
    /// </summary>
    /// <exception cref="BadInputException">The input is not a category.</exception>
    public double[][] LevelCorrelations(string input) => Analysis.LevelCorrelations.Of(Metamodel, input);

    /// <summary>
    /// A model of this data and <paramref name="more"/>, which may hold new design points and further runs at old ones.
    /// θ, τ², the shape, the warps and the variance model's parameters are kept, so it costs one factorisation and no search.
    /// So is the solver. If one that was chosen cannot take the new runs, another is chosen, with a warning if that is
    /// approximate. If a new run passes a bound that the fit chose, all the runs are fitted again, with a warning.
    /// </summary>
    public KrigingModel Update(Observations more, ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        new(Metamodel.Update(Metamodel.Runs.Concat(more), RunContext.On(device, null, cancellationToken)));

    /// <summary>Finding them leaves each design point out, which can take as long as a factorisation.</summary>
    internal IReadOnlyList<ModelWarning> FindWarnings(RunContext context) => Array.AsReadOnly(warnings.Get(context));
}
