using SkGpu.Reports.Pictures;
using static SkGpu.Reports.Html.Markup;
using static SkGpu.Reports.Words;

namespace SkGpu.Reports.Html;

/// <summary>What a fit learned of each input: θ and the reach of a number, and the correlations of a category's levels.</summary>
internal static class ParameterTables
{
    public static Markup Write(Viewpoint view)
    {
        KrigingModel model = view.Model;
        ILookup<bool, int> hasLevels = Enumerable.Range(0, model.Data.InputCount)
            .ToLookup(input => model.Data.InputKinds[input].Form == InputForm.Category);
        InputRange[] data = InputRange.Around(model.Data);
        string[][] rows = [.. hasLevels[false].Select(input => Row(view, input, data[input]))];
        int members = model.MemberCount;
        return Of($"""
            {(members > 1 ? Paragraph($"These are the parameters of the weightiest of the {members} members.") : Empty)}
            {(rows.Length > 0 ? Table([["Input", "From", "To", "θ", "Reach", "Warp"], .. rows]) : Empty)}
            <p class="aside">Reach is the distance at which the correlation halves; on a log scale, the ratio.
            Correlation: {Names.Of(model.Correlation)}{(model.Shape is { } shape ? $", shape {Number(shape)}" : "")}.
            Noise: {Names.Of(model.Noise)}.
            τ²: {Number(model.Tau2)}{(model.Metamodel.ScaleName is { } scale ? $", on the {scale} scale" : "")}.
            Log-likelihood: {Resolving(model.LogLikelihood, 0.01)}.</p>
            {hasLevels[true].Select(input => Correlations(view, input))}
            """);
    }

    private static string[] Row(Viewpoint view, int input, InputRange data)
    {
        KrigingModel model = view.Model;
        string times = model.Data.InputKinds[input].IsLog ? "×" : "";
        return
        [
            view.Name(input), Value(data, data.Lower), Value(data, data.Upper),
            Number(model.Theta[input]), model.Metamodel.Reach(input) is { } reach ? times + Number(reach, 3) : "endless",
            model.Warps[input] == 0 ? "none" : Number(model.Warps[input], 3),
        ];
    }

    private static Markup Correlations(Viewpoint view, int input)
    {
        static string Cell(double correlation) => FormattableString.Invariant($"{correlation:F3}");
        IReadOnlyList<string> levels = view.Model.Data.InputKinds[input].Levels;
        IEnumerable<string[]> rows = view.Model.LevelCorrelations(view.Model.Data.InputNames[input])
            .Select((row, level) => (string[])[levels[level], .. row.Select(Cell)]);
        return Of($"""
            <div class="levels">{Table([[view.Name(input), .. levels], .. rows])}</div>
            <p class="aside">These are the learned correlations between the levels of {view.Name(input)}{(
                view.Model.MemberCount > 1 ? ", averaged over the members" : "")}.
            The nearer to 1, the more a run at one level says about the other.</p>
            """);
    }
}
