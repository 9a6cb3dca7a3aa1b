using SkGpu.Data;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>The fits of a design that grows round by round, within a known region.</summary>
internal sealed class SequentialFit
{
    // With more different values than this, replications do not all agree by chance.
    private const int MostDiscreteOutcomes = 3;

    private readonly FitOptions options;
    private readonly DirectionNames directions;
    private readonly string[] responses;
    private readonly InputBox region;
    private readonly bool hasGradients;
    private readonly int coordinates;

    /// <summary>Refuses options that no runs could suit.</summary>
    /// <param name="options">For each fit.</param>
    /// <param name="region">Where runs may be made.</param>
    /// <param name="example">One run of the kind that will be made.</param>
    /// <param name="responses">The names of all that will be fitted.</param>
    /// <param name="use">What the study asks of its models.</param>
    public SequentialFit(FitOptions options, InputBox region, Observations example, string[] responses, Feature use)
    {
        directions = new(example.InputNames, responses);
        for (int response = 0; response < responses.Length; response++)
            directions.For(options, response).Check(example, Feature.Studying | use);
        options = use.HasFlag(Feature.Joint) ? options with { Partition = Partition.None } : TreeFit.For(options, use);
        (this.options, this.region, this.responses) = (options, region, responses);
        coordinates = new InputCoding(example).Coordinates.Length;
        hasGradients = example.GradientInputs.Count > 0;
        FewestRepeats = hasGradients && options.Noise != Noise.None ? NoiseChoice.FewestDegreesOfFreedom : 0;
    }

    /// <summary>The runs beyond each point's first that a fit needs. Only they show the noise in gradients.</summary>
    public int FewestRepeats { get; }

    public int FewestPoints => OptionChecks.FewestPoints(options.ToTrend().TermCount(coordinates));

    /// <summary>Why the runs cannot be put on the modelled scale, or null.</summary>
    public string? Obstacle(Observations data) => options.ToLink().Obstacle(data);

    public Metamodel Fit(Observations data, RunContext context)
    {
        // Only the first of a study's responses has gradients.
        FitOptions options = hasGradients && data.GradientInputs.Count == 0
            ? this.options with { GradientMethod = default, Step = null }
            : this.options;

        // The first response may have taken its name from an earlier log.
        options = directions.For(options, Math.Max(Array.IndexOf(responses, data.ResponseName), 0));
        Noise noise = options.Noise == Noise.Auto && IsDeterministic(data) ? Noise.None : options.Noise;

        // A covariance that ends must reach all of the region, and not only as far as the runs have come.
        InputBox box = InputBox.Around(data);
        if (options.ToFamilies().Any(family => family.HasEnds))
            box = new(data, [.. box.Lower.Zip(region.Lower, Math.Min)], [.. box.Upper.Zip(region.Upper, Math.Max)]);

        // An automatic choice could change the solver from one round to the next. A lattice lasts only while the runs form one.
        bool leavesLattice = options.Solver == SolverKind.Lattice && !SuitsLattice(data, options, box, context);
        bool isUnsettled = options is { Solver: SolverKind.Auto, Taper: null };
        SolverKind solver = isUnsettled || leavesLattice ? SolverKind.Dense : options.Solver;
        Metamodel model = Fitter.Fit(data, options with { Solver = solver, Noise = noise }, context, box);
        if (!leavesLattice)
            return model;
        var changed = new ModelWarning(WarningKind.Data,
            "The lattice solver cannot take the runs that were chosen, so the dense one was used. It gives the same answers.");
        return model.WithWarnings([.. model.Record.Warnings, changed]);
    }

    private static bool IsDeterministic(Observations data)
    {
        IEnumerable<PointSummary> summaries = data.Points.Select(point => point.Summary);
        int outcomes = summaries.Where(summary => summary.Replications > 1).DistinctBy(summary => summary.Mean).Count();
        return summaries.All(summary => summary.SampleVariance == 0) && outcomes > MostDiscreteOutcomes;
    }

    private static bool SuitsLattice(Observations data, FitOptions options, InputBox box, RunContext context)
    {
        var coding = new InputCoding(data);
        Observations coded = coding.Encode(data);
        FitOptions dense = CodedModel.Restate(options, coding) with { Solver = SolverKind.Dense };
        Training bare = Fitter.WithoutNoise(coded, dense, coding.Encode(box, coded), context);
        var solver = new LatticeSolver(options.Seed);
        Covariance family = bare.Families.FirstOrDefault(each => solver.Takes(bare.Problem, each)) ?? bare.Families[0];
        return solver.Obstacle(bare.Problem.With(family, isWarped: false)) is null;
    }
}
