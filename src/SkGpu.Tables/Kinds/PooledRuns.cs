namespace SkGpu.Tables;

/// <summary>Takes back the categories that were inferred, where a fit cannot have them.</summary>
internal static class PooledRuns
{
    public static bool IsInferredCategory(InputKind kind) => kind is { Form: InputForm.Category, IsInferred: true };

    /// <summary>The runs as if those columns had not been read: rows that differ only in them are replications.</summary>
    public static Observations Of(Observations data)
    {
        int[] kept = [.. Enumerable.Range(0, data.InputCount).Where(input => !IsInferredCategory(data.InputKinds[input]))];
        var builder =
            new ObservationsBuilder(kept.Select(input => data.InputNames[input]), data.ResponseName, data.GradientInputs);
        foreach (Data.PointRuns point in data.Points)
            builder.Add(point with { Inputs = Array.ConvertAll(kept, input => point.Inputs[input]) }, data.HasStandardErrors);
        return builder.Build().WithKinds(kept.Select(input => data.InputKinds[input])).ReadFrom(data.Columns);
    }
}
