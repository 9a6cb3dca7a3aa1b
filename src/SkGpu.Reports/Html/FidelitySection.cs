using SkGpu.Reports.Pictures;
using static SkGpu.Reports.Html.Markup;
using static SkGpu.Reports.Words;

namespace SkGpu.Reports.Html;

/// <summary>What a report says of a model with levels of fidelity, in place of one set of parameters.</summary>
internal static class FidelitySection
{
    /// <summary>Follows the sentence on the highest level's runs.</summary>
    public static string Source(Viewpoint view)
    {
        IEnumerable<string> lower = view.Model.FidelityLevels.SkipLast(1)
            .Select((level, place) => $"{Count(level.Points, "design point")} with {view.Level(place)}");
        return $"Those have {view.Level(^1)}, the highest level of fidelity, and predictions are for that level. " +
            $"They also draw on cheaper runs, at {List(lower)}.";
    }

    public static Markup Levels(Viewpoint view)
    {
        static string[] Row(FidelityLevel level) =>
        [
            level.Name, Number(level.Points, 9), Number(level.Replications, 9), level.Factor is { } factor ? Number(factor) : "",
        ];
        string runs = view.Model.Data.HasStandardErrors ? "Means" : "Runs";
        string[] heading = [view.Options.Label(view.Model.Options.Fidelity!), "Points", runs, "Factor"];
        return Of($"""
            {Table([heading, .. view.Model.FidelityLevels.Select(Row)])}
            <p class="aside">Each level takes its factor times the one before it, and may draw on earlier ones.
            The last is the one predicted, and the one whose points are left out in the validation.</p>
            """);
    }
}
