namespace SkGpu.Tables;

/// <summary>The roles that some tools state by the place or the prefix of a column.</summary>
internal static class ToolLayouts
{
    private static readonly string[] ParameterPrefixes = ["params_", "param_", "config/", "config."];
    private static readonly string[] DakotaResults = ["response_fn", "obj_fn", "least_sq_term", "nln_ineq_con", "nln_eq_con"];

    public static bool IsDakotaResult(string name) => DakotaResults.Contains(ColumnNames.Stem(name) ?? name);

    /// <summary>Dakota writes its variables and then its responses, and never a column for convenience.</summary>
    public static bool IsDakota(Frame frame) => frame.Columns[0].Name == "%eval_id";

    public static void Declare(Frame frame)
    {
        List<FrameColumn> open = frame.Columns.FindAll(column => column.Role is null && !frame.IsCounter(column));

        // BehaviorSpace puts the parameters before [step], and what the runs report after it.
        if (frame.Columns.FindIndex(column => column.Name == BehaviorSpaceSheet.Step) is >= 0 and int step)
        {
            foreach (FrameColumn column in open.Where(column => column != frame.Columns[step]))
                column.Role = frame.Position(column) < step ? ColumnRole.Input : ColumnRole.Output;
            return;
        }

        // Optuna and Ray Tune put the results first, and mark each parameter.
        List<FrameColumn> parameters = open.FindAll(column =>
            ParameterPrefixes.Any(prefix => column.Name.StartsWith(prefix, StringComparison.Ordinal)));
        List<FrameColumn> results = [.. open.TakeWhile(column => !parameters.Contains(column))
            .Where(column => column.IsNumeric && !ColumnNames.MayLabelSettings(column.Name))];
        if (parameters.Count > 0 && results.Exists(column => ColumnNames.SuggestsResult(column.Name)))
        {
            parameters.ForEach(column => column.Role = ColumnRole.Input);
            results.ForEach(column => column.Role = ColumnRole.Output);
        }
        foreach (FrameColumn column in open.SkipWhile(column => !IsDakotaResult(column.Name)))
            column.Role = IsDakotaResult(column.Name) ? ColumnRole.Output : column.Role;
    }
}
