using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Decides which columns are responses and which are inputs, and tells what it left out.</summary>
internal sealed class ColumnChoice
{
    private const string NamelessResponse = "y";

    private readonly string file;
    private readonly ColumnSurvey survey;
    private readonly RunTableOptions options;
    private readonly RunReport report;
    private readonly string[] names;

    // Columns that have a part, which no default may take.
    private readonly HashSet<ColumnProfile> used = [];

    public ColumnChoice(string file, ColumnSurvey survey, RunTableOptions options, RunReport report)
    {
        (this.file, this.survey, this.options, this.report) = (file, survey, options, report);
        names = [.. survey.Columns.Select(column => column.Name)];
        string[]? inputs = options.Inputs is { Count: > 0 } given
            ? [.. given.Select(input => Claim(input, "--inputs").Name)]
            : null;
        RunTableOptions[] each = options.ForEachResponse();
        foreach (RunTableOptions own in each)
        {
            ClaimIfGiven(own.Variance, "--variance");
            ClaimIfGiven(own.StandardDeviation, "--std-dev");
            ClaimIfGiven(own.StandardError, "--std-error");
        }
        foreach (string count in each.Select(own => own.Replications).OfType<string>().Distinct())
        {
            if (survey.Find(count) is not null || SummaryColumns.GivenCount(count) is null)
                Claim(count, "--replications");
        }
        foreach (string? gradient in options.Gradients ?? [])
            ClaimIfGiven(gradient, "--gradients");
        if (options.CommonRandomNumbers is { } streams
            && !ReplicationColumns.FindAll(names).Exists(family => family.IsCalled(streams)))
        {
            Claim(streams, "--crn");
        }

        Responses = options.Responses is { Count: > 0 } asked
            ? [.. asked.Select(response => ClaimResponse(response, asked.Count == 1))]
            : [DefaultResponse()];
        HasDefaultInputs = inputs is null;
        if (HasDefaultInputs || options.Earlier is not null)
            WarnOfSummaries();
        Inputs = inputs ?? DefaultInputs();
        GradientInputs = options.Gradients is { } gradients ? PairGradients(gradients) : [];
        ReportUnused();
        ColumnMemory.WarnOfChanges(options, Unused, report);
    }

    public string[] Responses { get; }

    public string[] Inputs { get; }

    public string[] GradientInputs { get; }

    public bool HasDefaultInputs { get; }

    /// <summary>The columns that are left out for having one value.</summary>
    public List<(string Name, string Value)> Constants { get; } = [];

    private IEnumerable<ColumnProfile> Unused => survey.Columns.Where(column => !used.Contains(column));

    private string[] UnusedNumbers => [.. Unused.Where(column => column.IsNumeric).Select(column => column.Name)];

    private static bool IsCounter(ColumnProfile column) =>
        (column.Name == "" && column.Position == 0 && column.IsWhole) || ColumnNames.IsSeed(column.Name)
        || (column.IsNumeric && column.IsWhole && ColumnNames.IsCounter(column.Name));

    private static bool IsClock(ColumnProfile column) => column.IsNumeric && column.IsWhole && ColumnNames.IsClock(column.Name);

    private static bool IsCandidate(ColumnProfile column) =>
        column.Name != "" && !column.IsText && !column.IsEmpty && !IsCounter(column) && !IsClock(column);

    private static bool IsEmptyOutput(ColumnProfile column) =>
        column.IsEmpty && column.Name != "" && !ColumnNames.IsRemark(column.Name) && !ColumnNames.IsCounter(column.Name);

    /// <summary>BehaviorSpace puts the parameters before [step], and what the runs report after it.</summary>
    private bool IsReporter(ColumnProfile column) =>
        Array.IndexOf(names, "[step]") is >= 0 and int step && column.Position > step;

    private string[] PairGradients(IReadOnlyList<string?> gradients)
    {
        if (gradients.Count != Inputs.Length)
        {
            throw new BadInputException($"{file}: --gradients has {Count(gradients.Count, "place")}, and needs one for each " +
                $"input: {List(Inputs)}. Write - for an input without a gradient, or name the inputs with --inputs.");
        }
        (string Input, string? Column)[] pairs = [.. Inputs.Zip(gradients).Where(pair => pair.Second is not null)];
        report.Notes.Add(
            $"The gradients are {string.Join(", ", pairs.Select(pair => $"{Quote(pair.Column!)} by {Quote(pair.Input)}"))}.");
        return Array.ConvertAll(pairs, pair => pair.Input);
    }

    private void ClaimIfGiven(string? name, string flag)
    {
        if (name is not null)
            Claim(name, flag);
    }

    private ColumnProfile Claim(string name, string flag)
    {
        ColumnProfile column = survey.Find(name)
            ?? throw new BadInputException($"{file}: there is no column {Quote(name)} for {flag}. " +
                $"The columns are {List(names.Where(n => n != ""))}.");
        return used.Add(column)
            ? column
            : throw new BadInputException($"{file}: column {Quote(name)} is named twice, the second time in {flag}.");
    }

    private string ClaimResponse(string name, bool isOnly)
    {
        if (survey.Find(name) is null && ReplicationColumns.Find(names, name, isOnly) is { } family)
            return Claim(family, Tidy(name));
        return Claim(name, "--response").Name;
    }

    private string Claim(ReplicationColumns family, string response)
    {
        string range = $"{Quote(names[family.Columns[0]])} to {Quote(names[family.Columns[^1]])}";
        if (options.HasSummaries)
        {
            throw new BadInputException(
                $"{file}: columns {range} hold replications, so --variance, --std-dev and --std-error do not apply.");
        }
        if (!Array.TrueForAll(family.Columns, column => used.Add(survey.Columns[column])))
        {
            throw new BadInputException(
                $"{file}: columns {range} hold the replications of {Quote(response)}, and one of them is named again.");
        }
        report.Notes.Add($"Columns {range} are replications of the response {Quote(response)}.");
        return response;
    }

    private string DefaultResponse()
    {
        List<ReplicationColumns> families = ReplicationColumns.FindAll(names).FindAll(family =>
            family.Columns.All(column => !used.Contains(survey.Columns[column]) && !survey.Columns[column].IsText)
            && !(ColumnNames.IsSeed(family.Stem) && family.Columns.All(column => survey.Columns[column].IsWhole)));
        ColumnProfile? last = Unused.LastOrDefault(column => column.IsNumeric && IsCandidate(column));

        // After replication columns may come their mean and spread, which are not the response.
        ReplicationColumns? runs =
            families.FindLast(family => family.Response is not null && (IsBeyond(family, last) || AreSummariesAfter(family)));
        if (runs is { Response: { } own })
        {
            used.UnionWith(survey.Columns.Skip(runs.Columns[^1] + 1).Where(column => column.IsNumeric));
            return Claim(runs, own != "" ? own : survey.Find(NamelessResponse) is null ? NamelessResponse : "response");
        }
        if (last is null)
        {
            throw new BadInputException($"{file}: no column of numbers can be the response. The columns are {List(names)}. " +
                "Name it with --response, or give --delimiter or --header-line if the layout was misjudged.");
        }
        RefuseDoubtfulResponse(last, families);
        used.Add(last);
        report.Notes.Add($"The response is {Quote(last.Name)}, the last numeric column; --response names another.");
        if (Unused.LastOrDefault(column => IsCandidate(column) && column.Varies) is { IsNumeric: false } flag
            && flag.Position > last.Position)
        {
            report.Warnings.Add($"The true/false column {Quote(flag.Name)} is not the response. " +
                "If it should be, give --response.");
        }
        if (!last.Varies)
        {
            report.Warnings.Add($"The response {Quote(last.Name)} is the same in every row. " +
                "If another column is meant, give --response.");
        }
        return last.Name;
    }

    private bool IsBeyond(ReplicationColumns family, ColumnProfile? last) =>
        last is null || survey.Columns.IndexOf(last) <= family.Columns[^1];

    private bool AreSummariesAfter(ReplicationColumns family) =>
        survey.Columns.Skip(family.Columns[^1] + 1).All(column => !column.IsNumeric || ColumnNames.IsStatistic(column.Name));

    private void RefuseDoubtfulResponse(ColumnProfile last, List<ReplicationColumns> families)
    {
        if ((LooksLikeSummaries()
                && (ColumnNames.IsSpread(last.Name) || ColumnNames.IsCount(last.Name) || ColumnNames.IsStandardError(last.Name)))
            || (!options.HasSummaries && SummaryNames.DescribesAMean(last.Name, UnusedNumbers)))
        {
            throw new BadInputException(
                $"{file}: the last numeric column is {Quote(last.Name)}, so the rows look like summaries. " +
                "Give --response with --replications and either --variance or --std-dev, or with --std-error. " +
                "If each row is one run, give --response alone.");
        }
        int position = survey.Columns.IndexOf(last);
        if (survey.Columns.Skip(position).FirstOrDefault(IsEmptyOutput) is { } empty)
        {
            throw new BadInputException($"{file}: column {Quote(empty.Name)}, which would be the response, has no values. " +
                $"If {Quote(last.Name)} is the response, give --response.");
        }
        bool IsDoubtful(ReplicationColumns family) => family.Columns.Contains(position)
            || (family.Response is not null && family.Columns.Any(column => IsCandidate(survey.Columns[column])));
        if (options.Inputs is not { Count: > 0 } && families.Find(IsDoubtful) is { } numbered
            && Unused.Count(IsCandidate) > numbered.Columns.Length)
        {
            throw new BadInputException(
                $"{file}: columns {List(numbered.Columns.Select(column => names[column]))} may be replications of " +
                $"one response, or different things. For replications give --response {Quote(numbered.Stem)}; " +
                "otherwise give --response and --inputs.");
        }
    }

    private bool LooksLikeSummaries()
    {
        bool Has(Func<string, bool> test) => UnusedNumbers.Any(test);
        return !options.HasSummaries
            && (Has(ColumnNames.IsStandardError) || (Has(ColumnNames.IsSpread) && Has(ColumnNames.IsCount)));
    }

    private void WarnOfSummaries()
    {
        if (LooksLikeSummaries() ||
            (!options.HasSummaries && Responses is [var only] && SummaryNames.HasSpread(only, UnusedNumbers)))
        {
            report.Warnings.Add("The rows are read as single replications. " +
                "If they are summaries, give --replications with --variance or --std-dev, or give --std-error.");
        }
    }

    private string[] DefaultInputs()
    {
        var otherRuns = ReplicationColumns.FindAll(names).Where(family => family.Response is { Length: > 0 })
            .SelectMany(family => family.Columns).Select(column => survey.Columns[column]).ToHashSet();
        ColumnProfile[] inputs = [.. Unused.Where(column =>
            IsCandidate(column) && column.Varies && !IsReporter(column) && !otherRuns.Contains(column))];
        if (inputs.Length == 0)
        {
            throw new BadInputException(
                $"{file}: besides the response {Quote(Responses[0])}, no numeric column varies, other than " +
                $"run counters and seeds. The columns are {List(names)}. " +
                "Name the inputs with --inputs, and the response with --response.");
        }
        used.UnionWith(inputs);
        string[] chosen = Array.ConvertAll(inputs, column => column.Name);
        report.Notes.Add($"The inputs are the other numeric columns that vary: {List(chosen)}; --inputs names others.");
        return chosen;
    }

    private void ReportUnused()
    {
        List<string> counters = [], constants = [], others = [];
        foreach (ColumnProfile column in Unused)
        {
            string name = column.Name == "" ? $"column {column.Position + 1}" : column.Name;
            if (column.IsEmpty)
            {
                if (column.Name != "")
                    report.Warnings.Add($"Column {Quote(name)} has no values, and is left out.");
            }
            else if (IsCounter(column) || (column.IsText && ColumnNames.IsCounter(name)))
            {
                counters.Add(name);
            }
            else if (!column.Varies || (IsClock(column) && column.HasOneValue))
            {
                constants.Add(name);
                if (column.Name != "" && column.OnlyValue is { } value)
                    Constants.Add((name, value));
            }
            else if (column.IsText || IsClock(column))
            {
                string kind = column.IsText
                    ? $"Text column {Quote(name)} varies ({List(column.Examples)})"
                    : $"The clock {Quote(name)} varies";
                report.Warnings.Add($"{kind} and is not an input, so rows that differ only in it count as replications. " +
                    "To fit one of its values, give " +
                    $"--where {Quote(name + "=" + (column.Examples.FirstOrDefault()?.Trim('"') ?? "VALUE"))}.");
            }
            else if (column.Name == "")
            {
                report.Warnings.Add($"The numbers in {name} have no name, and are left out.");
            }
            else
            {
                others.Add(name);
            }
        }
        NoteLeftOut("Left out as run counters or seeds", counters);
        NoteLeftOut("Left out as constant", constants);
        NoteLeftOut("Not used", others);
    }

    private void NoteLeftOut(string why, List<string> columns)
    {
        if (columns.Count > 0)
            report.Notes.Add($"{why}: {List(columns)}.");
    }
}
