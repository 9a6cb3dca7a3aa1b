using SkGpu.Numerics;
using SkGpu.Solvers;
using SkGpu.Structure;
using SkGpu.Surfaces;

namespace SkGpu.Fitting;

/// <summary>What the other responses of the same runs say of a response's noise, at each of its design points.</summary>
/// <param name="Controls">What is taken off the point's mean: chiefly Σ γ·y over the others, averaged over its runs.</param>
/// <param name="Gains">For each of the others that counts, the average γ.</param>
/// <param name="Leftover">The share of the noise's variance that they leave unexplained.</param>
internal sealed record SharedNoise(double[] Controls, Dictionary<int, double[]> Gains, double[] Leftover)
{
    public static SharedNoise None(int count) => new(new double[count], [], [.. Enumerable.Repeat(1.0, count)]);
}

/// <summary>An output with its separate model, beside the outputs that it may draw on. For one thread.</summary>
internal sealed class Borrower(Metamodel plain, IOutputs sources, SharedNoise shared, RunContext context)
{
    // However closely the responses follow their sources, the discrepancy is scaled by this share of their spread.
    private const double LeastSpread = 0.03;

    // Beside a plane, the rest of the discrepancy is scaled by this share.
    private const double SpreadBesidePlane = 0.015;

    // A source's covariances are known at best to this share of its prior variance: the jitter that its factor may have needed.
    private const double LeastRounding = 1e-10;

    private readonly double[] design = plain.Data.Coordinates();
    private readonly Dictionary<int, SourceAtDesign> known = [];
    private double[]? inherited;

    public Metamodel Plain => plain;

    public IOutputs Sources => sources;

    public RunContext Context => context;

    /// <summary>
    /// Where the sources are rougher levels, the noise of the one below. A few single runs cannot show their own.
    /// </summary>
    public INoise? NoiseBelow { get; init; }

    public bool SharesNoise => shared.Gains.Count > 0;

    /// <summary>The standard deviation of the design points' means.</summary>
    public double Spread { get; } = Math.Sqrt(Vectors.Moments(plain.Responses).Variance);

    public SourceAtDesign At(int source)
    {
        if (known.TryGetValue(source, out SourceAtDesign? found))
            return found;
        double[] mean = sources.Predict(source, design, context.OnHost).Mean;
        double[] covariance = sources.Covariances(source, design, source, design, context.OnHost);
        double[] gains = shared.Gains.GetValueOrDefault(source) ?? new double[mean.Length];
        double rounding = Math.Max(LeastRounding * sources.PriorVariance(source), 2 * Flaws(covariance, mean.Length));
        return known[source] = new(mean, covariance, gains, rounding);
    }

    /// <summary>With the sources of some forms, and those that share its noise.</summary>
    public RelatedRuns Runs(params IEnumerable<RelationForm> forms)
    {
        double[] responses = [.. plain.Responses];
        Vectors.AddScaled(responses, -1, shared.Controls);
        foreach (int source in shared.Gains.Keys.Order())
            Vectors.AddProducts(responses, 1, At(source).Gains, At(source).Mean);
        IEnumerable<int> used = forms.SelectMany(form => form.Loadings).Select(loading => loading.Source)
            .Union(shared.Gains.Keys);
        return new(plain.Training.Problem.Design, responses, used.ToDictionary(source => source, At));
    }

    /// <summary>The variance of the noise in each response, before any scale.</summary>
    public double[] Noise(bool isInherited)
    {
        if (!isInherited)
            return [.. plain.Noise.Diagonal.Zip(shared.Leftover, (variance, share) => variance * share)];
        if (inherited is null)
            NoiseBelow!.Variances(design, inherited = new double[plain.Data.Count], context.OnHost);
        return [.. inherited.Zip(plain.Data.Points, (variance, point) => variance / point.Summary.Replications)];
    }

    /// <summary>A form's problem. It is scaled by what the sources leave, which the discrepancy's priors then refer to.</summary>
    public (Problem Problem, RelatedSolver Solver) Setup(RelationForm form)
    {
        RelatedRuns runs = Runs(form);
        double[] rest = runs.Without(form, loading => loading.Factor), responses = runs.Without(form, loading => loading.Centre);
        double level = rest.Average(), freedom = Math.Max(runs.Count - 1 - form.Loadings.Length, 1);
        double squares = rest.Zip(runs.Sizes(form), (value, size) => Math.Pow((value - level) / size, 2)).Sum();
        double spread = form.Slope > 0 ? SpreadBesidePlane * Spread
            : double.Hypot(Math.Sqrt(squares / freedom), LeastSpread * Spread);
        var observed = new ObservedValues(responses, plain.Training.Data, 0) { Typical = (responses.Average(), spread) };
        Problem problem = plain.Training.ProblemOf(observed, new(Noise(form.InheritsNoise)), isRestricted: true);
        return (problem, new(problem, runs, form));
    }

    public RelatedOutputs Condition(RelatedDraw[] draws)
    {
        Dictionary<RelationForm, (Problem Problem, RelatedSolver Solver)> forms =
            draws.Select(draw => draw.Form).Distinct().ToDictionary(form => form, Setup);
        (RelatedPosterior, double) Conditioned(RelatedDraw draw)
        {
            Problem problem = forms[draw.Form].Problem.With(draw.Parameters);
            ParameterRow row = draw.Parameters.ToRow(problem).With(Parameter.NoiseScale, draw.NoiseScale);
            return (new(forms[draw.Form].Solver, problem, row, context), draw.Weight);
        }
        return new(new(sources, Runs(forms.Keys), design, plain.Coding), Array.ConvertAll(draws, Conditioned));
    }

    /// <summary>
    /// About the norm of what rounding has added to a covariance matrix, judged by its asymmetry and its negative variances.
    /// </summary>
    private static double Flaws(double[] covariance, int count)
    {
        double Asymmetry(int row) =>
            Enumerable.Range(0, count).Sum(at => Math.Abs(covariance[row * count + at] - covariance[at * count + row]));
        double negative = Enumerable.Range(0, count).Sum(row => Math.Max(-covariance[row * count + row], 0));
        return negative + Enumerable.Range(0, count).Max(Asymmetry);
    }
}
