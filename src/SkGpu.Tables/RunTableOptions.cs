namespace SkGpu.Tables;

/// <summary>Which columns of a table of runs mean what. Names match whatever their letter case and stray spaces.</summary>
public sealed record RunTableOptions
{
    internal const string SpreadAndCount =
        "--replications goes together with --variance or --std-dev. If only standard errors are known, give --std-error.";

    /// <summary>The simulation's outputs. By default, the last numeric column that is no counter or factor.</summary>
    public IReadOnlyList<string>? Responses { get; init; }

    /// <summary>
    /// Whether to keep which values of the <see cref="Responses"/> came from the same run, as <see cref="RunTableResult.Joint"/>.
    /// There must be two or more. A response may then be missing from any run, and NaN counts as missing.
    /// </summary>
    public bool Joint { get; init; }

    /// <summary>
    /// By default, the other numeric and true/false columns that vary, less counters and other outputs. A text column that is
    /// named here is a category.
    /// </summary>
    public IReadOnlyList<string>? Inputs { get; init; }

    /// <summary>
    /// Whether to work out the inputs' kinds, as the command does. A text column with a few repeated levels then becomes an
    /// input, a category; true and false are <see cref="InputKind.Boolean"/>, and counts are <see cref="InputKind.Integer"/>.
    /// </summary>
    public bool InferKinds { get; init; }

    /// <summary>The kinds of some columns, by name. Those columns are inputs, and their cells must keep to the kinds.</summary>
    public IReadOnlyDictionary<string, InputKind>? Kinds { get; init; }

    /// <summary>Columns of words or of numeric codes that are inputs, with the levels that they have in the table.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>
    /// The column of each run's level, for <see cref="FitOptions.Fidelity"/>. It is read as an input. If it holds words, give
    /// their order in <see cref="Kinds"/>, with the exact level last.
    /// </summary>
    public string? Fidelity { get; init; }

    /// <summary>
    /// For rows that are summaries: the column of the sample variance of one replication. With several responses, this and the
    /// other columns of summaries are lists such as <c>var_a,var_b</c>, in the order of the responses.
    /// </summary>
    public string? Variance { get; init; }

    /// <summary>In place of <see cref="Variance"/>: the column of the sample standard deviation of one replication.</summary>
    public string? StandardDeviation { get; init; }

    /// <summary>For rows that are summaries: the column of the number of replications, or that number.</summary>
    public string? Replications { get; init; }

    /// <summary>For rows that are means: the column of their standard errors.</summary>
    public string? StandardError { get; init; }

    /// <summary>The column that labels each replication's random-number stream.</summary>
    public string? CommonRandomNumbers { get; init; }

    /// <summary>For each input, in order, the column of the response's derivative by it, or null where there is none.</summary>
    public IReadOnlyList<string?>? Gradients { get; init; }

    /// <summary>
    /// Conditions that a row must meet: <c>COL=VALUE</c>, or the same with <c>!=</c>, <c>&lt;</c>, <c>&lt;=</c>, <c>&gt;</c> or
    /// <c>&gt;=</c>. Values after <c>=</c> for one column are alternatives.
    /// </summary>
    public IReadOnlyList<string>? Where { get; init; }

    /// <summary>How a run with a row for each time step or agent becomes one row. By default, its last step.</summary>
    public Reduction? Reduce { get; init; }

    /// <summary>The layout of the files, where it cannot be worked out.</summary>
    public TableFormat Format { get; init; } = new();

    /// <summary>How the table was read that these runs add to or test, if there is one.</summary>
    internal Data.SourceColumns? Earlier { get; init; }

    /// <summary>The command line that gave these options, for a message that has to suggest another.</summary>
    internal IReadOnlyList<string>? Command { get; init; }

    /// <summary>Set where something else counts the inputs, so that no text column may be added to them.</summary>
    internal bool PoolsText { get; init; }

    /// <summary>Whether a later table may lack the column of a category, which is then no input of its runs.</summary>
    internal Func<InputKind, bool>? MayLack { get; init; }

    /// <summary>Whether it may lack that of the <see cref="Fidelity"/>.</summary>
    internal bool MayLackFidelity { get; init; }

    internal bool InfersCategories => InferKinds && !PoolsText && Gradients is null;

    internal IEnumerable<string> StatedInputs =>
    [
        .. Kinds?.Keys ?? [], .. Categories ?? [],
        .. Fidelity is { } column && Kinds?.ContainsKey(column) != true ? [column] : (string[])[],
    ];

    internal IEnumerable<string> StatedCategories =>
        [.. Kinds?.Where(stated => stated.Value.IsCategory).Select(stated => stated.Key) ?? [], .. Categories ?? []];

    /// <summary>Whether a row stands for several replications.</summary>
    internal bool HasSummaries => (Variance ?? StandardDeviation ?? StandardError) is not null;

    internal void Check()
    {
        if (Variance is not null && StandardDeviation is not null)
            throw new BadInputException("Give either --variance or --std-dev.");
        if (StandardError is not null && (Variance ?? StandardDeviation ?? Replications) is not null)
            throw new BadInputException("Give either --std-error, or --variance or --std-dev with --replications.");
        if ((Variance ?? StandardDeviation) is not null && Replications is null)
            throw new BadInputException(SpreadAndCount);
        if (Reduce is { } reduction && !Enum.IsDefined(reduction))
            throw new BadInputException("--reduce must be last, mean, sum, max or none.");
        if (Kinds?.Values.Any(kind => kind is null) == true)
            throw new BadInputException("One of the kinds is null.");
        CheckGradients();
        if (!HasSummaries)
            return;
        if (CommonRandomNumbers is not null)
        {
            throw new BadInputException("--crn needs one row for each replication, and cannot go with --variance, --std-dev " +
                "or --std-error.");
        }
        _ = ForResponse(0);
    }

    /// <summary>These options with the one column of each list of summaries that belongs to a response.</summary>
    internal RunTableOptions ForResponse(int response)
    {
        if (Responses is not { Count: > 1 } responses)
            return this;
        string? Pick(string? list, string flag, bool mayBeShared = false)
        {
            if (list is null)
                return null;
            string[] names = NameList.Split(list);
            return names.Length == responses.Count ? names[response]
                : mayBeShared && names.Length == 1 ? names[0]
                : throw new BadInputException($"{flag} names {Wording.Count(names.Length, "column")}, and needs one for each " +
                    $"response, in order: {Wording.List(responses)}.");
        }
        return this with
        {
            Responses = [responses[response]],
            Variance = Pick(Variance, "--variance"),
            StandardDeviation = Pick(StandardDeviation, "--std-dev"),
            StandardError = Pick(StandardError, "--std-error"),
            Replications = Pick(Replications, "--replications", mayBeShared: true),
        };
    }

    internal RunTableOptions[] ForEachResponse() =>
        [.. Enumerable.Range(0, Math.Max(Responses?.Count ?? 1, 1)).Select(ForResponse)];

    private void CheckGradients()
    {
        string? problem = Gradients is null ? null
            : Gradients.All(name => name is null) ? "names no column"
            : HasSummaries ? "needs one row for each replication, not --variance, --std-dev or --std-error"
            : CommonRandomNumbers is not null ? "cannot go with --crn"
            : Responses is { Count: > 1 } ? "belongs to one response. Fit each response by itself"
            : null;
        if (problem is not null)
            throw new BadInputException($"--gradients {problem}.");
    }
}
