using SkGpu.Data;
using SkGpu.Structure;
using static SkGpu.Fitting.Feature;

namespace SkGpu.Fitting;

/// <summary>What can be true of a request or of a model, and what can be asked of either.</summary>
[Flags]
internal enum Feature : long
{
    None = 0,

    // The data.
    PairedRuns = 1L << 0,
    StandardErrors = 1L << 1,
    Gradients = 1L << 2,
    NoGradients = 1L << 3,
    CodedInputs = 1L << 4,

    // The model.
    AutomaticCorrelation = 1L << 8,
    Bridge = 1L << 9,
    RoughCorrelation = 1L << 10,
    ShapelessCorrelation = 1L << 11,
    GivenShape = 1L << 12,
    GivenTheta = 1L << 13,
    GivenWarps = 1L << 14,
    LearnedWarps = 1L << 15,
    NoWarps = 1L << 16,
    PolynomialTrend = 1L << 17,
    OwnBasis = 1L << 18,
    GivenBeta = 1L << 19,
    NoNoise = 1L << 20,
    Skg = 1L << 21,
    Gesk = 1L << 22,
    GivenStep = 1L << 23,
    Lattice = 1L << 24,
    Vecchia = 1L << 25,
    Members = 1L << 26,
    LogResponse = 1L << 27,
    OtherLink = 1L << 28,
    GivenTau2 = 1L << 7,
    Monotone = 1L << 29,
    AskedTree = 1L << 30,
    Taper = 1L << 31,
    Sparse = 1L << 32,
    EndlessCorrelation = 1L << 39,
    Joint = 1L << 33,
    Fidelity = 1L << 34,

    // Either of those two.
    Related = 1L << 35,

    // What a fit may turn out to be.
    Treed = 1L << 36,
    Composite = 1L << 37,

    // What is asked of it.
    Sweep = 1L << 40,
    Weights = 1L << 41,
    Allocating = 1L << 42,
    Bootstrap = 1L << 43,
    Explorer = 1L << 44,
    Resampling = 1L << 45,
    Studying = 1L << 50,
    Exporting = 1L << 52,
}

/// <summary>
/// Every combination of features that is refused, with its reason. All others work, within the limits that a solver's
/// <see cref="Solvers.Solver.Obstacle"/> sets on a design's layout and size.
/// </summary>
internal static class Compatibility
{
    private const string NeedsGradients =
        "A gradient method or a step needs data with gradients. Name their columns with --gradients.";
    private const string BridgeIsStraight =
        "The bridge covariance takes no warps, since they could carry a point beyond its ends. " +
        "The exponential correlation does.";

    private const string PartsHaveTheirOwn = "Each part of a treed model has its own parameters, so theta, tau2, the warps " +
        "and beta cannot be given. Leave them out, or --partition.";

    private const string Unrelated = "Leave out that option, or --joint and --fidelity.";
    private const string PlanLevels = "With levels of fidelity, ask 'next' with --cost, and add its runs with 'update'.";

    private const string MonotoneIsDense =
        "A monotone fit adds virtual points to the whole covariance matrix. Use the dense solver, or leave out --monotone.";
    private const string MonotoneTilts =
        "A monotone fit may add a slope to the trend, so that must be an estimated polynomial. Leave out the basis and beta.";

    private const string FitPlainly = "Fit it without --partition, --joint or --fidelity.";

    public static IReadOnlyList<(Feature First, Feature Second, string Reason)> Refusals { get; } =
    [
        // These contradict each other.
        (PolynomialTrend, OwnBasis, "Give a polynomial trend or a basis of your own, not both."),
        (GivenWarps, LearnedWarps, "The warps are given, so they cannot be learned too. Leave out one of the two."),
        (GivenWarps, NoWarps, "Warps are given, and the warp is 'none'. Leave out one of the two."),
        (GivenTheta, AutomaticCorrelation,
            "theta means something different in each family, so it needs a correlation (--correlation) too."),
        (GivenShape, ShapelessCorrelation, $"A shape is given, and only {FamiliesWithShape()} take one."),
        (NoGradients, Skg, NeedsGradients),
        (NoGradients, Gesk, NeedsGradients),
        (NoGradients, GivenStep, NeedsGradients),
        (Skg, GivenStep, "A step belongs to GESK; SKG takes none."),
        (LogResponse, OtherLink, "A log response has the log link, and another link is given. Leave out one of the two."),
        (Sweep, Members, "A sweep gives the likelihood of one plain model. Leave out the average, the link and the range."),
        (Sweep, GivenTheta, "A sweep takes theta from its rows. Leave out the fixed theta."),

        // The mathematics rules these out.
        (Bridge, LearnedWarps, BridgeIsStraight),
        (Bridge, GivenWarps, BridgeIsStraight),
        (Skg, RoughCorrelation, "SKG needs a differentiable correlation, and this is not one. " +
            "Use gaussian, matern52, matern32, cubic, or matern with a shape above 1; or use --gradient-method gesk."),
        (Lattice, PairedRuns, "The lattice solver cannot take common random numbers, which tie all design points " +
            "together. Use the dense solver, or leave out --crn."),
        (Lattice, Skg, "The lattice solver cannot take SKG, whose derivatives form no lattice. " +
            "Use the dense solver, or --gradient-method gesk."),
        (Vecchia, PairedRuns, "The vecchia solver cannot take common random numbers, which tie all design points " +
            "together. Use the dense solver (--solver dense)."),
        (Members, Gradients,
            "A fit to gradients is by maximum likelihood, with no link but that of --log-response, and no range. " +
            "Leave out --estimation, --link and --range, or the gradients."),
        (Weights, Gradients, "A model that was fitted to gradient estimates draws on them too, so weights of the means alone " +
            "would mislead. Fit the responses alone (leave out --gradients)."),
        (Allocating, StandardErrors, "The data gives standard errors, so the runs already made are not known. " +
            "Fit the model from replications, or from variances with their counts."),
        (Allocating, NoNoise,
            "The model has no noise, so more replications would teach it nothing. Ask for new points with 'next'."),
        (Bootstrap, NoNoise,
            "The bootstrap resamples noise, and this model has none. Use the parametric bootstrap or the jackknife."),

        // The kernels, and the page's script, evaluate one stationary correlation between plain responses.
        (CodedInputs, Gradients, "A fit to gradients takes no category and no log scale, since its derivatives are by plain " +
            "numbers. Give every input as a number, or leave out the gradients."),
        (Vecchia, Gradients, "The vecchia solver does not take gradients, since its neighbours are single responses. " +
            "Use another, or leave them out."),
        (Vecchia, Bridge, "The vecchia solver needs a stationary correlation, and the bridge covariance is not one. " +
            "Use the exponential, or the dense solver (--solver dense)."),
        (Exporting, Vecchia, "A vecchia model cannot be exported, since each prediction searches for its own neighbours. " +
            "Fit fewer design points with --solver dense, or keep 'skgpu predict MODEL -' open."),
        (Exporting, Bridge, "The bridge covariance cannot be exported. Fit the exponential correlation, which is its limit."),
        (Exporting, OwnBasis, "A basis of your own is code, which cannot be exported. Fit a polynomial trend."),
        (Explorer, Gradients, "it uses gradients"),
        (Explorer, Bridge, "it has the bridge covariance"),
        (Explorer, Vecchia, "it uses the vecchia solver"),
        (Explorer, OwnBasis, "its trend is given, not fitted"),
        (Explorer, GivenBeta, "its trend is given, not fitted"),

        // Monotone surfaces.
        (Monotone, Lattice, MonotoneIsDense),
        (Monotone, Vecchia, MonotoneIsDense),
        (Monotone, Sparse, MonotoneIsDense),
        (Monotone, Taper, "A tapered surface falls back to its trend between the runs, which a monotone one cannot. " +
            "Leave out --taper or --monotone."),
        (Monotone, Gradients, "A fit to gradients has measured the slopes, and takes no directions for them. " +
            "Leave out --gradients or --monotone."),
        (Monotone, RoughCorrelation, "A surface without derivatives goes up and down within every stretch, so it cannot be " +
            "monotone. Use gaussian, matern52, matern32, cubic, or matern with a shape above 1."),
        (Monotone, OwnBasis, MonotoneTilts),
        (Monotone, GivenBeta, MonotoneTilts),
        (Monotone, Sweep, "A sweep gives the likelihood of the data alone, in which a direction has no part. " +
            "Leave out --monotone."),
        (Monotone, Weights, "A monotone mean is no fixed weighted sum of the runs, so weights would mislead. " +
            "Fit it without --monotone."),
        (Monotone, Resampling, "Resampling would refit the surface without its directions. Leave out --uncertainty: " +
            "the default monotone model's MSE allows for estimated parameters already."),

        // Treed models.
        (AskedTree, GivenTheta, PartsHaveTheirOwn),
        (AskedTree, GivenTau2, PartsHaveTheirOwn),
        (AskedTree, GivenWarps, PartsHaveTheirOwn),
        (AskedTree, GivenBeta, PartsHaveTheirOwn),
        (AskedTree, OwnBasis, "A treed model gives each part a trend of its own, and a basis that suits the whole region " +
            "need not suit a part. Use a polynomial trend, or leave out --partition."),
        (AskedTree, LogResponse, "A treed model mixes its parts on the response's own scale. " +
            "Use --link log in place of --log-response."),
        (AskedTree, Gradients, "A split is judged by the means alone, and gradients say nothing of a jump. " +
            "Leave out the gradients, or --partition."),
        (AskedTree, Bridge, "The bridge covariance ends with its data, and a part must predict beyond that, up to the split. " +
            "Use the exponential correlation."),
        (AskedTree, Monotone, "The parts of a treed model are fitted apart, so nothing keeps it monotone across a split. " +
            "Leave out --monotone or --partition."),
        (AskedTree, Taper, "A taper fixes one range for the whole region, and the parts of a treed model each learn their own. " +
            "Leave out --taper or --partition."),
        (AskedTree, Sparse, "The sparse solver needs one short range for the whole region, and the parts of a treed model " +
            "each learn their own. Use another solver, or leave out --partition."),
        (AskedTree, Joint, "A joint model has one region for all its responses, and a treed one splits it for each. " +
            "Leave out --joint or --partition."),
        (AskedTree, Fidelity, "Levels of fidelity are related over the whole region, so it cannot be split. " +
            "Leave out --fidelity or --partition."),
        (AskedTree, Sweep, "A sweep gives the likelihood of one plain model. Leave out --partition."),

        // Tapers and the sparse solver.
        (Sparse, Gradients, "The sparse solver does not take gradients. Use the dense solver, or leave them out."),
        (Sparse, PairedRuns, "The sparse solver cannot take common random numbers, which tie all design points " +
            "together. Use the dense solver, or leave out --crn."),
        (Sparse, EndlessCorrelation, "The sparse solver needs a correlation that is zero beyond some distance. " +
            "Give that distance with --taper, or use --correlation cubic or triangular."),
        (Taper, Gradients, "A fit to gradients takes no taper. Use --correlation cubic, which ends by itself, " +
            "or leave out the gradients."),
        (Taper, Bridge, "The bridge covariance takes no taper, since its inverse is sparse already. " +
            "Taper the exponential correlation, which is its limit."),
        (Taper, Vecchia, "The vecchia solver takes no taper: it saves time in another way, and a taper would only cost " +
            "accuracy. Leave out --taper, or use --solver sparse."),
        (Explorer, Taper, "it has a taper"),

        // Joint models.
        (Joint, Sweep, "A sweep gives the likelihood of each response's own model. Leave out --joint."),

        // Levels of fidelity.
        (Fidelity, Sweep, "The likelihood is swept for one surface, and with levels of fidelity there is one for each. " +
            "Leave out --fidelity, and choose one level's runs with --where."),
        (Fidelity, Allocating, $"A budget of replications counts runs of one cost. {PlanLevels}"),
        (Fidelity, Studying, $"A study's budget counts runs of one cost. {PlanLevels}"),

        // Joint models and levels of fidelity both relate outputs.
        (Joint, Fidelity, "Levels of fidelity are related for one response at a time. Leave out --joint; each response then " +
            "learns from its own cheap runs."),
        (Related, PairedRuns, "With --joint or --fidelity, the noise of different design points is taken as independent. " +
            "Leave out --crn, or fit each output alone."),
        (Related, Gradients, "With --joint or --fidelity, only the responses are used. Leave out the gradients."),
        (Related, LogResponse, "Outputs are related on their own scales. With --joint or --fidelity, use --link log."),
        (Related, GivenBeta, "An output's trend depends on what it draws from the others, so it cannot be given."),
        (Related, Bridge, $"An output's discrepancy needs a stationary correlation. {Unrelated}"),
        (Related, Taper, $"What outputs share reaches beyond any taper. {Unrelated}"),
        (Related, Sparse, $"What outputs share has no zeros to skip. {Unrelated}"),
        (Related, Monotone, $"What an output draws from another need not be monotone. {Unrelated}"),

        // These work on the members of one ordinary model.
        (Composite, Weights, "This model's predictions draw on more than one surface's runs, so weights of its own means would " +
            $"mislead. {FitPlainly}"),
        (Composite, Resampling, "Resampling refits one surface, and this model is made of several. Its MSE allows for " +
            "estimated parameters already, so leave out --uncertainty, or choose a criterion that does not resample."),
        (Composite, Allocating, "Allocation plans for one surface, and this model is made of several. " +
            "Ask 'next' where to run."),
        (Composite, Exporting, $"This model is made of several surfaces, and a formula holds one. {FitPlainly}"),
        (Composite, Explorer, "it is made of several surfaces"),
    ];

    /// <summary>The reason why some features cannot go together, or null if they can.</summary>
    public static string? Obstacle(Feature features) =>
        Refusals.FirstOrDefault(row => features.HasFlag(row.First | row.Second)).Reason;

    public static void Check(Feature features) => Require.NoObstacle(Obstacle(features));

    public static Feature FeaturesOf(Observations data, FitOptions options)
    {
        Covariance? named = options.Correlation == Correlation.Auto ? null : Covariance.Of(options.Correlation);
        return When(data.HasCommonRandomNumbers && options.Noise != Noise.None, PairedRuns)
            | When(data.HasStandardErrors, StandardErrors)
            | (data.GradientInputs.Count > 0 ? Gradients : NoGradients)
            | When(InputCoding.Changes(data), CodedInputs)
            | When(named is null, AutomaticCorrelation)
            | When(options.Correlation == Correlation.Bridge, Bridge)
            | When(named?.IsDifferentiable(options.Shape) == false, RoughCorrelation)
            | When(named?.HasShape != true, ShapelessCorrelation)
            | When(options.Shape is not null, GivenShape)
            | When(options.Theta is not null, GivenTheta)
            | When(options.Tau2 is not null, GivenTau2)
            | When(options.Warps is not null, GivenWarps)
            | When(options.Warp == InputWarp.Learned, LearnedWarps)
            | When(options.Warp == InputWarp.None, NoWarps)
            | When(options.Trend != Trend.Constant, PolynomialTrend)
            | When(options.Basis is not null, OwnBasis)
            | When(options.Beta is not null, GivenBeta)
            | When(options.Noise == Noise.None, NoNoise)
            | When(options.Step is not null, GivenStep)
            | When(options.AsksForMembers(), Members)
            | When(options.LogResponse, LogResponse)
            | When(options.Link is not (ResponseLink.Auto or ResponseLink.Log), OtherLink)
            | When(options.IsMonotone(), Monotone)
            | When(options.Partition == Partition.Tree, AskedTree)
            | When(options.Taper is not null, Taper)
            | When(options.Fidelity is not null, Fidelity | Related)
            | When(options.Taper is null && named?.IsCompact != true, EndlessCorrelation)
            | FeatureOf(options.GradientMethod)
            | FeatureOf(options.Solver);
    }

    public static Feature FeatureOf(SolverKind solver) =>
        When(solver == SolverKind.Lattice, Lattice) | When(solver == SolverKind.Vecchia, Vecchia)
        | When(solver == SolverKind.Sparse, Sparse);

    public static Feature FeatureOf(GradientMethod? method) =>
        When(method == GradientMethod.Skg, Skg) | When(method == GradientMethod.Gesk, Gesk);

    public static Feature When(bool holds, Feature feature) => holds ? feature : None;

    private static string FamiliesWithShape() =>
        string.Join(" and ",
            Kernels.Correlations.Families.All.Where(family => family.Shape is not null).Select(family => family.Name));
}
