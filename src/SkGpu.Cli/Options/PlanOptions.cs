using System.CommandLine;

namespace SkGpu.Cli.Options;

/// <summary>
/// What the commands that plan runs from a model share: the model, the region, the candidates, and the table of runs.
/// </summary>
internal sealed class PlanOptions(Verb verb)
{
    /// <summary>The columns for a point's total of replications, and for those of them that are still to be made.</summary>
    public const string Total = "replications", Additional = "additional";

    private const int MostCandidates = 1_000_000;

    private readonly ModelSource source = new(verb);
    private readonly StudyBounds bounds = new(verb);
    private readonly ConstraintOptions constraints = new(verb);
    private readonly Option<string> candidates = verb.Value<string>("--candidates", "FILE",
        "A table of the points to choose from. Default: anywhere within the bounds.");

    public DataOptions Data => source.Data;

    /// <summary>Inputs, totals, additional runs and any more columns.</summary>
    /// <remarks>The points have the inputs of the model's runs, and so any level of fidelity.</remarks>
    public static void WriteTable(Job job, KrigingModel model, IReadOnlyList<AllocatedPoint> points,
        params (string Name, Array Values)[] more)
    {
        Observations runs = model.Metamodel.Runs;
        (string Name, Array Values)[] results =
        [
            (Total, points.Select(point => (double)point.Replications).ToArray()),
            (Additional, points.Select(point => (double)point.Additional).ToArray()), .. more,
        ];
        if (runs.InputNames.FirstOrDefault(name => results.Any(result => result.Name == name)) is { } taken)
        {
            throw new BadInputException(
                $"The input '{taken}' has the name of a column of the plan. Rename it in the data, and fit again.");
        }

        job.WriteTable([.. PointOptions.Columns(runs, [.. points.Select(point => point.Inputs.ToArray())]), .. results]);
    }

    /// <summary>
    /// Loads the models, and completes the options with the region, the constraints, the candidates and the seed.
    /// </summary>
    public (ModelSet Models, KrigingModel Model, T Options) Load<T>(Job job, T options, string[]? named = null)
        where T : PlanningOptions
    {
        string? path = job.Get(candidates);
        job.CheckTable(source.Path(job), path);
        options = options with { Constraints = constraints.Parse(job), Confidence = constraints.Confidence(job) };
        ModelSet models = source.LoadSet(job, named);
        KrigingModel model = source.Objective(job, models, options.Constraints, named?[0]);
        return (models, model, options with
        {
            Region = bounds.Parse(job, model.Data),
            Candidates = path is null ? null : PointOptions.ReadCandidates(job, path, model, Data.Format(job), MostCandidates),
            Seed = job.Seed,
        });
    }
}
