using ScottPlot;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>A Pareto set with its intervals: a panel for each pair of goals, and a colour for each level of a category.</summary>
internal sealed class Fronts
{
    // A label with more values than this would hide its neighbours.
    private const int MostValues = 3;

    private readonly TradeOff front;
    private readonly Split split;
    private readonly int[] labelled;

    public Fronts(TradeOff front)
    {
        this.front = front;
        int Variety(int input) => front.Points.DistinctBy(point => point.Setting.Point[input]).Count();
        int[] varying = [.. Enumerable.Range(0, front.Region.Count).Where(input => front.Region[input].Width > 0)];
        split = varying.Where(input => Split.Suits(front.Region[input])).OrderByDescending(Variety)
            .Select(input => Split.By(input, front.Region[input], front.Region[input].Name)).FirstOrDefault(Split.None);
        labelled = [.. varying.Except(split.Inputs)];
    }

    /// <summary>Otherwise each is labelled with its row in the table, by which it can be followed from panel to panel.</summary>
    private bool LabelsSettings => front.Goals.Count == 2 && labelled.Length <= MostValues;

    public Figure Draw()
    {
        IReadOnlyList<Goal> goals = front.Goals;
        (Goal Across, Goal Up)[] pairs =
            [.. goals.SelectMany((across, rank) => goals.Skip(rank + 1).Select(up => (across, up)))];
        IEnumerable<Series> present = split.Series.Where(series => front.Points.Any(point => series.Holds(point.Setting.Point)));
        Color plain = split.IsNone ? Hues.Model : Hues.Muted;
        Key[] keys =
        [
            .. present.Select(series => new Key(Mark.Dot, series.Colour, split.IsNone ? "Predicted means" : series.Name)),
            new(Mark.Line, plain.WithAlpha(0.5), $"{Words.Percent(front.Level)} intervals"),
            .. front.Points.Any(IsDoubtful) ? [new(Mark.Ring, plain, "Probably dominated, or away from the runs")] : (Key[])[],
        ];
        return new($"The trade-off between {Words.List(goals.Select(goal => goal.Response))}", Note(pairs.Length), keys,
            [.. pairs.Take(Viewpoint.MostPanels).Select(pair => Draw(pair.Across, pair.Up))]);
    }

    private static bool IsDoubtful(ParetoPoint point) => point.ProbabilityNotDominated < 0.5 || point.Setting.IsAwayFromData;

    private static double[] Ends(OutputEstimate output) => [output.Interval.Lower, output.Interval.Upper];

    private string Note(int pairs)
    {
        string?[] sentences =
        [
            front.Points[0].Setting.IsFeasible ? null : "No setting meets the constraints; this one comes nearest.",
            pairs > Viewpoint.MostPanels ? $"The first {Viewpoint.MostPanels} of {pairs} pairs of outputs."
                : pairs > 1 ? "A setting that loses in one panel gains in another."
                : null,
            !LabelsSettings ? "Labels count the rows of the table."
                : labelled.Length > 0 ? $"Labels give {Words.List(labelled.Select(input => front.Region[input].Name))}."
                : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    private Panel Draw(Goal across, Goal up)
    {
        Axis Along(Goal goal) => Axis.Around($"{goal.Response} ({(goal.IsMaximum ? "higher" : "lower")} is better)",
            front.Points.SelectMany(point => Ends(point.Setting[goal.Response])), 0.06);
        Coordinates Place(ParetoPoint point) =>
            new(point.Setting[across.Response].Prediction.Mean, point.Setting[up.Response].Prediction.Mean);
        Color Colour(ParetoPoint point) => split.Of(point.Setting.Point).Colour;

        var panel = new Panel(Along(across), Along(up));
        if (front.Goals.Count == 2)
            AddSteps(panel, [.. front.Points.Select(Place)]);
        foreach ((int row, ParetoPoint point) in front.Points.Index())
        {
            Coordinates at = Place(point);
            panel.Line(Ends(point.Setting[across.Response]), [at.Y, at.Y], Colour(point).WithAlpha(0.5), 1.4f);
            panel.Line([at.X, at.X], Ends(point.Setting[up.Response]), Colour(point).WithAlpha(0.5), 1.4f);
            if (Label(row, point.Setting) is { Length: > 0 } label)
                panel.Labels.AddBeside(at, label);
        }
        foreach (var alike in front.Points.GroupBy(point => (Colour: Colour(point), IsRing: IsDoubtful(point)), Place))
        {
            (Color colour, bool isRing) = alike.Key;
            panel.Dots(alike, isRing ? Colors.White : colour, 7.5f, isRing ? colour : Colors.White);
        }
        return panel;
    }

    /// <summary>The best of the second goal that the listed settings reach, as the first goal gives way.</summary>
    private static void AddSteps(Panel panel, Coordinates[] points) => panel.Line(
        [.. points.SelectMany(point => (double[])[point.X, point.X]).Skip(1)],
        [.. points.SelectMany(point => (double[])[point.Y, point.Y]).SkipLast(1)], Hues.Rule, 1);

    private string Label(int row, Setting setting) => LabelsSettings
        ? string.Join(", ", labelled.Select(input => Words.Value(front.Region[input], setting.Point[input])))
        : Words.Number(row + 1);
}
