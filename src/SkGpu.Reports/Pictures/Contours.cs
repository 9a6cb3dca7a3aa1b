using ScottPlot;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>
/// The mean or its standard error over two inputs, with the design points. Another category gets a panel for each level.
/// </summary>
internal sealed class Contours
{
    // Half the width of a level's strip. Levels are 1 apart, and nothing lies between them.
    private const double Strip = 0.46;

    private readonly Viewpoint view;
    private readonly bool ofError;
    private readonly int[] axes;
    private readonly Split split;
    private readonly Side across, up;

    private Contours(Viewpoint view, bool ofError)
    {
        (this.view, this.ofError) = (view, ofError);
        axes = view.Axes(2);
        int[] fractions = view.Region.Fractions;
        if (axes.Length < 2 || (fractions.Length == 2 && fractions.All(axes.Contains)))
        {
            throw new BadInputException("A contour needs two inputs that vary apart. " +
                (view.Varying.Length > 2 ? "Name them with --axes." : "For one input, use --kind slice."));
        }
        split = view.Split(axes);

        // An MSE costs k² operations.
        int count = ofError ? (int)Math.Clamp(3e5 / view.Model.Data.Count, 41, 121) : 121;
        count = split.IsNone ? count : count / 2 + 1;
        across = SideOf(axes[0], count);
        up = SideOf(axes[1], count);
    }

    public static Figure Draw(Viewpoint view, bool ofError) => new Contours(view, ofError).Draw();

    private Figure Draw()
    {
        Surface[] surfaces = [.. split.Series.Select(Evaluate)];
        Axis scale = Axis.Around(ofError ? "Standard error" : view.Response,
            surfaces.SelectMany(surface => surface.Values.Cast<double>()), 0);
        IColormap colours = ofError ? Hues.Errors : Hues.Means;
        Neighbour[] neighbours = view.Nearby(axes, split);
        CheapRuns[] cheap = CheapRuns.Of(view, axes, split);
        Panel[] panels = [.. split.Series.Select((series, i) =>
        {
            var panel = new Panel(across.Axis, up.Axis) { Heading = series.Name };
            surfaces[i].AddTo(panel, scale, colours, ofError ? Hues.Ink.WithAlpha(0.35) : Colors.White.WithAlpha(0.55));
            AddEdgeOfMixture(panel);
            AddValuesOfLevels(panel, surfaces[i]);
            Array.ForEach(cheap, level => AddCheap(panel, level, series));
            AddDesign(panel, neighbours.Where(neighbour => series.Holds(neighbour.Point)));
            return panel;
        })];
        panels[^1].ColourScale(scale, colours);
        return new(ofError ? $"Standard error of the predicted {view.Response}" : $"Predicted {view.Response}",
            view.Held([.. axes, .. split.Inputs]),
        [
            .. neighbours.Any(near => near.IsOn) ? [new(Mark.Ring, Hues.Ink, view.AtHighestLevel("Design point"))] : (Key[])[],
            .. neighbours.Any(near => !near.IsOn) ? [new(Mark.Dot, Hues.Muted, "Design point at other settings")] : (Key[])[],
            .. cheap.Select(level => level.Key("Design point")),
        ], panels);
    }

    private Side SideOf(int input, int count)
    {
        InputRange range = view.Region.Ranges[input];
        Axis axis = Axis.Of(view.Name(input), range, 0);
        if (range.Kind.IsCategory)
        {
            return new(axis,
                [.. range.Choices.SelectMany((_, place) => (double[])[place - Strip, place + Strip, place + 0.5])],
                [.. range.Choices.SelectMany(level => (double[])[level, level, double.NaN])], Steps: false);
        }
        double[] values = view.Region.Levels(input, count);
        double[] places = [.. values.Select(axis.Place)];
        bool steps = values.Length == range.ValueCount;
        (double from, double to) = Surface.Extent(places, steps);
        double spare = 0.012 * (to - from);
        return new(axis with { From = from - spare, To = to + spare }, places, values, steps);
    }

    private Surface Evaluate(Series series)
    {
        double[][] points = [.. from x in across.Values.Where(double.IsFinite).Distinct()
                                from y in up.Values.Where(double.IsFinite).Distinct()
                                let point = series.Apply(view.Project([x, y], axes))
                                where view.Region.Fractions.All(input => point[input] >= -1e-9)
                                select point];
        Dictionary<(double, double), double> results = points.Zip(view.Predict(points, ofError)).ToDictionary(
            node => (node.First[axes[0]], node.First[axes[1]]), node => ofError ? Math.Sqrt(node.Second.Mse) : node.Second.Mean);
        Surface surface = Surface.Of(across.Values, up.Values, (x, y) => results.GetValueOrDefault((x, y), double.NaN));
        return surface with { Xs = across.Places, Ys = up.Places, Steps = (across.Steps, up.Steps) };
    }

    /// <summary>The grid meets the edge of a mixture in steps, which a line covers.</summary>
    private void AddEdgeOfMixture(Panel panel)
    {
        if (axes.All(view.Region.Fractions.Contains) && !across.Steps && !up.Steps)
            panel.Line([0, view.Region.Total], [view.Region.Total, 0], Colors.White, 9);
    }

    /// <summary>Two categories have no contour lines, so each pair of levels shows its own value.</summary>
    private void AddValuesOfLevels(Panel panel, Surface surface)
    {
        for (int i = 0; i < across.Axis.Levels.Length; i++)
        {
            for (int j = 0; j < up.Axis.Levels.Length; j++)
                panel.Labels.Add([new(i, j + Strip / 2)], Words.Number(surface.Values[3 * i, 3 * j]));
        }
    }

    private Coordinates Place(Neighbour near) => new(across.Axis.Place(near.Point[axes[0]]), up.Axis.Place(near.Point[axes[1]]));

    private void AddCheap(Panel panel, CheapRuns level, Series series)
    {
        foreach (var alike in level.Nearby.Where(near => series.Holds(near.Point)).GroupBy(near => near.IsOn, Place))
            CheapRuns.Draw(panel, alike.Distinct(), level.Colour, areOn: alike.Key);
    }

    private void AddDesign(Panel panel, IEnumerable<Neighbour> neighbours)
    {
        ILookup<bool, Coordinates> dots = neighbours.ToLookup(near => near.IsOn, Place);
        panel.Dots(dots[false].Distinct(), Hues.Ink.WithAlpha(0.65), 4, Colors.White.WithAlpha(0.4));
        panel.Dots(dots[true], Colors.White, 6, Hues.Ink);
    }

    /// <summary>One side of the grid: where each node stands, and the input's value there, or NaN between levels.</summary>
    private sealed record Side(Axis Axis, double[] Places, double[] Values, bool Steps);
}
