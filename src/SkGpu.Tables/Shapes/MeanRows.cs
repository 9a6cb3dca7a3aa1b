namespace SkGpu.Tables;

/// <summary>Leaves out the rows in which a tool sums up its own runs.</summary>
internal static class MeanRows
{
    private const int MostChecked = 12;

    public static Frame Remove(Frame frame, RunReport report)
    {
        foreach (FrameColumn column in frame.Columns.Where(column => column.Labels.Count > 0))
        {
            bool isCounter = frame.IsCounter(column) || ColumnNames.MayLabelSettings(column.Name);
            HashSet<Cell> marks = [.. column.Labels.Where(cell =>
                cell.Kind == CellKind.Missing ? isCounter : ColumnNames.IsSummaryLabel(cell.Text))];
            if (marks.Count == 0)
                continue;
            ILookup<bool, int> isMarked = Enumerable.Range(0, frame.Rows).ToLookup(row => marks.Contains(column[row]));
            int[] marked = [.. isMarked[true]], runs = [.. isMarked[false]];

            // A word among run numbers speaks for itself. A gap, or a word elsewhere, must be borne out by the numbers.
            bool areLabelled = isCounter && marks.All(cell => cell.Kind == CellKind.Text) && column.SortedLevels.Length > 0;
            if (runs.Length == 0 || !(areLabelled || HoldMeans(frame, column, marked, runs)))
                continue;
            report.Notes.Add($"Left out {Wording.Count(marked.Length, "row")} with means or other summaries of the runs; " +
                $"the first is at {frame.Places[marked[0]]}.");
            return Remove(frame.Keep(runs), report);
        }
        return frame;
    }

    private static bool HoldMeans(Frame frame, FrameColumn marker, int[] marked, int[] runs)
    {
        int[] claims = [.. marked.Where(row => marker[row].Kind == CellKind.Missing || ColumnNames.IsMean(marker[row].Text))
            .Take(MostChecked)];
        FrameColumn[] others = [.. frame.Columns.Where(column => column != marker)];
        int confirmed = claims.Count(row => HoldsMeans(frame, others, row, runs));
        return claims.Length > 0 && 2 * confirmed > claims.Length;
    }

    /// <summary>Narrows the runs to those that agree with the row, and then compares its other cells with their means.</summary>
    private static bool HoldsMeans(Frame frame, FrameColumn[] columns, int row, int[] peers)
    {
        List<FrameColumn> results = [];
        foreach (FrameColumn column in columns.Where(column => column[row].Kind != CellKind.Missing).OrderBy(column =>
            column.Levels.Count))
        {
            // A mean may happen to equal one of its runs, whereas a setting is shared by several.
            int[] agreeing = Array.FindAll(peers, peer => column.Levels[peer] == column.Levels[row]);
            if (agreeing.Length > (column.IsMostlyDistinct ? 1 : 0))
                peers = agreeing;
            else if (!frame.IsCounter(column) && peers.Any(peer => column[peer].IsNumber))
                results.Add(column);
        }
        return results.Count > 0 && results.All(column => IsMean(column, row, peers));
    }

    private static bool IsMean(FrameColumn column, int row, int[] peers)
    {
        double[] values = [.. peers.Select(column.Number).Where(double.IsFinite)];
        if (values.Length == 0)
            return false;
        double range = values.Max() - values.Min(), mean = values.Average();
        double rounding = Math.Clamp(0.005 * Math.Abs(mean), 0.005 * range, 0.05 * range);
        return Math.Abs(column.Number(row) - mean) <= rounding;
    }
}
