namespace SkGpu.Tables;

/// <summary>Which columns of a table of runs mean what. Names match whatever their letter case and stray spaces.</summary>
public sealed record RunTableOptions
{
    internal const string SpreadAndCount =
        "--replications goes together with --variance or --std-dev. If only standard errors are known, give --std-error.";

    /// <summary>The simulation's outputs. By default, the last numeric column that is no counter or factor.</summary>
    public IReadOnlyList<string>? Responses { get; init; }

    /// <summary>By default, the other numeric and true/false columns that vary, less counters and other outputs.</summary>
    public IReadOnlyList<string>? Inputs { get; init; }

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
