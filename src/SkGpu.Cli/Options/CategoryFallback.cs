using SkGpu.Tables;

namespace SkGpu.Cli.Options;

/// <summary>A category that nobody asked for must not be the reason why a fit is refused.</summary>
internal static class CategoryFallback
{
    /// <summary>Fits the runs; or, if only that works, the runs without their inferred categories, with a warning.</summary>
    public static KrigingModel[] Fit(Job job, RunTableResult table, Func<RunTableResult, KrigingModel[]> fit)
    {
        Observations data = table.Data;
        string[] inferred = [.. data.InputNames.Where((_, input) => PooledRuns.IsInferredCategory(data.InputKinds[input]))];
        try
        {
            return fit(table);
        }
        catch (BadInputException refusal) when (inferred.Length > 0)
        {
            if (TryFit(() => fit(PooledRuns.Without(inferred, table))) is not { } models)
                throw;
            job.Warn([$"The fit leaves out {Wording.List(inferred)} after all, so rows that differ only there count as " +
                $"replications. --where fits one level. With the category, the fit is refused: {refusal.Message}"]);
            return models;
        }
    }

    private static KrigingModel[]? TryFit(Func<KrigingModel[]> fit)
    {
        try
        {
            return fit();
        }
        catch (BadInputException)
        {
            return null;
        }
    }
}
