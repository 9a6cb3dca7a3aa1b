namespace SkGpu.Tables;

/// <summary>What the structure of a table says of a column that might be an input.</summary>
internal enum Verdict
{
    Factor,

    /// <summary>An input, though it has some marks of an output.</summary>
    Suspect,
    Unclear,
    Output,
}

/// <summary>
/// Tells factors from outputs. A factor is the same in all replications of a setting, or is crossed with the other factors, or
/// is drawn apart from them. An output differs between replications, and follows the factors.
/// </summary>
internal sealed class FactorSearch
{
    private readonly Frame runs;
    private readonly FrameColumn response;
    private readonly Func<FrameColumn, ColumnRole?> hint;
    private readonly List<FrameColumn> factors = [], formulas = [], strays = [];
    private readonly Dictionary<FrameColumn, Verdict> verdicts = [];
    private readonly FrameColumn[] counters;
    private readonly bool startsFromRight;

    // Rows that agree in all the factors found so far.
    private Grouping settings;

    // Whether a counter numbers the rows of each setting, which proves them replications.
    private bool areNumbered;

    /// <param name="runs">One row for each run.</param>
    /// <param name="candidates">The columns that vary and have no part yet, text too, in the table's order.</param>
    /// <param name="response">The first response.</param>
    /// <param name="hint">What a column's name suggests. It decides only where the structure does not.</param>
    public FactorSearch(Frame runs, IReadOnlyList<FrameColumn> candidates, FrameColumn response, Func<FrameColumn,
        ColumnRole?> hint)
    {
        (this.runs, this.response, this.hint) = (runs, response, hint);
        settings = Grouping.All(runs.Rows);
        counters = [.. runs.Columns.Where(column => runs.IsCounter(column) && column.Varies)];
        foreach (FrameColumn column in candidates.Where(column => column.Role == ColumnRole.Output))
            verdicts[column] = Verdict.Output;
        List<FrameColumn> open = [.. candidates.Where(column =>
            column.Role != ColumnRole.Output && column.Varies && (column.IsNumeric || !column.IsMostlyDistinct))];
        startsFromRight = StartsFromRight(open.FindAll(column => column.IsNumeric && column.Role is null));
        if (startsFromRight)
            open.Reverse();
        open = [.. open.OrderBy(column => column.Role != ColumnRole.Input)];
        foreach (FrameColumn column in LeadingOutputs(open.FindAll(column => column.IsNumeric)))
        {
            verdicts[column] = Verdict.Output;
            strays.Add(column);
            open.Remove(column);
        }

        AcceptNumberedSettings(open);
        foreach (FrameColumn column in open.Where(column => !verdicts.ContainsKey(column) && IsPlainlySet(column)))
            Accept(column);

        // The settings are finer now, and a column that was passed over may have one value in each.
        foreach (FrameColumn column in open.Where(column => column.IsNumeric && !verdicts.ContainsKey(column)))
            Judge(column);
        SettleByPosition(open);
    }

    /// <summary>Whether the factors' settings repeat.</summary>
    public bool HasReplications => settings.IsReplicated;

    public Verdict this[FrameColumn column] => verdicts.GetValueOrDefault(column);

    private List<FrameColumn> NumericFactors => factors.FindAll(factor => factor.IsNumeric);

    /// <summary>Whether a column has a few levels, each as often as the others.</summary>
    public static bool IsGridLike(FrameColumn column) => !column.IsMostlyDistinct && column.Varies && column.Levels.IsExactlyEven;

    /// <summary>Whether two or more of the columns come in every combination of their levels.</summary>
    public static bool IsFullGrid(IEnumerable<FrameColumn> columns, int rows)
    {
        FrameColumn[] axes = [.. columns.Where(column => !column.IsMostlyDistinct)];
        return axes.Length > 1
            && Grouping.By(rows, axes).Count >= 0.9 * axes.Aggregate(1.0, (size, axis) => size * axis.Levels.Count);
    }

    /// <summary>
    /// Outputs may stand on both sides of the factors, where the outermost would pass for the first factor. A grid or a Latin
    /// hypercube that it follows shows what it is.
    /// </summary>
    private FrameColumn[] LeadingOutputs(List<FrameColumn> columns)
    {
        FrameColumn[] leading = [.. columns.TakeWhile(column => column.Role is null && column.IsMostlyDistinct
            && hint(column) != ColumnRole.Input && !Dependence.IsEvenlySpaced(column) && !Dependence.IsStratified(column))];
        if (leading.Length == 0)
            return [];
        List<FrameColumn> axes = columns.FindAll(IsGridLike);
        Grouping grid = Grouping.By(runs.Rows, axes);
        if (grid.IsReplicated && IsFullGrid(axes, runs.Rows))
            return Array.FindAll(leading, column => Dependence.OnGroups(column.Ranks, grid).IsClear);
        if (!startsFromRight)
            return [];
        List<FrameColumn> hypercube = columns.FindAll(Dependence.IsStratified);
        return Array.FindAll(leading, column => hypercube.Count > 1
            ? ColumnNames.IsBookkeeping(column.Name) || Depends(column, hypercube).IsClear
            : ColumnNames.IsBookkeeping(column.Name) && columns.Count > 1 && !Dependence.Follows(response.Ranks, column.Ranks));
    }

    /// <summary>Most tools write the factors first. Some write them after the results.</summary>
    private bool StartsFromRight(List<FrameColumn> columns)
    {
        List<FrameColumn> after = columns.FindAll(column => runs.Position(column) > runs.Position(response));
        if (after.Count == 0 || after.Count == columns.Count)
            return after.Count > 0 && !runs.Columns.Exists(column => column.Role == ColumnRole.Input);
        FrameColumn first = columns[0], last = after[^1];
        if (!first.IsMostlyDistinct || Dependence.IsEvenlySpaced(first) || !Depends(first, after).IsClear)
            return false;
        if (ResponseSearch.IsSurelySet(last, after) || (after.All(Dependence.IsStratified) && !Dependence.IsStratified(first)))
            return true;

        // Dependence goes both ways, but factors account for an output better than outputs do for a factor.
        List<FrameColumn> before = [.. columns.Except(after)];
        return after.Count > 1 && !Depends(last, after[..^1]).IsLikely && after.All(Dependence.LooksUniform)
            && Depends(first, after).Share > after.Average(column => Depends(column, before).Share);
    }

    private static Evidence Depends(FrameColumn column, List<FrameColumn> on) =>
        Dependence.OnColumns(column.Ranks, on.ConvertAll(other => other.Ranks));

    private void Accept(FrameColumn column)
    {
        verdicts[column] = Verdict.Factor;
        factors.Add(column);
        settings = settings.Split(column.Levels);
    }

    /// <summary>Looks for the fewest leading columns within whose settings a counter starts anew and never repeats.</summary>
    private void AcceptNumberedSettings(List<FrameColumn> columns)
    {
        FrameColumn[] repeating = Array.FindAll(counters, counter => !counter.IsMostlyDistinct);
        Grouping leading = settings;
        for (int count = 1; count <= columns.Count && repeating.Length > 0 && leading.IsReplicated; count++)
        {
            leading = leading.Split(columns[count - 1].Levels);
            areNumbered = leading.IsReplicated && columns.Take(count).Any(column => column.IsNumeric) && repeating.Any(counter =>
                Numbers(counter, leading));
            if (areNumbered)
            {
                columns[..count].ForEach(Accept);
                return;
            }
        }
    }

    private static bool Numbers(FrameColumn counter, Grouping groups)
    {
        int commonest = Array.IndexOf(counter.Levels.Sizes, counter.Levels.Sizes.Max());
        return groups.Split(counter.Levels).IsUnique && groups.ShareWith(row => counter.Levels[row] == commonest) >= 0.8;
    }

    private bool IsPlainlySet(FrameColumn column)
    {
        if (column.Role == ColumnRole.Input)
            return true;
        if (column.IsNumeric && NumericFactors.Count == 0)
            return hint(column) != ColumnRole.Output || !column.IsMostlyDistinct;
        if (factors.Count == 0)
            return column.Levels.IsEven;
        if (!settings.IsReplicated)
            return false;
        if (settings.Fixes(column))
            return !IsAfterResponse(column) || !IsWorkedOutFromSettings(column);
        Grouping cells = settings.Split(column.Levels);

        // Results that tie by chance do so unevenly, and come again at other settings.
        bool hasOwnValues = cells.IsReplicated && column.Levels.Count >= 0.9 * cells.Count && !column.IsWhole;
        bool keepsReplications = hasOwnValues || (cells.IsExactlyEven && cells.Sizes[0] > 1);
        return settings.IsCrossedWith(column.Levels) || (!areNumbered && (keepsReplications || IsSwept(column)));
    }

    /// <summary>Whether it only rises, or only falls, within each setting, as in a loop over a band or a triangle.</summary>
    private bool IsSwept(FrameColumn column)
    {
        int[] steps = [.. settings.Successions().Select(pair => column.Number(pair.Row).CompareTo(column.Number(pair.Previous)))
            .Where(step => step != 0)];
        return steps.Length >= 5 && steps.All(step => step == steps[0]);
    }

    private bool IsWorkedOutFromSettings(FrameColumn column)
    {
        double[] PerSetting(FrameColumn other) => Dependence.GroupMeans(other.Ranks, settings);
        return column.IsNumeric && Dependence.OnColumns(PerSetting(column), NumericFactors.ConvertAll(PerSetting)).Share > 0.9;
    }

    private bool IsAfterResponse(FrameColumn column) =>
        NumericFactors.Count > 0 && runs.Position(column) > runs.Position(response) != startsFromRight;

    private bool IsAfterOutput(FrameColumn column) => IsAfterResponse(column) || verdicts.Any(other =>
        other.Value == Verdict.Output && !strays.Contains(other.Key)
        && runs.Position(column) > runs.Position(other.Key) != startsFromRight);

    private void Judge(FrameColumn column)
    {
        Verdict verdict = IsPlainlySet(column) ? Verdict.Factor
            : hint(column) == ColumnRole.Output ? Verdict.Output
            : areNumbered ? JudgeAmongNumberedReplications(column)
            : hint(column) == ColumnRole.Input ? Verdict.Factor
            : settings.IsReplicated ? JudgeAmongRepeatedSettings(column)
            : JudgeAmongSingleRuns(column);
        if (verdict is Verdict.Factor or Verdict.Suspect)
            Accept(column);
        verdicts[column] = verdict;
    }

    private Verdict JudgeAmongNumberedReplications(FrameColumn column)
    {
        // The counter may number random draws of an input instead.
        bool mayBeDrawn =
            column.IsMostlyDistinct && !IsAfterOutput(column) && !Dependence.OnGroups(column.Ranks, settings).IsLikely
            && !counters.Any(counter => ColumnNames.IsReplication(counter.Name)) && ByShapeAndEffect(column) == Verdict.Factor;
        return mayBeDrawn ? Verdict.Unclear : Verdict.Output;
    }

    private Verdict JudgeAmongRepeatedSettings(FrameColumn column)
    {
        if (settings.Fixes(column))
            return Verdict.Output;
        Grouping cells = settings.Split(column.Levels);
        if (IsNearlyCrossed(column, cells) || IsBand(column))
            return Verdict.Factor;
        Evidence evidence = Dependence.OnGroups(column.Ranks, settings);
        bool isLoop = settings.IsEven && settings.IsSystematic && runs.Rows >= 8;
        bool separatesRuns = cells.Count - settings.Count >= 0.5 * (runs.Rows - settings.Count);
        bool isMeasured = separatesRuns && column.IsMostlyDistinct;
        if (IsAfterOutput(column))
        {
            return evidence.IsClear || (isLoop && (evidence.IsLikely || !IsAfterResponse(column))) ? Verdict.Output
                : isMeasured || isLoop ? ByShapeAndEffect(column)
                : Verdict.Factor;
        }

        // A few levels that follow the settings may be a count, or a design within bounds. A design is the more regular.
        bool wavers = settings.IsContiguous && !cells.IsContiguous;
        bool isRegular = IsGridLike(column) || (cells.IsEven && cells.IsReplicated);
        bool mayBeCount = !isRegular && (separatesRuns || wavers || settings.IsExactlyEven);
        if (!isMeasured && !mayBeCount)
            return Verdict.Factor;
        if (evidence.IsClear && isLoop && (isMeasured || settings.IsExactlyEven))
            return settings.Count > 2 ? Verdict.Output : Verdict.Unclear;
        if (evidence is { IsClear: true, Share: >= 0.75 } && settings.Count > 2)
            return settings.IsEven || settings.IsSystematic ? Verdict.Output : Verdict.Unclear;
        if (evidence is { IsClear: true, Share: >= 0.4 } && (settings.IsExactlyEven || settings.IsContiguous))
            return Verdict.Unclear;
        if (!isLoop || (!isMeasured && !evidence.IsLikely))
            return Verdict.Factor;
        if (ColumnNames.SuggestsResult(column.Name) || ColumnNames.IsBookkeeping(column.Name))
            return Verdict.Output;
        return evidence.Share >= 0.3 || !Dependence.LooksUniform(column) ? Verdict.Unclear
            : ByShapeAndEffect(column) == Verdict.Factor ? Verdict.Factor
            : Verdict.Suspect;
    }

    /// <summary>Whether each setting has the same offsets from a value of its own, as in S = s + 10, 20 or 30.</summary>
    private bool IsBand(FrameColumn column)
    {
        double[] lowest = Array.ConvertAll(settings.Members(), rows => rows.Min(column.Number));
        Grouping offsets = Grouping.By(runs.Rows, row => (float)(column.Number(row) - lowest[settings[row]]));
        return settings.Count > 3 && offsets.IsCrossedWith(settings);
    }

    private bool IsNearlyCrossed(FrameColumn column, Grouping cells)
    {
        double Expected(int row) => settings.Sizes[settings[row]] * (double)column.Levels.Sizes[column.Levels[row]] / runs.Rows;
        double chiSquare = cells.FirstRows.Sum(row => Math.Pow(cells.Sizes[cells[row]], 2) / Expected(row)) - runs.Rows;
        return chiSquare <= 0.25 * (settings.Count - 1) * (column.Levels.Count - 1);
    }

    private Verdict JudgeAmongSingleRuns(FrameColumn column)
    {
        List<FrameColumn> before = NumericFactors;
        bool isAfterOutput = IsAfterOutput(column);
        if (!isAfterOutput && (!column.IsMostlyDistinct || before.Count > Dependence.MostTerms))
            return Verdict.Factor;
        if (Dependence.IsEvenlySpaced(column) && column.Levels.IsExactlyEven)
            return Verdict.Factor;
        Evidence evidence = Depends(column, before);
        if (isAfterOutput)
            return evidence.IsClear ? Verdict.Output : runs.Rows < 10 ? Verdict.Factor : ByShapeAndEffect(column);

        // A full grid with one run in each cell leaves no room for a further factor, so less evidence will do.
        bool isGridComplete = before.All(IsGridLike) && IsFullGrid(before, runs.Rows);
        bool EndsHypercube() => before.Count > 1 && !Dependence.IsStratified(column) && before.All(Dependence.IsStratified);
        bool follows = isGridComplete ? evidence.IsLikely
            : evidence.Share >= 0.55 && (evidence.IsClear || (evidence.IsLikely && EndsHypercube()));
        if (!follows || (!ToolLayouts.IsDakota(runs) && IsFormula(column, before)))
            return Verdict.Factor;
        if (!evidence.IsClear)
            return isGridComplete ? Verdict.Unclear : Verdict.Suspect;
        if (IsFullGrid(before, runs.Rows) || ColumnNames.SuggestsResult(column.Name))
            return Verdict.Output;

        // An optimiser's inputs move together along its path, and are not spread as a design's are.
        bool isDesign = before.All(factor => Dependence.IsEvenlySpaced(factor) || Dependence.LooksUniform(factor));
        if (!isDesign
            && Dependence.Follows(column.Ranks, [.. Enumerable.Range(0, runs.Rows).Select(row => row / (double)runs.Rows)]))
        {
            return Verdict.Factor;
        }
        return evidence.Share < 0.8 ? Verdict.Suspect : isDesign && counters.Length > 0 ? Verdict.Output : Verdict.Unclear;
    }

    /// <summary>
    /// The last share of a mixture, or a ratio of two inputs, is an input that was written out for convenience.
    /// </summary>
    private bool IsFormula(FrameColumn column, List<FrameColumn> of)
    {
        double[] Scaled(FrameColumn other, Func<double, double> scale) =>
            [.. Enumerable.Range(0, runs.Rows).Select(row => scale(other.Number(row)))];
        double Linearity(Func<double, double> scale) =>
            Dependence.OnColumns(Scaled(column, scale), of.ConvertAll(other => Scaled(other, scale)), isLinear: true).Share;

        // Shares are often rounded.
        double linearity = Linearity(value => value);
        if (linearity > 0.99 && IsShare(column, of))
            return true;
        bool isExact = linearity > 0.99999 || Linearity(Math.Log) > 0.99999;
        if (isExact)
            formulas.Add(column);
        return isExact;
    }

    /// <summary>Whether the column and some of those just before it have a constant sum.</summary>
    private bool IsShare(FrameColumn column, List<FrameColumn> before) => Enumerable.Range(1, before.Count).Any(count =>
    {
        double[] sums = [.. Enumerable.Range(0, runs.Rows).Select(row =>
            column.Number(row) + before.TakeLast(count).Sum(other => other.Number(row)))];
        return sums.Max() - sums.Min() <= 0.05 * sums.Min();
    });

    /// <summary>An input drawn at random is spread evenly and moves the response. A stray output does neither.</summary>
    private Verdict ByShapeAndEffect(FrameColumn column)
    {
        if (ColumnNames.IsBookkeeping(column.Name))
            return Verdict.Output;
        double[] residuals = settings.IsReplicated
            ? Dependence.WithinGroups(response.Ranks, settings)
            : Dependence.Residuals(response.Ranks, NumericFactors.ConvertAll(factor => factor.Ranks));
        bool hasEffect = Dependence.Follows(residuals, column.Ranks), isUniform = Dependence.LooksUniform(column);
        return hasEffect && isUniform ? Verdict.Factor : hasEffect || isUniform ? Verdict.Unclear : Verdict.Output;
    }

    /// <summary>Factors stand together, so a doubtful column that has one on its far side is a factor too.</summary>
    private void SettleByPosition(List<FrameColumn> columns)
    {
        int lastFactor = columns.FindLastIndex(column => column.IsNumeric && this[column] == Verdict.Factor);
        foreach (FrameColumn column in columns.Take(Math.Max(lastFactor, 0)))
        {
            bool isDoubtful = this[column] is Verdict.Suspect or Verdict.Unclear
                || (this[column] == Verdict.Output && !settings.IsReplicated && hint(column) != ColumnRole.Output);
            if (isDoubtful && IsAfterResponse(column) == IsAfterResponse(columns[lastFactor]))
                verdicts[column] = Verdict.Factor;
        }

        // In a table of several outputs, a formula that stands between them and the factors may be one of them.
        foreach (FrameColumn column in columns.Take(lastFactor + 1).Reverse().TakeWhile(formulas.Contains))
            verdicts[column] = verdicts.ContainsValue(Verdict.Output) ? Verdict.Unclear : Verdict.Factor;
    }
}
