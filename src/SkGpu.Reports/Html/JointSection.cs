using SkGpu.Analysis;
using SkGpu.Fitting;
using SkGpu.Reports.Pictures;
using static SkGpu.Reports.Html.Markup;

namespace SkGpu.Reports.Html;

/// <summary>How a response of a joint model goes with the others.</summary>
internal static class JointSection
{
    /// <summary>Empty for a separate model.</summary>
    public static Markup Write(Viewpoint view)
    {
        if (view.Model.Metamodel is not JointModel joint)
            return Empty;
        string own = joint.Data.ResponseName;
        string Other(ResponsePair pair) => view.Options.Label(pair.First == own ? pair.Second : pair.First);
        string[] Row(ResponsePair pair) => [Other(pair), .. pair.Cells];
        ResponsePair[] pairs = [.. ResponsePair.All(joint.System).Where(pair => pair.First == own || pair.Second == own)];
        string standing = joint.Borrows
            ? $"This model also draws on the runs of {Words.List(joint.DrawsOn.Select(view.Options.Label))}. What is said here " +
                $"of members and parameters describes the separate model of {view.Response}, from which it starts."
            : $"This model was fitted jointly, and gains nothing from the other outputs: it is that of {view.Response} alone.";
        return Of($"""
            <h3>Related outputs</h3>
            {Paragraph(standing)}
            {Table([["Correlation with", .. ResponsePair.Headings], .. pairs.Select(Row)])}
            <p class="aside">The nearer that of the surfaces is to 1 or −1, the more a run of one output says about the other's
            mean. That of the noises is within one run.</p>
            """);
    }
}
