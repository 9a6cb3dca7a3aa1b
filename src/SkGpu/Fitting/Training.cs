using SkGpu.Data;
using SkGpu.Estimation;
using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Fitting;

/// <summary>
/// A data set as the options interpret it, with its noise: the problem, and the solver that was chosen for it. What is left to
/// find is the covariance's parameters. Immutable.
/// </summary>
internal sealed record Training
{
    /// <param name="data">As the user gave it.</param>
    /// <param name="options">Already checked.</param>
    /// <param name="design">The data's design points, in the box of the fit.</param>
    /// <param name="noise">Of the data on the modelled scale.</param>
    /// <param name="gradients">Null for data without gradients.</param>
    /// <param name="families">Those to choose among.</param>
    /// <param name="solver">The kind to use, or the automatic one.</param>
    public Training(Observations data, FitOptions options, DesignPoints design, NoiseModel noise, GradientUse? gradients,
        Covariance[] families, SolverKind solver)
    {
        double[]? ranges = options.ToRanges(design.Box);
        families = Array.ConvertAll(families, family => family.Tapered(ranges));
        (Data, Options, Noise, Gradients, Families) = (data, options, noise, gradients, families);
        Problem = Assemble(design, new TrendModel(data, design.Box, options.ToTrend()), noise, gradients);
        (Solver, Families) = Choice.For(Problem, families, solver);
        SmallestScale = new(() => Solver.SmallestScale(Problem));
    }

    public Observations Data { get; }

    public FitOptions Options { get; private init; }

    public NoiseModel Noise { get; private init; }

    public GradientUse? Gradients { get; private init; }

    public Covariance[] Families { get; private init; }

    public Problem Problem { get; private init; }

    public Solver Solver { get; }

    public Link Link => Options.ToLink();

    public GivenParameters Given => Options.ToGiven();

    public Freedom Freedom => new(Given, Noise.ScaleRange, KeepsNeighboursRelated: Options.Correlation == Correlation.Auto)
    {
        SmallestScale = SmallestScale.Value,
    };

    /// <summary>Whether the correlation is cut short, so that the design's samples are <see cref="Blocks"/>.</summary>
    public bool IsLocal => Problem.Covariance.TaperRanges is not null || Solver.Kind == SolverKind.Sparse;

    /// <summary>Whether the solver factors the matrix itself, which makes the likelihood exact and smooth.</summary>
    public bool IsFactored => Solver.Kind is SolverKind.Dense or SolverKind.Sparse;

    public Feature Features => FeaturesWithoutSolver | Compatibility.FeatureOf(Solver.Kind);

    /// <summary>Whether any two design points' means differ.</summary>
    public bool MeansVary => Data.Points.Any(point => point.Summary.Mean != Data.Summary(0).Mean);

    /// <summary>Whether GESK's step is still to be chosen.</summary>
    public bool IsStepFree => Gradients is { Method: GradientMethod.Gesk } && Options.Step is null;

    /// <summary>The candidates that a search compares.</summary>
    public ModelSpace Space => new(Problem, ConditionedSolver.For(Problem, Solver), Families, Freedom, WarpableInputs(),
        MustWarp: Options.Warp == InputWarp.Learned, new(Options.Starts, Options.Seed, Options.StartShare));

    private Feature FeaturesWithoutSolver => Compatibility.FeaturesOf(Data, Options with { Solver = SolverKind.Auto })
        | Compatibility.FeatureOf(Gradients?.Method);

    /// <summary>A subset keeps that of all the data, for which its estimates are meant.</summary>
    private Lazy<double> SmallestScale { get; init; }

    private SolverChoice Choice => new(Options, FeaturesWithoutSolver);

    /// <summary>For a new fit, by default in the box around the data.</summary>
    public static Training Create(Observations data, FitOptions options, NoiseModel noise, InputBox? box = null)
    {
        var design = new DesignPoints(box ?? InputBox.Around(data), data.Coordinates());
        return new(data, options, design, noise, GradientChoice.For(data, design, options), options.ToFamilies(), options.Solver);
    }

    public Training With(NoiseModel noise) =>
        this with { Noise = noise, Problem = Assemble(Problem.Design, Problem.Trend, noise, Gradients) };

    public Training With(GradientUse gradients) =>
        this with { Gradients = gradients, Problem = Assemble(Problem.Design, Problem.Trend, Noise, gradients) };

    /// <summary>The same design and trend, with other responses and noise.</summary>
    public Problem ProblemOf(ObservedValues observed, NoiseCovariance noise, bool isRestricted) =>
        new(Problem.Design, Problem.Pattern, Problem.Trend, observed, noise, Families[0], isRestricted);

    /// <summary>For a quicker search: one family, and fewer starts.</summary>
    public Training Narrowed(InputWarp warp, int mostStarts) => this with
    {
        Families = Families[..1],
        Options = Options with { Correlation = Families[0].Name, Warp = warp, Starts = Math.Min(Options.Starts, mostStarts) },
    };

    /// <summary>Some design points, given in ascending order.</summary>
    public Training Subset(int[] chosen, SolverKind solver, RunContext context)
    {
        Observations Of(Observations all) => all.With(chosen.Select(point => all.Points[point]));
        Observations data = Of(Data);
        var design = new DesignPoints(Problem.Box, data.Coordinates());
        return new(data, Options, design, Noise.On(Of(Noise.Data), context), Gradients, Families, solver)
        {
            SmallestScale = SmallestScale,
        };
    }

    /// <summary>A seeded random subset, by default with the solver that suits it. A local model gets blocks.</summary>
    public Training Sample(int size, RunContext context, SolverKind solver = SolverKind.Auto)
    {
        int[] order = new RandomStream(Options.Seed, stream: 1).Permutation(Data.Count);
        size = Math.Max(size, 4 * Problem.TrendCount);
        return IsLocal
            ? Subset(Blocks.Choose(this, order, size), Solver.Kind == SolverKind.Sparse ? Solver.Kind : SolverKind.Auto, context)
            : Subset([.. order.Take(size).Order()], solver, context);
    }

    /// <summary>The solver for a changed problem: this one if it can take that, and else the automatic one.</summary>
    public Solver SolverFor(Problem changed) =>
        Solver.Obstacle(changed) is null ? Solver : Choice.For(changed, [changed.Covariance], SolverKind.Auto).Solver;

    /// <summary>With more runs, in the same box. It keeps its solver, unless that was chosen and cannot take them.</summary>
    public Training Update(Observations data, Covariance[] families, RunContext context)
    {
        NoiseModel noise = Noise.Update(Link.ToModelled(data), context);
        var design = new DesignPoints(Problem.Box, data.Coordinates());
        SolverKind solver = Solver.Kind;
        if (Options.Solver == SolverKind.Auto)
        {
            Problem grown = Assemble(design, new TrendModel(data, design.Box, Options.ToTrend()), noise, Gradients);
            solver = SolverFor(grown.With(families[0], isWarped: false)).Kind;
        }
        return new(data, Options, design, noise, Gradients, families, solver);
    }

    private Problem Assemble(DesignPoints design, TrendModel trend, NoiseModel noise, GradientUse? gradients)
    {
        // While the noise's scale is free, its variance is not known, and neither is the bias that it brings.
        double Response(PointRuns point, int i) =>
            Link.Unbiased(point.Summary.Mean, noise.ScaleRange is null ? noise.Diagonal[i] : 0);
        var observed = new ObservedValues([.. noise.Data.Points.Select(Response)], noise.Data, Link.LogJacobian(noise.Data));
        var pattern = ObservationPattern.For(design, gradients);
        GradientNoise? ofGradients = gradients is null ? null : new(noise, Options.Noise);
        var covariance = new NoiseCovariance(noise.Diagonal, noise.Covariance, ofGradients is null ? null : ofGradients.Block);
        return new(design, pattern, trend, observed, covariance, Families[0], Options.Reml);
    }

    public int[] WarpableInputs()
    {
        bool isAutomatic = Options.Warp == InputWarp.Auto;

        // A warp would move the zeros of a support that had to be bounded.
        bool isFree = Options is { Theta: null, Warps: null } && SmallestScale.Value == 0;
        bool isWanted = isAutomatic ? isFree : Options.Warp == InputWarp.Learned;
        if (!isWanted || Families.Any(family => family.HasEnds) || !(MeansVary || Gradients is not null))
            return [];

        // A warp keeps both ends in place, so it does nothing to an input with two levels. With three it only moves the middle
        // one, and no data bears out its curve between them, so it must be asked for.
        InputBox box = Problem.Box;
        IEnumerable<double> Inner(int input) =>
            Problem.Design.Column(input).Where(value => value > box.Lower[input] && value < box.Upper[input]).Distinct();
        return [.. Enumerable.Range(0, box.Inputs).Where(input => Inner(input).Skip(isAutomatic ? 1 : 0).Any())];
    }
}
