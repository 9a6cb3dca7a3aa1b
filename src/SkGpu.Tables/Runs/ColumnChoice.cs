using static SkGpu.Tables.Wording;

namespace SkGpu.Tables;

/// <summary>Decides which columns are responses and which are inputs, and tells what it left out.</summary>
internal sealed class ColumnChoice
{
    private const string NamelessResponse = "y";
    private const int LeastRowsOfLabels = 8;

    private readonly string file;
    private readonly ColumnSurvey survey;
    private readonly Frame runs;
    private readonly RunTableOptions options;
    private readonly Readings readings;
    private readonly KindChoice kinds;
    private readonly RunReport report;
    private readonly string[] names;
    private readonly Dictionary<ColumnProfile, FrameColumn> samples;
    private readonly HashSet<FrameColumn> outputs = [];
    private readonly UnusedColumns unused;

    // Columns that have a part, which no default may take.
    private readonly HashSet<ColumnProfile> used = [];

    public ColumnChoice(ColumnSurvey survey, Frame runs, RunTableOptions options, Readings readings, KindChoice kinds,
        RunReport report)
    {
        (this.survey, this.runs, this.options, this.readings, this.report) = (survey, runs, options, readings, report);
        this.kinds = kinds;
        file = readings.File;
        unused = new(report, mayAddInputs: options.Inputs is not { Count: > 0 });

        // Both have the columns of the same tables, in the order in which they were met.
        samples = survey.Columns.Zip(runs.Columns).ToDictionary();
        names = [.. survey.Columns.Select(column => column.Name)];
        string[]? inputs = options.Inputs is { Count: > 0 } given
            ? [.. given.Select(input => Claim(input, "--inputs").Name)]
            : null;
        ColumnProfile[] stated = kinds.State(name => inputs is null ? Claim(name, "--kinds") : AmongInputs(name, inputs));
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
        bool maybeSummaries = (HasDefaultInputs || options.Earlier is not null) && MayBeSummaries();
        kinds.FindLevels(inputs?.Select(input => survey.Find(input)!) ?? stated, ResponseColumns);
        Inputs = inputs ?? DefaultInputs(stated);
        Kinds = Array.ConvertAll(Inputs, input => kinds[input]);
        kinds.ReportCategories();
        if (maybeSummaries && !AreNumberedRuns())
        {
            report.Warnings.Add("The rows are read as single replications. " +
                "If they are summaries, give --replications with --variance or --std-dev, or give --std-error.");
        }
        GradientInputs = options.Gradients is { } gradients ? PairGradients(gradients) : [];
        ReportUnused();
        ColumnMemory.WarnOfChanges(options, Unused, report);
    }

    public string[] Responses { get; }

    public string[] Inputs { get; }

    /// <summary>One for each input; null for a number of which nothing is stated.</summary>
    public InputKind?[] Kinds { get; }

    public string[] GradientInputs { get; }

    public bool HasDefaultInputs { get; }

    /// <summary>The columns that hold the responses, which are several for one where each has a replication.</summary>
    public List<string> ResponseColumns { get; } = [];

    /// <summary>Set where the table can be read in several ways, so that this choice must not be used.</summary>
    public BadInputException? Question { get; private set; }

    /// <summary>Whether an input varies only after the rows whose structure was examined.</summary>
    public bool HasUnseenInputs { get; private set; }

    /// <summary>The columns that are left out for having one value.</summary>
    public List<(string Name, string Value)> Constants => unused.Constants;

    private IEnumerable<ColumnProfile> Unused => survey.Columns.Where(column => !used.Contains(column));

    private string[] UnusedNumbers => [.. Unused.Where(column => column.IsNumeric).Select(column => column.Name)];

    /// <summary>The column's first rows, or all of them. Null if only a later file has it.</summary>
    private FrameColumn? Sample(ColumnProfile column) => samples.GetValueOrDefault(column);

    private List<FrameColumn> Samples(IEnumerable<ColumnProfile> columns) => [.. columns.Select(Sample).OfType<FrameColumn>()];

    private bool IsCounter(ColumnProfile column) => Sample(column)?.Role == ColumnRole.Counter
        || ColumnNames.IsCounter(column.Name, column.Position == 0, column.IsText ? column.Name != "" : column.IsWhole);

    private ColumnRole? RoleOf(ColumnProfile column) => IsCounter(column) ? ColumnRole.Counter
        : Sample(column) is { } sample && outputs.Contains(sample) ? ColumnRole.Output
        : Sample(column)?.Role;

    private bool IsCandidate(ColumnProfile column) =>
        column.Name != "" && !column.IsText && !column.IsEmpty && !IsCounter(column) && !column.IsClock;

    private static bool IsEmptyOutput(ColumnProfile column) =>
        column.IsEmpty && column.Name != "" && !ColumnNames.IsRemark(column.Name)
        && !ColumnNames.IsCounter(column.Name, isFirst: false, isWhole: true);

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

    private ColumnProfile AmongInputs(string name, string[] inputs) =>
        survey.Find(name) is { } column && inputs.Contains(column.Name)
            ? column
            : throw new BadInputException($"{file}: --kinds names {Quote(name)}, which is not among the inputs {List(inputs)}.");

    private string ClaimResponse(string name, bool isOnly)
    {
        if (survey.Find(name) is null && ReplicationColumns.Find(names, name, isOnly) is { } family)
            return Claim(family, Tidy(name));
        ResponseColumns.Add(Claim(name, "--response").Name);
        return ResponseColumns[^1];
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
        ResponseColumns.AddRange(family.Columns.Select(column => names[column]));
        report.Notes.Add($"Columns {range} are replications of the response {Quote(response)}.");
        return response;
    }

    private string DefaultResponse()
    {
        List<ReplicationColumns> families = ReplicationColumns.FindAll(names).FindAll(family =>
            family.Columns.All(column => !used.Contains(survey.Columns[column]) && !survey.Columns[column].IsText)
            && !ToolLayouts.IsDakotaResult(family.Stem)
            && !(ColumnNames.IsSeed(family.Stem) && family.Columns.All(column => survey.Columns[column].IsWhole)));
        ColumnProfile? last = Unused.LastOrDefault(column => column.IsNumeric && IsCandidate(column));

        // After replication columns may come their mean and spread, which are not the response.
        ReplicationColumns? wide =
            families.FindLast(family => family.Response is not null && (IsBeyond(family, last) || AreSummariesAfter(family)));
        if (wide is { Response: { } own })
        {
            used.UnionWith(survey.Columns.Skip(wide.Columns[^1] + 1).Where(column => column.IsNumeric));
            return Claim(wide, own != "" ? own : survey.Find(NamelessResponse) is null ? NamelessResponse : "response");
        }
        if (last is null)
        {
            throw new BadInputException($"{file}: no column of numbers can be the response. The columns are {List(names)}. " +
                "Name it with --response, or give --delimiter or --header-line if the layout was misjudged.");
        }
        ColumnProfile lastNumbers = last;
        last = SearchResponse() ?? last;
        RefuseSummaries(last);

        // The search passes over a count that is the same in every row.
        if (!lastNumbers.Varies)
            RefuseSummaries(lastNumbers);
        RefuseDoubtfulResponse(last, families);
        used.Add(last);
        ResponseColumns.Add(last.Name);
        report.Notes.Add($"The response is {Quote(last.Name)}, the last {(last == lastNumbers ? "numeric column" : "output")}; " +
            "--response names another.");
        if (Unused.LastOrDefault(column => IsCandidate(column) && column.Varies) is { IsNumeric: false } flag
            && flag.Position > lastNumbers.Position && RoleOf(flag) != ColumnRole.Input)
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

    private ColumnProfile? SearchResponse()
    {
        List<FrameColumn> numeric = Samples(Unused.Where(column => column.IsNumeric && IsCandidate(column)));
        FrameColumn[] given = runs.Find(options.Inputs);
        while (numeric.Count > 1 && Counters.IsTrailing(numeric[^1], [.. given, .. numeric[..^1].Where(column => column.Varies)]))
        {
            numeric[^1].Role = ColumnRole.Counter;
            numeric.RemoveAt(numeric.Count - 1);
        }
        if (numeric.Count == 0)
            return null;
        (FrameColumn response, FrameColumn? rival) = ResponseSearch.Choose(runs, numeric);
        if (rival is not null)
        {
            Reading For(FrameColumn column) => new($"For {Quote(column.Name)}", [column.Name]);
            Question = readings.Ask($"the last column, {Quote(response.Name)}, looks like an input, and {Quote(rival.Name)} " +
                "like the response.", For(rival), For(response));
        }
        return survey.Columns[runs.Position(response)];
    }

    private Reading[] SummaryReadings()
    {
        string[] numbers = UnusedNumbers;
        if (Array.FindLast(numbers, name => SummaryNames.SpreadOf(name, numbers) is not null) is not { } mean)
            return [];
        string spread = SummaryNames.SpreadOf(mean, numbers)!;
        string? count = SummaryNames.CountOf(mean, numbers);
        string[] flags = [SummaryNames.IsVariance(spread) ? "--variance" : "--std-dev", spread, "--replications", count ?? "N"];
        return [new(count is null ? "As summaries of N runs each" : "As summaries", [mean]) { More = flags },
            new("As runs", [mean])];
    }

    private bool IsBeyond(ReplicationColumns family, ColumnProfile? last) =>
        last is null || survey.Columns.IndexOf(last) <= family.Columns[^1];

    private bool AreSummariesAfter(ReplicationColumns family) =>
        survey.Columns.Skip(family.Columns[^1] + 1).All(column => !column.IsNumeric || ColumnNames.IsStatistic(column.Name));

    private void RefuseSummaries(ColumnProfile last)
    {
        if ((LooksLikeSummaries()
                && (ColumnNames.IsSpread(last.Name) || ColumnNames.IsCount(last.Name) || ColumnNames.IsStandardError(last.Name)))
            || (!options.HasSummaries && SummaryNames.DescribesAMean(last.Name, UnusedNumbers)))
        {
            throw readings.Ask(
                $"the last numeric column is {Quote(last.Name)}, so the rows look like summaries. " +
                "Give --response with --replications and either --variance or --std-dev, or with --std-error. " +
                "If each row is one run, give --response alone.", SummaryReadings());
        }
    }

    private void RefuseDoubtfulResponse(ColumnProfile last, List<ReplicationColumns> families)
    {
        int position = survey.Columns.IndexOf(last);
        if (survey.Columns.Skip(position).FirstOrDefault(IsEmptyOutput) is { } empty)
        {
            throw new BadInputException($"{file}: column {Quote(empty.Name)}, which would be the response, has no values. " +
                $"If {Quote(last.Name)} is the response, give --response.");
        }
        bool IsDoubtful(ReplicationColumns family) => family.Columns.Contains(position)
            || (family.Response is not null && family.Columns.Any(column => IsCandidate(survey.Columns[column])));
        if (options.Inputs is not { Count: > 0 } && RoleOf(last) != ColumnRole.Output && families.Find(IsDoubtful) is { } numbered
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

    private bool MayBeSummaries() =>
        LooksLikeSummaries() || (!options.HasSummaries && Responses is [var only] && SummaryNames.HasSpread(only, UnusedNumbers));

    /// <summary>A run may report the mean and the spread of something within it.</summary>
    private bool AreNumberedRuns() => names.Contains(BehaviorSpaceSheet.RunNumber)
        || (names.Any(name => ColumnNames.IsRun(name) || ColumnNames.IsReplication(name) || ColumnNames.IsSeed(name))
            && Grouping.By(runs.Rows, runs.Find(Inputs)).IsReplicated);

    private string[] DefaultInputs(ColumnProfile[] stated)
    {
        var otherRuns = ReplicationColumns.FindAll(names).Where(family => family.Response is { Length: > 0 })
            .SelectMany(family => family.Columns).Select(column => survey.Columns[column]).ToHashSet();
        SetAsideTraitsOfLevels();
        bool IsOpen(ColumnProfile column) => !used.Contains(column) && column.Varies && !otherRuns.Contains(column)
            && (IsCandidate(column) || (column.IsText && !IsCounter(column)));
        ColumnProfile[] open = [.. survey.Columns.Where(column => stated.Contains(column) || IsOpen(column))];
        FrameColumn[] responses = runs.Find(ResponseColumns);
        InputChoice? choice = responses.Length == 0 ? null : new(runs, Samples(open), responses, options.HasSummaries);
        outputs.UnionWith(choice?.Outputs ?? []);
        ColumnProfile[] known = Array.FindAll(open, column =>
            stated.Contains(column) || (IsCandidate(column) && RoleOf(column) != ColumnRole.Output));
        string[] categories = options.InfersCategories ? InferCategories(open.Except(known), known, responses) : [];
        ColumnProfile[] inputs = Array.FindAll(open, column => known.Contains(column) || categories.Contains(column.Name));
        if (inputs.Length == 0)
        {
            throw new BadInputException(
                $"{file}: besides the response {Quote(Responses[0])}, no numeric column varies, other than " +
                $"outputs, run counters and seeds. The columns are {List(names)}. " +
                "Name the inputs with --inputs, and the response with --response.");
        }
        used.UnionWith(inputs);
        HasUnseenInputs = inputs.Any(column => Sample(column) is not { Varies: true });
        string[] chosen = Array.ConvertAll(inputs, column => column.Name);
        Question ??= choice?.Question(chosen, Responses, readings, report);
        report.Notes.Add($"The inputs are {List(chosen)}; --inputs names others.");
        return chosen;
    }

    /// <summary>A column with one value at each level of fidelity, such as a run's cost, only restates the level.</summary>
    private void SetAsideTraitsOfLevels()
    {
        if (!runs.IsWhole || runs.Find([options.Fidelity]) is not [{ Varies: true } fidelity])
            return;
        ColumnProfile[] traits = [.. Unused.Where(column =>
            column.Varies && column.Name != "" && Sample(column) is { } sample && fidelity.Levels.Fixes(sample))];
        used.UnionWith(traits);
        if (traits.Length > 0)
            report.Notes.Add($"Left out as fixed by {Quote(fidelity.Name)}: {List(traits.Select(column => column.Name))}.");
    }

    private string[] InferCategories(IEnumerable<ColumnProfile> open, ColumnProfile[] inputs, FrameColumn[] responses)
    {
        var search = new CategorySearch(runs, [.. Samples(inputs)], [.. responses, .. outputs]);
        List<FrameColumn> found = search.Among(Samples(open.Where(column => column.IsText && column.Name != "")));
        return kinds.Infer(found.ConvertAll(column => column.Name), ResponseColumns);
    }

    private void ReportUnused()
    {
        FrameColumn[] responses = runs.Find(ResponseColumns);
        bool MarksOnlyFailures(FrameColumn status) => runs.IsWhole && Enumerable.Range(0, runs.Rows)
            .Where(row => responses.Any(response => response[row].IsNumber)).DistinctBy(row => status.Levels[row]).Count() == 1;

        bool NamesSettings(FrameColumn label) => runs.IsWhole && Grouping.By(runs.Rows, runs.Find(Inputs)) is var settings
            && settings.IsReplicated && settings.Count == label.Levels.Count && settings.Fixes(label);

        // A label of each row's own, such as a date, makes no groups; nor does the step at which each run ended.
        bool MayPool(ColumnProfile column) => Sample(column) is not { } sample || (column.IsText
            ? (sample.Count < LeastRowsOfLabels || sample.Levels.Count < 0.9 * sample.Count) && !MarksOnlyFailures(sample)
                && !NamesSettings(sample)
            : !Grouping.By(runs.Rows, [.. runs.Find(Inputs), .. runs.Columns.Where(runs.IsCounter)]).IsUnique);
        foreach (ColumnProfile column in Unused)
            unused.Add(column, RoleOf(column), (column.IsText || column.IsClock) && MayPool(column));
        unused.Report();
    }
}
