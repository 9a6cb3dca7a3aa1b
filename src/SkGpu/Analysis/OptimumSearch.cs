using SkGpu.Designs;
using SkGpu.Fitting;
using SkGpu.Numerics;

namespace SkGpu.Analysis;

/// <summary>Screens the whole region in one batch, then descends from the best few points that lie apart.</summary>
internal sealed class OptimumSearch
{
    private const int LinePoints = 201;

    private readonly DecisionProblem problem;
    private readonly FeasibleRegion region;
    private readonly IOutput objective;
    private readonly double sign;
    private readonly Landscape landscape;
    private readonly Screening screening;

    /// <param name="models">One for each output.</param>
    /// <param name="objective">The place of the one to optimise.</param>
    /// <param name="options">The direction, the region and the constraints.</param>
    /// <param name="context">Gives the device.</param>
    public OptimumSearch(IReadOnlyList<Metamodel> models, int objective, OptimizeOptions options, RunContext context)
        : this(new(models, objective, options, context), objective, options.Maximize)
    {
    }

    public OptimumSearch(DecisionProblem problem, int objective, bool maximize)
    {
        (this.problem, this.objective) = (problem, problem.Outputs[objective]);
        (region, sign) = (problem.Region.Feasible, maximize ? -1 : 1);
        (double[][] candidates, bool areAll) = problem.Candidates();
        var margins = new LimitMargins(problem, candidates);
        Merit[] Assess(IReadOnlyList<double[]> points) =>
            [.. this.objective.Means(points, problem.Context)
                .Zip(margins.At(points), (mean, own) => new Merit(sign * mean, own))];
        Merit[] merits = Assess(candidates);
        screening = new(region, candidates, merits, areAll);
        landscape = new(Assess, Landscape.SpreadOf(Array.ConvertAll(merits, merit => merit.Cost)),
            problem.Constraints.Length > 0 ? null : points => this.objective.Lowest(points, sign, problem.Context));
    }

    /// <summary>How many descents are made. Outputs that are slow to predict ask for fewer.</summary>
    public int Starts { get; init; } = 16;

    public Optimum Run()
    {
        double[][] finalists = Finalists();
        double[] best = landscape.Best(finalists);
        double[][] rivals = [.. finalists, .. Alternatives.To(best, region, landscape, screening)];

        // A search that holds another level or count may have found a better valley.
        double[] better = landscape.Best([best, .. rivals]);
        if (better == best)
            return Answer(best, rivals);
        best = new LocalDescent(region, landscape).From(better);
        return Answer(best, [.. rivals, .. Alternatives.To(best, region, landscape, screening)]);
    }

    /// <summary>The answer for a setting that was chosen otherwise, as a study's is. A runner-up may then seem better.</summary>
    public Optimum At(double[] chosen) =>
        Answer(chosen, [.. Finalists(), .. Alternatives.To(chosen, region, landscape, screening)]);

    private double[][] Finalists()
    {
        if (screening.IsComplete)
            return [screening.Points[0]];
        List<double[]> starts = screening.Starts(Starts);
        var descent = new LocalDescent(region, landscape);
        return [.. starts.Select((start, done) =>
        {
            problem.Context.Report((double)done / starts.Count);
            return descent.From(start);
        })];
    }

    private Optimum Answer(double[] best, double[][] rivals)
    {
        Setting setting = problem.Describe([best])[0];
        Goal goal = sign < 0 ? Goal.Maximize(objective.Name) : Goal.Minimize(objective.Name);
        RunnerUp[] runnersUp = setting.IsFeasible ? new RunnersUp(problem, objective, sign).Among(rivals, best) : [];
        double[][] judged = setting.IsFeasible ? [.. rivals, .. Thinned(), .. Lines(best)] : [];
        InputRange[] contenders = Contenders(best, setting[objective.Name].Prediction.Mean, judged);
        return new(problem, goal, setting, runnersUp, contenders, [.. Warnings(best, setting), .. problem.Warnings]);
    }

    /// <summary>A large model judges only the best candidates, and an even sample of the rest.</summary>
    private IEnumerable<double[]> Thinned()
    {
        int most = problem.AffordableMses;
        return screening.Points.Where((_, rank) => rank < most || rank % (screening.Points.Length / most) == 0);
    }

    private IEnumerable<double[]> Lines(double[] best)
    {
        int levels = Math.Clamp(problem.Screened / 4 / best.Length, 9, LinePoints);
        return Enumerable.Range(0, best.Length)
            .SelectMany(input => problem.Region.Levels(input, levels).Select(value => region.With(best, input, value)))
            .OfType<double[]>();
    }

    private InputRange[] Contenders(double[] best, double bestMean, double[][] judged)
    {
        bool Reaches(Prediction at) =>
            sign * ChanceConstraint.ValueAt(objective.Link, at, -sign * problem.Quantile) <= sign * bestMean;
        double[][] reaching = [.. judged.Zip(objective.Predict(judged, problem.Context)).Where(pair => Reaches(pair.Second))
            .Select(pair => pair.First)];
        double[] feasibility = problem.Feasibility(reaching, NormalBox.Rough);
        double[][] close = [best, .. reaching.Where((_, i) => feasibility[i] >= problem.RuledOut)];
        return [.. problem.Region.Ranges.Select((range, input) => Span(range, Array.ConvertAll(close, point => point[input])))];
    }

    private static InputRange Span(InputRange range, double[] values) => range.Choices.Count > 0
        ? InputRange.Among(range.Name, range.Kind, [.. values.Distinct()])
        : new(range.Name, values.Min(), values.Max(), range.Kind);

    private IEnumerable<ModelWarning> Warnings(double[] best, Setting setting)
    {
        if (!setting.IsFeasible)
            yield return problem.Infeasible(setting);
        if (setting.IsAwayFromData)
        {
            yield return new(WarningKind.Extrapolation,
                $"The best setting lies {DataSupport.Describe(problem.Place(best))}, so it is an extrapolation. " +
                $"Simulate there before you rely on it, or rule it out (--subject-to, --bounds).{BestSimulated()}");
        }
        else if (problem.IsUninformed(best))
        {
            yield return new(WarningKind.ReversionToMean,
                "No design point is near the best setting, so its prediction is little more than the trend. Simulate there.");
        }
    }

    private string BestSimulated()
    {
        double[][] simulated = [.. problem.Simulated];
        if (simulated.Length == 0)
            return "";
        double[] best = landscape.Best(simulated);
        Merit merit = landscape.Assess([best])[0];
        string value = Readable.Number(sign * merit.Cost);
        return merit.IsFeasible
            ? $" The best that was simulated is {problem.Name(best)}, where {objective.Name} is {value}."
            : "";
    }
}
