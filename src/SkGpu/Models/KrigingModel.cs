using SkGpu.Estimation;
using SkGpu.Kernels;
using SkGpu.Kernels.Correlations;
using SkGpu.Models;
using SkGpu.Solvers;
using SkGpu.Validation;

namespace SkGpu;

/// <summary>
/// A fitted metamodel. It is immutable and thread-safe, and belongs to no device. Parameters are in the data's units.
/// </summary>
public sealed partial class KrigingModel
{
    private readonly Lazy<IReadOnlyList<ModelWarning>> warnings;
    private readonly Lazy<(double[] Mean, double[] Mse)> leftOut;
    private DensePosterior? dense;
    private object? denseLock;

    internal KrigingModel(TrainingSet set, Hyperparameters parameters, FitRecord record, Work work)
    {
        (Set, Hyperparameters, Record) = (set, parameters, record);
        LikelihoodProblem problem = set.Problem(parameters);
        double[] row = set.ToRow(parameters);
        Solver solver = SolverChoice.For(set);
        (Solver, Posterior) = (solver.Kind, solver.Condition(set, problem, row, work));
        LogLikelihood = set.LogLikelihood(problem.LogLikelihood(Posterior.Terms, row[Parameters.Variance]));
        Beta = Array.AsReadOnly(set.Trend.ToUserUnits(Posterior.TrendWeights, set.Offset));
        DataBox = InputBox.Around(set.Data);
        leftOut = new(Posterior.LeaveOneOut);
        warnings = new(() => [.. record.Warnings, .. Diagnostics.Of(this)]);
    }

    /// <summary>The results that the model rests on.</summary>
    public Observations Data => Set.Data;

    /// <summary>What was asked for.</summary>
    public FitOptions Options => Set.Options;

    /// <summary>The family that was given or chosen.</summary>
    public Correlation Correlation => Hyperparameters.Correlation;

    /// <summary>The noise model that was given or chosen.</summary>
    public Noise Noise => Set.Noise.Kind;

    /// <summary>The solver that was given or chosen.</summary>
    public SolverKind Solver { get; }

    /// <summary>What the solver approximates, in a few words. Null where its algebra is exact.</summary>
    public string? Approximation => Posterior.Approximation;

    /// <summary>How the data's gradients were used. Null where it has none.</summary>
    public GradientMethod? GradientMethod => Set.Gradients?.Method;

    /// <summary>GESK's step along each of the data's <see cref="Observations.GradientInputs"/>. Empty for other models.</summary>
    public IReadOnlyList<double> Step => Array.AsReadOnly(Set.Gradients?.Steps ?? []);

    /// <summary>
    /// One θ for each input. For a warped input it applies after the warp, which keeps both ends of the range in place.
    /// </summary>
    public IReadOnlyList<double> Theta => Array.AsReadOnly(Hyperparameters.Theta);

    /// <summary>τ², the variance of the surface around its trend.</summary>
    public double Tau2 => Hyperparameters.Tau2;

    /// <summary>p or ν, for a family that has one.</summary>
    public double? Shape => Hyperparameters.Shape;

    /// <summary>
    /// Each input's bend w: scaled to u in [0, 1], the input becomes ln(1 + (eʷ − 1)u)/w. Zero is no warp;
    /// a positive bend lets the surface change faster at the low end.
    /// </summary>
    public IReadOnlyList<double> Warps => Array.AsReadOnly(Hyperparameters.Bends ?? new double[Data.InputCount]);

    /// <summary>The trend's terms, such as 1, x, x^2 and x*y.</summary>
    public IReadOnlyList<string> TrendTerms => Array.AsReadOnly(Set.Trend.Names);

    /// <summary>The coefficient of each of <see cref="TrendTerms"/>. A term that depends on earlier ones gets zero.</summary>
    public IReadOnlyList<double> Beta { get; }

    /// <summary>The log-likelihood of the design points' means, constants included; the restricted one, with REML.</summary>
    public double LogLikelihood { get; }

    /// <summary>The standard error of <see cref="LogLikelihood"/>, where the lattice solver estimates it. Else zero.</summary>
    public double LogLikelihoodError => Posterior.LogLikelihoodError;

    /// <summary>The share by which the covariance matrix's diagonal had to be raised. Usually zero.</summary>
    public double Jitter => Posterior.Terms.Jitter;

    /// <summary>The models that the fit compared, the winner first. Empty if nothing was estimated.</summary>
    public IReadOnlyList<ModelCandidate> Candidates => Array.AsReadOnly(Record.Candidates);

    /// <summary>Reasons to doubt this model, each with what to do.</summary>
    public IReadOnlyList<ModelWarning> Warnings => warnings.Value;

    internal TrainingSet Set { get; }

    internal Hyperparameters Hyperparameters { get; }

    internal FitRecord Record { get; }

    internal Posterior Posterior { get; }

    /// <summary>Around today's data. The set's box, which anchors the warps, stays that of the fit.</summary>
    internal InputBox DataBox { get; }

    /// <summary>
    /// A model of this data and <paramref name="more"/>, which may hold new design points and further runs at old ones.
    /// θ, τ², the shape, the warps and the variance model's parameters are kept, so it costs one factorisation and no search.
    /// </summary>
    public KrigingModel Update(Observations more, ComputeDevice? device = null, CancellationToken cancellationToken = default) =>
        Recondition(Data.Concat(more), Work.On(device, null, cancellationToken));

    internal KrigingModel Recondition(Observations data, Work work) =>
        new(new TrainingSet(data, Options, Set.Box, Set.Noise.Update(LogScale.Apply(data, Options), work), Set.Gradients),
            Hyperparameters, Record, work);

    /// <summary>For each input, the distance at which the correlation falls to ½, in its own units and before any warp.</summary>
    internal double[] HalfDistances()
    {
        Family family = Correlation.ToFamily();
        double half = family.Scalar().HalfDistance(family.ShapeTable(Shape ?? 0));
        return [.. Theta.Select(theta => half / family.Scalar().ScaleOf(theta))];
    }

    /// <summary>
    /// The dense algebra, for a feature that needs it. Where another solver was chosen automatically, the first call factors the
    /// whole matrix at the same parameters, and that is kept.
    /// </summary>
    internal DensePosterior Dense(string feature, Work work)
    {
        if (Posterior is DensePosterior own)
            return own;
        if (Set.Gradients is not null)
        {
            throw new BadInputException($"{feature} is not available for a model that was fitted to gradient estimates. " +
                "Fit the responses alone (leave out --gradients).");
        }
        if (Correlation == Correlation.Bridge)
            throw new BadInputException($"{feature} cannot take the bridge covariance. Fit the exponential correlation.");
        if (Options.Solver != SolverKind.Auto)
            throw new BadInputException($"{feature} needs the dense solver. Fit the model again with it (--solver dense).");
        try
        {
            DenseSolver.CheckMemory(Data.Count, Set.Trend.EstimatedCount);
        }
        catch (BadInputException tooLarge)
        {
            throw new BadInputException($"{feature} needs the dense solver. {tooLarge.Message}");
        }
        return LazyInitializer.EnsureInitialized(ref dense, ref denseLock,
            () => new DensePosterior(Set, Set.Problem(Hyperparameters), Set.ToRow(Hyperparameters), work));
    }

    /// <summary>Null where the trend leaves no point to spare. The arrays are shared, and must not be changed.</summary>
    internal (double[] Mean, double[] Mse)? TryLeaveOneOut()
    {
        try
        {
            return leftOut.Value;
        }
        catch (BadInputException)
        {
            return null;
        }
    }
}
