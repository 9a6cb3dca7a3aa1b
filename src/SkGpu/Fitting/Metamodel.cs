using SkGpu.Data;
using SkGpu.Estimation;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;
using static System.FormattableString;

namespace SkGpu.Fitting;

/// <summary>
/// What a fit leaves: the data, its noise, and a surface. Where the surface has several members, the parameters and the posterior
/// are those of the leading one. Immutable and thread-safe.
/// </summary>
internal abstract record Metamodel
{
    // A τ² below this share of the means' variance is no surface at all.
    private const double Negligible = 1e-3;

    private const double LargestTolerance = 0.5;

    protected Metamodel(Training training, Hyperparameters parameters, Posterior posterior, FitRecord record, RunContext context)
    {
        (Training, Parameters, Posterior, Record) = (training, parameters, posterior, record);
        LogLikelihood = Problem.InUserUnits(Problem.LogLikelihood(posterior.Terms, posterior.Row.Variance));
        Beta = Problem.Trend.ToUserUnits(posterior.TrendWeights, Problem.Offset);
        (Data, Options, Coding) = (training.Data, training.Options, new(training.Data));
        DataBox = InputBox.Around(Data);
        Home = context.Detached;
    }

    /// <summary>A model of some data, from one of its coordinates.</summary>
    protected Metamodel(Metamodel inner, Observations data, FitOptions options, InputCoding coding)
        : this(inner.Training, inner.Parameters, inner.Posterior, inner.Record, inner.Home) =>
        (Data, Options, Coding, DataBox) = (data, options, coding, InputBox.Around(data));

    /// <summary>As the user gave it.</summary>
    public Observations Data { get; }

    /// <summary>
    /// All that the fit was given, in the form that an update takes. It may hold more than this model's own data.
    /// </summary>
    public virtual Observations Runs => Data;

    /// <summary>Every setting whose runs inform the model, with the inputs of <see cref="Data"/>. They span its region.</summary>
    public virtual Observations Sites => Data;

    /// <inheritdoc cref="Data"/>
    public FitOptions Options { get; }

    /// <summary>
    /// From a user's point to the coordinates, in which <see cref="Training"/>, <see cref="Parameters"/>, the problem and the
    /// posteriors are. Surfaces and the noise take users' points.
    /// </summary>
    public InputCoding Coding { get; }

    /// <summary>The ordinary model that this one rests on, with the coordinates as its inputs.</summary>
    public virtual Metamodel InCoordinates => this;

    /// <summary>Gives the data, the options and the solver.</summary>
    public Training Training { get; }

    public Hyperparameters Parameters { get; }

    public FitRecord Record { get; protected init; }

    public Posterior Posterior { get; }

    /// <summary>On the modelled scale.</summary>
    public abstract IJointSurface Latent { get; }

    /// <summary><see cref="Latent"/>, before its mean is held within the response's range.</summary>
    public virtual IJointSurface Unbounded => Latent;

    /// <summary>Where it is set, <see cref="Surface"/> predicts large batches within its tolerance.</summary>
    public Approximator? Approximator { get; private init; }

    /// <summary>What <see cref="Latent"/> mixes, the leading one first.</summary>
    public abstract IReadOnlyList<FittedMember> Members { get; }

    /// <summary>Whether <see cref="Latent"/> follows from the members' posteriors alone.</summary>
    public virtual bool IsMixture => true;

    public virtual Feature Features => Training.Features | Compatibility.When(Noise.Kind == SkGpu.Noise.None, Feature.NoNoise);

    /// <summary>From the modelled scale to the response's.</summary>
    public abstract Link Link { get; }

    public abstract INoise Noise { get; }

    /// <summary>What was observed at each design point, on the modelled scale.</summary>
    public abstract double[] Responses { get; }

    /// <summary>Which parameters a refit of the leading member moves, and their priors.</summary>
    public abstract Freedom RefitFreedom { get; }

    /// <summary>On the response's scale.</summary>
    public ResponseSurface Surface =>
        new(Latent, Link, DataBox, IsFlat, Approximator);

    /// <summary>What a tolerance is measured from, and what its points cost.</summary>
    public virtual ExactSurface Exact => new(Unbounded, Link, DataBox, Coding, Data.Coordinates(), Members.Count, HasLinearMean,
        Members.All(member => member.Posterior.IsContinuous), Posterior.Operations, Reaches);

    /// <summary>Whether the surface hardly varies around its trend.</summary>
    public virtual bool IsFlat => !(Parameters.Tau2 > Problem.ToTau2(Negligible));

    public double LogLikelihood { get; }

    public double[] Beta { get; }

    /// <summary>Around today's data. The problem's box, which anchors the warps, stays that of the fit.</summary>
    public InputBox DataBox { get; protected init; }

    /// <summary>The threads that the model was made with, for calls that name no device.</summary>
    public RunContext Home { get; }

    public Problem Problem => Posterior.Problem;

    public MemberSurface Leader => Members[0].Surface;

    /// <summary>The scale of τ² and β, for the user. Null where it is the response's own.</summary>
    public string? ScaleName => Leader.Link.IsLinear ? Link.ScaleName : Names.Of(Leader.Link.Kind);

    /// <summary>Whether the mean is linear in every member's surface, and so needs no MSE.</summary>
    public virtual bool HasLinearMean => Link.IsLinear && Members.All(member => member.Surface.Link.IsLinear);

    public int WarpedInputs => Parameters.Bends?.Count(bend => bend != 0) ?? 0;

    /// <summary>Whether the fit was told that there is no noise.</summary>
    public bool IsToldNoNoise => Training.Options.Noise == SkGpu.Noise.None;

    /// <summary>Whether it found none by itself.</summary>
    public bool ChoseNoNoise => Noise.Kind == SkGpu.Noise.None && !IsToldNoNoise;

    /// <summary>
    /// For an input that is a number, the distance at which the leading member's correlation halves; on a log scale, the ratio.
    /// Null where it is endless beside the data.
    /// </summary>
    public double? Reach(int input)
    {
        int place = Coding.ByInput[input][0];
        double reach = Problem.Covariance.Reach(place, Parameters.Theta[place], Parameters.Shape ?? 0);
        bool isLog = Data.InputKinds[input].IsLog;
        return reach > 1000 * Problem.Box.Widths[place] || (isLog && reach > 100) ? null : isLog ? Math.Exp(reach) : reach;
    }

    /// <summary>Why this model cannot serve a use, or null.</summary>
    public string? Obstacle(Feature use) => Compatibility.Obstacle(Features | use);

    public Metamodel WithWarnings(ModelWarning[] warnings) => this with { Record = Record with { Warnings = warnings } };

    /// <summary>The same model, for one job of about so many points. A tolerance of zero makes it exact again.</summary>
    public Metamodel WithTolerance(double tolerance, long points)
    {
        if (!(tolerance is >= 0 and <= LargestTolerance))
        {
            throw new BadInputException(
                Invariant($"The tolerance is {tolerance}; it must be from 0 to {LargestTolerance}, such as 0.02."));
        }
        if (points < 0)
            throw new BadInputException(Invariant($"The job has {points} points. Give 0 where their number is not known."));
        return this with { Approximator = tolerance == 0 ? null : new(Exact, new(tolerance), points) };
    }

    /// <summary>The same parameters on data that holds this model's. It takes no search.</summary>
    public virtual Metamodel Update(Observations data, RunContext context)
    {
        FitOptions options = Options;
        Require.NoObstacle(LinkChoice.Obstacle(data, options.LowerBound, options.UpperBound));
        if (!Fitter.GetsMembers(Data, options) && Fitter.GetsMembers(data, options))
            return Fitter.FitAgain(data, options, "The model had seen no two means that differ", context);
        Metamodel model = Recondition(data, context);
        if (Training.Solver.IsApproximate(Problem) || !model.Training.Solver.IsApproximate(model.Problem))
            return model;
        var approximate = new ModelWarning(WarningKind.Data,
            $"The model was exact, with the {Names.Of(Training.Solver.Kind)} solver. With the new runs it is an approximation: " +
            $"{model.Posterior.Approximation}. For an exact one, fit all the runs with --solver dense.");
        return model.WithWarnings([.. model.Record.Warnings, approximate]);
    }

    /// <summary><see cref="Update"/>, without its warning.</summary>
    public abstract Metamodel Recondition(Observations data, RunContext context);

    /// <summary>How far the leading member's response at a design point moves when the mean of the runs there does.</summary>
    public abstract double ResponseChange(int point, double change);

    /// <summary>
    /// Each design point's mean from the others of its own regime, so that one beside a jump does not seem out of line.
    /// Null for a model without regimes.
    /// </summary>
    public virtual double[]? LeftOutWithinRegimes(RunContext context) => null;

    /// <summary>V(x), on the modelled scale.</summary>
    public double[] ModelledNoise(double[] points, RunContext context)
    {
        var variances = new double[points.Length / Data.InputCount];
        if (variances.Length > 0)
            Noise.Variances(points, variances, context);
        return variances;
    }

    /// <summary>V(x), on the scale of the leading member's own surface.</summary>
    public double[] LeadersNoise(double[] points, RunContext context) => Leader.Link.IsLinear
        ? ModelledNoise(points, context)
        : [.. ModelledNoise(points, context).Zip(Leader.Linearise(points, context).Stretch,
            (variance, stretch) => variance / Math.Max(stretch * stretch, 1e-100))];

    /// <summary>The variance of one replication at each point, on the response's scale.</summary>
    public void NoiseVariances(ReadOnlySpan<double> points, Span<double> variances, RunContext context)
    {
        Surface.CheckPoints(points, variances.Length);
        if (Link.IsLinear)
        {
            Noise.Variances(points, variances, context);
            return;
        }
        var mean = new double[variances.Length];
        WithTolerance(0, 0).Surface.Predict(points, mean, default, context);
        NoiseVariances(points, mean, variances, context);
    }

    /// <summary>The same at points whose means have been predicted.</summary>
    public void NoiseVariances(ReadOnlySpan<double> points, ReadOnlySpan<double> mean, Span<double> variances, RunContext context)
    {
        Noise.Variances(points, mean, variances, context);
        if (Link.IsLinear)
            return;

        // A variance by likelihood is that of single runs on the modelled scale. One from replications is that of their mean
        // there, times their number, and a mean's noise is small enough to be carried over by the link's derivative.
        for (int i = 0; i < mean.Length; i++)
        {
            double derivative = Link.Derivative(mean[i]);
            variances[i] = Noise.IsByLikelihood
                ? Link.ResponseVariance(mean[i], variances[i])
                : derivative * derivative * variances[i];
        }
        PointChecks.RequireFinite(variances, points, Data.InputNames);
    }

    /// <summary>The log-likelihood at each of some rows of θ, with all else as fitted.</summary>
    public virtual double[] LogLikelihoods(double[] theta, RunContext context)
    {
        var given = new GivenParameters(null, Parameters.Tau2, Parameters.Shape, Parameters.Bends);
        var values = new double[theta.Length / Problem.Inputs];
        new ProfileLikelihood(Problem, Training.Solver, new(given, null, false)).Evaluate(theta, [], values, [], context);
        return values;
    }

    /// <summary>The mean on a grid, where that factors by axis; else null.</summary>
    public virtual MixedGrid? Grid(double[][] axes, int[] inputs, ComputeDevice device) => device.MayUseHost && HasLinearMean
        ? MixedGrid.For([.. Members.Select(member => (member.Posterior, member.Surface.Weight))], Link, axes, inputs, device.Host)
        : null;

    /// <summary>How many reaches apart two values of an input are, for the member that changes fastest there.</summary>
    public virtual double Reaches(int input, double from, double to) => Members.Max(member => Coding.ByInput[input].Sum(place =>
        member.Posterior.Reaches(place, Coding.Coordinates[place].At(from), Coding.Coordinates[place].At(to))));
}

/// <summary>A member of a model, conditioned on the data.</summary>
internal sealed record FittedMember(Posterior Posterior, MemberSurface Surface)
{
    public FittedMember(Posterior posterior, MemberLink link, double weight)
        : this(posterior, new MemberSurface(new SingleSurface(posterior), link, weight))
    {
    }
}
