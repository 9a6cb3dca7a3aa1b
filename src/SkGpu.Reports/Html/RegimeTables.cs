using static SkGpu.Reports.Html.Markup;
using static SkGpu.Reports.Words;

namespace SkGpu.Reports.Html;

/// <summary>What a report says of a treed model's splits and parts.</summary>
internal static class RegimeTables
{
    /// <summary>Null for a model that was not asked for a partition.</summary>
    public static string? Words(KrigingModel model) => model.Splits.Count > 0
        ? $"The response has {model.Regimes.Count} regimes, each with its own surface and noise. " +
          $"It is split by {string.Join("; and ", model.Splits)}. Near a split, the intervals allow for doubt about its place."
        : model.Options.Partition == Partition.None ? null
        : "No split into regimes was made, so one surface covers the whole region.";

    public static Markup Write(KrigingModel model) => Of($"""
        {Table([["Regime", "Design points", "Means", "Noise", "Correlation", "Link"], .. model.Regimes.Select(Row)])}
        <p class="aside">Each regime is an ordinary model of its own design points. Noise is the standard deviation of one
        {(model.Data.HasStandardErrors ? "result" : "run")}. The correlation and the link are those of its leading member.</p>
        """);

    private static string[] Row(Regime regime)
    {
        static string Span(IEnumerable<double> values) =>
            string.Join(" to ", new[] { values.Min(), values.Max() }.Select(value => Number(value, 3)).Distinct());
        KrigingModel part = regime.Model;
        bool varies = part.Metamodel.Training.MeansVary;
        return
        [
            regime.Condition, Number(part.Data.Count), Span(part.Data.Points.Select(point => point.Summary.Mean)),
            Span(part.Metamodel.Noise.DesignVariances.Select(Math.Sqrt)),
            varies ? Names.Of(part.Correlation) : "", varies ? Names.Of(part.Link) : "",
        ];
    }
}
