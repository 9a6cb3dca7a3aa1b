namespace SkGpu.Tables;

/// <summary>
/// Chooses the response where none is named: the last column of numbers, unless the table shows that it is none.
/// </summary>
internal static class ResponseSearch
{
    private const int LeastRowsToTrustStrata = 20;

    /// <param name="runs">One row for each run.</param>
    /// <param name="columns">The numeric columns that have no part yet, in the table's order. There is at least one.</param>
    /// <returns>The response, and a column that could as well be it.</returns>
    public static (FrameColumn Response, FrameColumn? Rival) Choose(Frame runs, List<FrameColumn> columns)
    {
        List<FrameColumn> declared = columns.FindAll(column => column.Role == ColumnRole.Output);
        if (declared.Count > 0)
            return (Best(declared), null);
        List<FrameColumn> open = columns.FindAll(column => column.Role != ColumnRole.Input);
        if (open.Count == 0)
            return (columns[^1], null);
        FrameColumn last = open[^1];
        List<FrameColumn> others = columns.FindAll(column => column != last && column.Varies);
        if (!IsPlainResult(last) && others.Count > 1)
        {
            // A run time that owes nothing to the other columns is not what was studied.
            bool isIdle = ColumnNames.IsBookkeeping(last.Name)
                && !Dependence.OnColumns(last.Ranks, others.ConvertAll(column => column.Ranks)).IsLikely;
            if (isIdle && Choose(runs, others) is var earlier && Suggests(runs, earlier.Rival ?? earlier.Response))
                return earlier;
            var search = new FactorSearch(runs, others, last, _ => null);
            List<FrameColumn> outputs =
                others.FindAll(column => search[column] == Verdict.Output || (isIdle && search[column] != Verdict.Factor));
            if (outputs.Count > 0)
                return (Best([.. outputs, last]), null);
        }
        List<FrameColumn> measured = others.FindAll(column =>
            column.Role is null && column.IsMostlyDistinct && !Dependence.IsEvenlySpaced(column));
        if (IsSurelySet(last, others))
        {
            Grouping settings = Grouping.By(runs.Rows, others.Where(column => !column.IsMostlyDistinct).Append(last));
            FrameColumn[] grid = [.. others.Where(FactorSearch.IsGridLike), last];
            measured = measured.FindAll(column => Dependence.OnGroups(column.Ranks, settings).IsClear
                || Dependence.OnColumns(column.Ranks, Array.ConvertAll(grid, axis => axis.Ranks)).IsClear);
            return (measured.Count > 0 ? Best(measured) : last, null);
        }
        return !last.Varies || Suggests(runs, last) ? (last, null)
            : BeforeAHypercube(runs, last, others, measured) ?? AmongSingleRuns(runs, last, others, measured);
    }

    /// <summary>
    /// No result comes out in equal steps, or repeats a fraction along with another column. Nor does it take each value equally
    /// often, unless by chance where it has two.
    /// </summary>
    public static bool IsSurelySet(FrameColumn column, IEnumerable<FrameColumn> others)
    {
        Grouping levels = column.Levels;
        others = others.Where(other => other != column);
        if (levels.IsUnique)
            return levels.Count >= 8 && Dependence.IsEvenlySpaced(column);
        if (!FactorSearch.IsGridLike(column))
            return levels.IsReplicated && levels.Count >= 4 && !column.IsWhole && others.Any(levels.Fixes);
        return (levels.Count > 2 || others.Any(other => other.Levels.IsCrossedWith(levels)))
            && (levels.IsSystematic || levels.Rows >= 20);
    }

    private static bool IsPlainResult(FrameColumn column) =>
        column.Varies && !column.HasUnit && !ColumnNames.IsBookkeeping(column.Name);

    private static FrameColumn Best(List<FrameColumn> outputs) =>
        outputs.FindLast(IsPlainResult) ?? outputs.FindLast(column => column.Varies) ?? outputs[^1];

    private static bool Suggests(Frame runs, FrameColumn column) => runs.HasNames && ColumnNames.SuggestsResult(column.Name);

    /// <summary>Null unless the last column and another make a Latin hypercube, which a measured column follows.</summary>
    private static (FrameColumn, FrameColumn?)? BeforeAHypercube(
        Frame runs, FrameColumn last, List<FrameColumn> others, List<FrameColumn> measured)
    {
        if (!Dependence.IsStratified(last) || !others.Exists(Dependence.IsStratified))
            return null;
        measured = measured.FindAll(column => !Dependence.IsStratified(column));
        double[][] design = [.. others.Except(measured).Append(last).Select(column => column.Ranks)];
        List<FrameColumn> results = measured.FindAll(column => Dependence.OnColumns(column.Ranks, design).IsLikely);
        if (results.Count == 0)
            return null;
        FrameColumn best = Best(results);
        bool isSure = runs.Rows >= LeastRowsToTrustStrata && Dependence.OnColumns(best.Ranks, design).IsClear;
        return isSure ? (best, null) : (last, best);
    }

    /// <summary>
    /// Inputs are drawn apart from one another, and the response follows them all. So the last column is an input if it has
    /// nothing to do with the rest, while an earlier one follows both it and the rest.
    /// </summary>
    private static (FrameColumn, FrameColumn?) AmongSingleRuns(
        Frame runs, FrameColumn last, List<FrameColumn> others, List<FrameColumn> measured)
    {
        FrameColumn? named = measured.FindLast(column => Suggests(runs, column));
        if (runs.HasNames && ColumnNames.SuggestsInput(last.Name) && measured.Count > 0
            && others.FindAll(column => !ColumnNames.SuggestsInput(column.Name)) is [var only] && measured.Contains(only))
        {
            named = only;
        }
        if ((named ?? measured.Find(column => column == others[0])) is not { } rival || others.Count < 2)
            return (last, null);

        // Other results stand beside the rival, so only the columns beyond it are taken for inputs.
        double[][] rest = [.. others.Where(column => column != rival && (runs.Position(column) > runs.Position(rival)
            || rival == others[^1])).Select(column => column.Ranks)];
        if (Dependence.OnColumns(last.Ranks, rest).Score > 2.3)
            return (last, null);
        Evidence onRest = Dependence.OnColumns(rival.Ranks, rest);
        Evidence onAll = Dependence.OnColumns(rival.Ranks, [.. rest, last.Ranks]);
        if (named is not null)
        {
            // Inputs too are called y, target or loss, so the name needs support.
            bool areShapedSo = Dependence.LooksUniform(last) && !Dependence.LooksUniform(rival);
            return onAll.IsClear && (onRest.IsClear || ColumnNames.SuggestsInput(last.Name)) ? (rival, null)
                : onAll.IsClear && (onRest.IsLikely || areShapedSo) ? (last, rival)
                : (last, null);
        }

        // A share of a mixture, or a ratio of inputs, owes nothing more to the last column.
        bool followsLast = onAll.Share - onRest.Share >= 0.1;
        double leastShare = Dependence.LooksUniform(rival) ? 0.7 : 0.4;
        bool isBetterExplained = onAll.Share > leastShare && !Dependence.IsStratified(rival)
            && onAll.Share > Dependence.OnColumns(last.Ranks, [.. rest, rival.Ranks]).Share;
        return onRest.IsClear && followsLast && isBetterExplained && Dependence.LooksUniform(last) ? (last, rival) : (last, null);
    }
}
