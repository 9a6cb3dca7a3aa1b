using static System.FormattableString;

namespace SkGpu;

/// <summary>What a <see cref="Study"/> explores, what it may spend, and what it aims at.</summary>
public sealed record StudyOptions
{
    private const int MostJobs = 1024, MostPilotPoints = 100_000;

    /// <summary>The inputs, in the order that the simulator takes them.</summary>
    public required IReadOnlyList<InputRange> Region { get; init; }

    /// <summary>The most runs to make, with those in the log and those that fail.</summary>
    public required int Budget { get; init; }

    /// <summary>The names of the inputs that must sum to one.</summary>
    public IReadOnlyList<string> Mixture { get; init; } = [];

    /// <summary>A CSV file that gets each run as it ends. If it exists, the study goes on from it.</summary>
    public string? LogPath { get; init; }

    /// <summary>
    /// Whether to begin by making the log's failed runs again, with their seeds, if they lie in the region. Each takes the place
    /// of its failure, and so costs none of the budget.
    /// </summary>
    public bool RetryFailed { get; init; }

    /// <summary>The name of the simulator's output. By default the log's, or else "response".</summary>
    public string? ResponseName { get; init; }

    /// <summary>
    /// For <see cref="Study.RunVector"/>, in place of <see cref="ResponseName"/>: the names of the simulator's outputs, in the
    /// order that it returns them. Each gets a model, and the first is the objective.
    /// </summary>
    public IReadOnlyList<string> Responses { get; init; } = [];

    /// <summary>
    /// Whether the <see cref="Responses"/> are fitted jointly. A run may then leave some of them out, by returning NaN.
    /// </summary>
    public bool Joint { get; init; }

    /// <summary>Whether the j-th run at every setting gets the same seed. The models then allow for the shared noise.</summary>
    public bool CommonRandomNumbers { get; init; }

    /// <summary>
    /// For <see cref="Study.RunVector"/>: a name for the first response's derivative by each input, in order, or null for an
    /// input that has none. The simulator returns the named ones after the responses.
    /// </summary>
    public IReadOnlyList<string?>? Gradients { get; init; }

    /// <summary>
    /// Limits on linear forms of the inputs, which every run meets; and on the means of responses, which the answer meets.
    /// </summary>
    public IReadOnlyList<Constraint> Constraints { get; init; } = [];

    /// <inheritdoc cref="PlanningOptions.Confidence"/>
    public double Confidence { get; init; } = Constraint.DefaultConfidence;

    /// <summary>How the points after the pilot are chosen, with the default of <see cref="NextOptions.Criterion"/>.</summary>
    public Criterion Criterion
    {
        get => StatedCriterion ?? default;
        init => StatedCriterion = value;
    }

    /// <inheritdoc cref="NextOptions.Goals"/>
    public IReadOnlyList<Goal> Goals { get; init; } = [];

    /// <inheritdoc cref="NextOptions.Threshold"/>
    public Threshold? Threshold { get; init; }

    /// <summary>Whether expected improvement looks for the largest response, and not the smallest.</summary>
    public bool Maximize { get; init; }

    /// <summary>Ends the study once <see cref="StudyResult.Error"/> is at most this after two rounds in a row.</summary>
    public double? TargetError { get; init; }

    /// <summary>
    /// The points of the first, space-filling round. By default ten for each input, within a third of the budget.
    /// </summary>
    public int? PilotPoints { get; init; }

    /// <summary>The runs at each chosen point. By default from 2 to 10 at first, and more as the study grows.</summary>
    public int? Replications { get; init; }

    /// <summary>The points of each later round. By default enough to add a tenth to the runs, and at least four.</summary>
    public int? BatchPoints { get; init; }

    /// <summary>How many runs go on at once, each on a thread of its own. It does not change the results.</summary>
    public int Jobs { get; init; } = 1;

    /// <summary>
    /// After this a run is cancelled, and counts as failed. By default, once a run has succeeded:
    /// a hundred times as long as the slowest that has, and at least ten minutes.
    /// </summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>How the model is fitted after each round.</summary>
    public FitOptions Fit { get; init; } = new();

    /// <summary>Gives the design, and each run's seed.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>The first response's name, if it is given.</summary>
    internal string? FirstResponse => Responses.Count > 0 ? Responses[0] : ResponseName;

    internal Criterion? StatedCriterion { get; init; }

    /// <summary>The region and the aim, for choosing a round.</summary>
    internal NextOptions Choices => new()
    {
        Region = Region,
        Mixture = Mixture,
        Constraints = Constraints,
        Confidence = Confidence,
        StatedCriterion = StatedCriterion,
        Goals = Goals,
        Threshold = Threshold,
        Maximize = Maximize,
    };

    internal void Check()
    {
        if (ResponseName is not null && ResponseName != FirstResponse)
            throw new BadInputException($"Give {nameof(ResponseName)} or {nameof(Responses)}, not both.");
        var names = new HashSet<string>(Region.Select(range => range.Name));
        if (Responses.Any(string.IsNullOrWhiteSpace))
            throw new BadInputException("Each response needs a name.");
        if (Responses.FirstOrDefault(name => !names.Add(name)) is { } repeated)
            throw new BadInputException($"There would be two columns called '{repeated}'. Give that response another name.");
        if (Joint && Responses.Count < 2)
            throw new BadInputException("--joint needs two or more responses. Name them, as in --response cost,wait.");
        if (CommonRandomNumbers && Replications == 1)
            throw new BadInputException("Common random numbers need replications. Give each point at least two.");
        foreach ((string what, int? count, int most) in new[]
        {
            ("budget", Budget, int.MaxValue), ("number of jobs", Jobs, MostJobs),
            ("number of pilot points", PilotPoints, MostPilotPoints),
        })
        {
            if (count < 1 || count > most)
                throw new BadInputException(Invariant($"The {what} is {count}; it must be from 1 to {most:N0}."));
        }
        Planning.Proposer.Check(new() { Points = BatchPoints ?? 1, Replications = Replications });
        if (TargetError is { } target)
            Require.Positive(target, "The target error");
        if (Timeout is { } timeout)
            Require.Positive(timeout.TotalSeconds, "The timeout");
    }
}
