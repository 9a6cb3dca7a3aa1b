using SkGpu.Data;
using SkGpu.Reports.Pictures;
using static SkGpu.Reports.Html.Markup;
using static SkGpu.Reports.Words;

namespace SkGpu.Reports.Html;

/// <summary>The part of a report that shows its data: how the table was read, and the design points.</summary>
internal static class RowsSection
{
    private const int MostRows = 500, MostCells = 20_000, Digits = 6;

    public static Markup Write(IReadOnlyList<Viewpoint> views, IReadOnlyList<string> reading)
    {
        Viewpoint first = views[0];
        Observations[] outputs = [.. views.Select(view => view.Model.Metamodel.Runs)];
        double[] widths = InputBox.Around(outputs[0]).Widths;
        var points = new SortedDictionary<double[], PointSummary?[]>(InputsComparer.Instance);
        foreach ((int output, Observations data) in outputs.Index())
        {
            foreach (PointRuns point in data.Points)
            {
                if (!points.TryGetValue(point.Inputs, out PointSummary?[]? summaries))
                    points[point.Inputs] = summaries = new PointSummary?[outputs.Length];
                summaries[output] = point.Summary;
            }
        }

        bool hasRuns = !outputs[0].HasStandardErrors;
        string[] heading =
        [
            .. outputs[0].InputNames.Select(first.Options.Label), .. hasRuns ? ["Runs"] : (string[])[],
            .. views.SelectMany(view => (string[])[$"Mean {view.Response}", "±"]),
        ];
        string[] Row(double[] inputs, PointSummary?[] summaries) =>
        [
            .. inputs.Select((value, input) => Setting(outputs[0], widths[input], input, value)),
            .. hasRuns ? [Runs(summaries)] : (string[])[],
            .. summaries.Zip(outputs, Result).SelectMany(cells => cells),
        ];
        int stride = (points.Count - 1) / Math.Clamp(MostCells / heading.Length, 1, MostRows) + 1;
        string[][] rows = [.. points.Where((_, rank) => rank % stride == 0).Select(point => Row(point.Key, point.Value))];
        return Of($"""
            <h2>Rows used</h2>
            {(reading.Count > 0 ? reading : Remembered(outputs)).Select(Paragraph)}
            <p>{(stride == 1 ? $"These are all {Count(points.Count, "design point")}"
                : $"Of {Count(points.Count, "design point")}, these are one in every {stride}")}, in the order of their inputs.
            ± is the standard error of a mean, from that point's own runs.</p>
            {Table([heading, .. rows])}
            """);
    }

    private static string Setting(Observations data, double width, int input, double value) => data.InputKinds[input] switch
    {
        { IsCategory: true } kind => kind.Format(value),
        { IsLog: true } => Number(value, Digits),
        _ => Resolving(value, 1e-4 * width),
    };

    /// <summary>Outputs have different numbers of runs where some values were missing.</summary>
    private static string Runs(PointSummary?[] summaries)
    {
        string[] counts = [.. summaries.Select(summary => Number(summary?.Replications ?? 0))];
        return counts.Distinct().Count() == 1 ? counts[0] : string.Join(" / ", counts);
    }

    private static string[] Result(PointSummary? found, Observations data)
    {
        if (found is not { } summary)
            return ["", ""];
        bool hasError = data.HasStandardErrors || summary.Replications > 1;
        double error = Math.Sqrt(summary.SampleVariance / summary.Replications);
        return hasError ? [Resolving(summary.Mean, error / 10), Number(error, 2)] : [Number(summary.Mean, Digits), ""];
    }

    /// <summary>What a model file keeps of how its table was read.</summary>
    private static IEnumerable<string> Remembered(Observations[] outputs)
    {
        IEnumerable<string?> Sentences(SourceColumns columns) =>
        [
            columns.Where is { } conditions ? $"Only rows with {List(conditions)} were used." : null,
            columns.Reduce is { } reduction ? $"The rows of each run became one, by --reduce {reduction}." : null,
            columns.Variance is { } variance ? $"The rows were summaries, with the variance in '{variance}'." : null,
            columns.StandardDeviation is { } sd ? $"The rows were summaries, with the standard deviation in '{sd}'." : null,
            columns.StandardError is { } error ? $"The rows were means, with the standard error in '{error}'." : null,
            columns.Replications is { } count ? $"The number of runs was given by '{count}'." : null,
            columns.CommonRandomNumbers is { } stream ? $"Rows with the same '{stream}' shared their random numbers." : null,
            columns.Gradients is { } gradients ? $"Gradients came from {List(gradients.Where(name => name != ""))}." : null,
            columns.Constants is { } constants
                ? $"Left out, for having one value: {List(constants.Select(column => $"{column.Name} = {column.Value}"))}."
                : null,
        ];
        return outputs.SelectMany(data => Sentences(data.Columns)).OfType<string>().Distinct();
    }
}
