using ScottPlot;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>The log-likelihood over one or two parameters, at its highest over any others.</summary>
internal static class Likelihoods
{
    // A setting this far below the peak has no support, and the depths beyond would flatten all that does.
    private const double Depth = 30;
    private const int Shades = 32;

    /// <param name="tables">The sweep of each response, which gets a panel.</param>
    /// <param name="axes">The columns to draw. By default the first two that vary.</param>
    public static Figure Draw(IReadOnlyList<LikelihoodTable> tables, int[]? axes)
    {
        (Panel Panel, string[] Notes, Key Peak)[] drawn = [.. tables.Select(table => Draw(table, axes))];
        return new("Log-likelihood", string.Join(' ', drawn.SelectMany(each => each.Notes).Where(note => note != "").Distinct()),
            [.. drawn.Select(each => each.Peak)], [.. drawn.Select(each => each.Panel)]);
    }

    private static (Panel Panel, string[] Notes, Key Peak) Draw(LikelihoodTable table, int[]? axes)
    {
        int[] varying =
            [.. Enumerable.Range(0, table.Names.Length).Where(column => table.Columns[column].Distinct().Skip(1).Any())];
        axes ??= [.. varying.Take(2)];
        if (axes.Length is 0 or > 2 || !axes.All(varying.Contains) || !table.Values.Any(double.IsFinite))
        {
            throw new BadInputException(
                "A likelihood surface needs one or two parameters that vary, and a log-likelihood that is finite.");
        }
        Dictionary<(double X, double Y), double> highest = Highest(table, axes);
        ((double X, double Y) peak, double top) = highest.MaxBy(cell => cell.Value);
        double[] finite = [.. highest.Values.Where(double.IsFinite).Order()];
        double floor = Math.Max(finite[0], Math.Min(top - Depth, finite[(int)(0.85 * (finite.Length - 1))]));
        double[] xs = [.. highest.Keys.Select(place => place.X).Distinct().Order()],
            ys = [.. highest.Keys.Select(place => place.Y).Distinct().Order()];
        Axis Along(int axis, double[] values) =>
            Axis.Around(table.Names[axes[axis]], values, 0.012) with { IsLogarithmic = true };
        Axis scale = Axis.Around("Log-likelihood", [floor, top], axes.Length == 1 ? 0.05 : 0);
        var panel = new Panel(Along(0, xs), axes.Length == 1 ? scale : Along(1, ys)) { Heading = table.Response ?? "" };
        double Finite(double x, double y) => Math.Max(highest[(x, y)], floor - 10 * (top - floor));
        bool isCurve = varying.Length == 1 || 2 * xs.Length <= table.Values.Length;
        if (axes.Length == 1)
            AddProfile(panel, [.. xs.Select(x => new Coordinates(x, Finite(x, 0)))], isCurve);
        else if (highest.Count == (long)xs.Length * ys.Length)
            Surface.Of(xs, ys, Finite).AddTo(panel, scale, Hues.Means, Colors.White.WithAlpha(0.55));
        else
            AddScatter(panel, highest, scale);
        if (axes.Length == 2)
            panel.ColourScale(scale, Hues.Means);
        panel.Dots([new(peak.X, axes.Length == 1 ? top : peak.Y)], Hues.Data, 10, Colors.White);

        string at = string.Join(", ",
            axes.Select((column, axis) => $"{table.Names[column]} = {Words.Number(Math.Pow(10, axis == 0 ? peak.X : peak.Y))}"));
        string whose = table.Response is null ? "" : $" for {table.Response}";
        string[] notes =
        [
            table.Note,
            varying.Length > axes.Length
                ? $"At its highest over {string.Join(", ", varying.Except(axes).Select(column => table.Names[column]))}."
                : "",
            floor > finite[0] ? $"The scale{whose} stops at {Words.Number(floor)}." : "",
        ];
        return (panel, notes, new(Mark.Dot, Hues.Data, $"Highest{whose}: {Words.Resolving(top, 0.01)}, at {at}"));
    }

    /// <summary>By the logarithms of the drawn parameters. With one of them, Y is zero.</summary>
    private static Dictionary<(double X, double Y), double> Highest(LikelihoodTable table, int[] axes)
    {
        var highest = new Dictionary<(double X, double Y), double>();
        for (int row = 0; row < table.Values.Length; row++)
        {
            (double, double) place = (Math.Log10(table.Columns[axes[0]][row]),
                axes.Length == 1 ? 0 : Math.Log10(table.Columns[axes[1]][row]));
            highest[place] = Math.Max(highest.GetValueOrDefault(place, double.NegativeInfinity), table.Values[row]);
        }
        return highest;
    }

    private static void AddProfile(Panel panel, Coordinates[] points, bool isCurve)
    {
        if (isCurve)
            panel.Line([.. points.Select(point => point.X)], [.. points.Select(point => point.Y)], Hues.Model);
        else
            panel.Dots(points.OrderByDescending(point => point.Y).Take(Viewpoint.MostDots), Hues.Model, 6);
    }

    /// <summary>For rows that form no grid. Where dots would cover each other, the highest is drawn.</summary>
    private static void AddScatter(Panel panel, Dictionary<(double X, double Y), double> cells, Axis scale)
    {
        double width = cells.Keys.Max(place => place.X) - cells.Keys.Min(place => place.X);
        double height = cells.Keys.Max(place => place.Y) - cells.Keys.Min(place => place.Y);
        var shades = cells.OrderByDescending(cell => cell.Value)
            .DistinctBy(cell => (Math.Floor(80 * cell.Key.X / width), Math.Floor(50 * cell.Key.Y / height))).Reverse()
            .GroupBy(cell => Math.Round(Shades * Math.Max(cell.Value - scale.From, 0) / (scale.To - scale.From)) / Shades);
        foreach (var shade in shades)
        {
            panel.Plot.Add.Markers(shade.Select(cell => new Coordinates(cell.Key.X, cell.Key.Y)).ToArray(),
                MarkerShape.FilledCircle, 9, Hues.Means.GetColor(shade.Key));
        }
    }
}
