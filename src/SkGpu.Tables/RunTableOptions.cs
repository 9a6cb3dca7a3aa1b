namespace SkGpu.Tables;

/// <summary>Which columns of a table of runs mean what. Names match whatever their letter case and stray spaces.</summary>
public sealed record RunTableOptions
{
    /// <summary>The simulation's outputs. By default, the last numeric column.</summary>
    public IReadOnlyList<string>? Responses { get; init; }

    /// <summary>By default, the other numeric and true/false columns that vary, less run counters and seeds.</summary>
    public IReadOnlyList<string>? Inputs { get; init; }

    /// <summary>For rows that are summaries: the column of the sample variance of one replication.</summary>
    public string? Variance { get; init; }

    /// <summary>In place of <see cref="Variance"/>: the column of the sample standard deviation of one replication.</summary>
    public string? StandardDeviation { get; init; }

    /// <summary>For rows that are summaries: the column of the number of replications.</summary>
    public string? Replications { get; init; }

    /// <summary>For rows that are means: the column of their standard errors.</summary>
    public string? StandardError { get; init; }

    /// <summary>The column that labels each replication's random-number stream.</summary>
    public string? CommonRandomNumbers { get; init; }

    /// <summary>For each input, in order, the column of the response's derivative by it, or null where there is none.</summary>
    public IReadOnlyList<string?>? Gradients { get; init; }

    /// <summary>
    /// Conditions <c>COL=VALUE</c> or <c>COL!=VALUE</c> that a row must meet. Values for one column are alternatives.
    /// </summary>
    public IReadOnlyList<string>? Where { get; init; }

    /// <summary>The layout of the files, where it cannot be worked out.</summary>
    public TableFormat Format { get; init; } = new();

    /// <summary>How the table was read that these runs add to or test, if there is one.</summary>
    internal Data.SourceColumns? Earlier { get; init; }

    /// <summary>Whether a row stands for several replications.</summary>
    internal bool HasSummaries => (Variance ?? StandardDeviation ?? StandardError) is not null;

    internal void Check()
    {
        if (Variance is not null && StandardDeviation is not null)
            throw new BadInputException("Give either --variance or --std-dev.");
        if (StandardError is not null && (Variance ?? StandardDeviation ?? Replications) is not null)
            throw new BadInputException("Give either --std-error, or --variance or --std-dev with --replications.");
        if ((Variance ?? StandardDeviation) is null != Replications is null)
        {
            throw new BadInputException("--replications goes together with --variance or --std-dev. " +
                "If only standard errors are known, give --std-error.");
        }
        CheckGradients();
        if (!HasSummaries)
            return;
        if (CommonRandomNumbers is not null)
        {
            throw new BadInputException("--crn needs one row for each replication, and cannot go with --variance, --std-dev " +
                "or --std-error.");
        }
        if (Responses is { Count: > 1 })
        {
            throw new BadInputException("A column of variances or standard errors belongs to one response. " +
                "Fit each response by itself.");
        }
    }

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
