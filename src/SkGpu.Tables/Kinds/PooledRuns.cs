namespace SkGpu.Tables;

/// <summary>Takes back the categories that were inferred, where a fit cannot have them.</summary>
internal static class PooledRuns
{
    public static bool IsInferredCategory(InputKind kind) => kind is { Form: InputForm.Category, IsInferred: true };

    /// <summary>The categories that later runs lack. Their columns may have other names, but have the very same kinds.</summary>
    public static string[] Lacking(Observations data, Observations later) => [.. data.InputNames.Where((_, input) =>
        data.InputKinds[input] is { IsCategory: true } kind && !later.InputKinds.Any(own => ReferenceEquals(own, kind)))];

    /// <inheritdoc cref="Without(string[], Observations)"/>
    public static RunTableResult Without(string[] categories, RunTableResult table)
    {
        JointObservations? joint = table.Joint is null ? null : Without(categories, table.Joint);
        IReadOnlyList<Observations> responses =
            joint?.Responses ?? [.. table.Responses.Select(data => Without(categories, data))];
        return new(responses, table.Notes, table.Warnings) { Joint = joint };
    }

    /// <inheritdoc cref="Without(string[], Observations)"/>
    public static JointObservations Without(string[] categories, JointObservations data)
    {
        int[] kept = Kept(categories, data.Responses[0]);
        return new([.. data.Responses.Select(each => Without(categories, each))],
            [.. data.Rows.Select(row => row with { Inputs = Array.ConvertAll(kept, input => row.Inputs[input]) })]);
    }

    /// <summary>The runs as if these columns had not been read: rows that differ only in them are replications.</summary>
    public static Observations Without(string[] categories, Observations data)
    {
        int[] kept = Kept(categories, data);
        var builder =
            new ObservationsBuilder(kept.Select(input => data.InputNames[input]), data.ResponseName, data.GradientInputs);
        foreach (Data.PointRuns point in data.Points)
            builder.Add(point with { Inputs = Array.ConvertAll(kept, input => point.Inputs[input]) }, data.HasStandardErrors);
        return builder.Build().WithKinds(kept.Select(input => data.InputKinds[input])).ReadFrom(data.Columns);
    }

    private static int[] Kept(string[] categories, Observations data) =>
        [.. Enumerable.Range(0, data.InputCount).Where(input => !categories.Contains(data.InputNames[input]))];
}
