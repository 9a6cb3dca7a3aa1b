using ScottPlot;

namespace SkGpu.Reports.Drawing;

/// <summary>Values on a grid, drawn as colours with contour lines.</summary>
/// <param name="Xs">Ascending, at any spacing.</param>
/// <param name="Ys">Ascending, at any spacing.</param>
/// <param name="Values">By x, then by y. NaN is left blank.</param>
internal sealed record Surface(double[] Xs, double[] Ys, double[,] Values)
{
    private const int Pixels = 360, Lines = 10;

    /// <summary>Whether an axis takes only the grid's values. Each then has a cell of one colour around it.</summary>
    public (bool X, bool Y) Steps { get; init; }

    /// <summary>From the first cell's edge to the last one's.</summary>
    public static (double From, double To) Extent(double[] grid, bool steps) =>
        steps ? (1.5 * grid[0] - 0.5 * grid[1], 1.5 * grid[^1] - 0.5 * grid[^2]) : (grid[0], grid[^1]);

    public static Surface Of(double[] xs, double[] ys, Func<double, double, double> value)
    {
        var values = new double[xs.Length, ys.Length];
        for (int i = 0; i < xs.Length; i++)
        {
            for (int j = 0; j < ys.Length; j++)
                values[i, j] = value(xs[i], ys[j]);
        }
        return new(xs, ys, values);
    }

    /// <summary>Values beyond the ends of <paramref name="scale"/> take the colours of its ends.</summary>
    public void AddTo(Panel panel, Axis scale, IColormap colours, Color lines)
    {
        var image = new double[Pixels, Pixels];
        (int Cell, double Share)[] across = Resample(Xs, Steps.X), up = Resample(Ys, Steps.Y);
        for (int row = 0; row < Pixels; row++)
        {
            (int j, double v) = up[Pixels - 1 - row];
            for (int column = 0; column < Pixels; column++)
            {
                (int i, double u) = across[column];
                double value = Blend(Blend(Values[i, j], Values[i + 1, j], u),
                    Blend(Values[i, j + 1], Values[i + 1, j + 1], u), v);
                image[row, column] = Math.Clamp(value, scale.From, scale.To);
            }
        }
        var heat = panel.Plot.Add.Heatmap(image);
        (heat.Colormap, heat.ManualRange, heat.Smooth, heat.NaNCellColor) =
            (colours, new(scale.From, scale.To), true, Colors.Transparent);
        (double left, double right) = Extent(Xs, Steps.X);
        (double bottom, double top) = Extent(Ys, Steps.Y);
        heat.Rectangle = new(left, right, bottom, top);
        foreach ((double level, Coordinates[] line) in Contours(scale.RoundValues(Lines)))
            panel.LabelledLine(line, lines, scale.Label(level, Lines));
        panel.Plot.HideGrid();
    }

    /// <summary>A blank neighbour that has no share does not blank the result.</summary>
    private static double Blend(double from, double to, double share) =>
        share == 0 ? from : share == 1 ? to : double.Lerp(from, to, share);

    /// <summary>For each pixel's middle, the grid's cell and the way across it.</summary>
    private static (int Cell, double Share)[] Resample(double[] grid, bool steps) =>
        [.. Enumerable.Range(0, Pixels).Select(pixel =>
    {
        (double from, double to) = Extent(grid, steps);
        double value = double.Lerp(from, to, (pixel + 0.5) / Pixels);
        int found = Array.BinarySearch(grid, value), cell = Math.Clamp(found < 0 ? ~found - 1 : found, 0, grid.Length - 2);
        double share = (value - grid[cell]) / (grid[cell + 1] - grid[cell]);
        return (cell, !steps ? share : share < 0.5 ? 0 : 1);
    })];

    /// <summary>A line that meets a blank cell is cut there.</summary>
    private IEnumerable<(double Level, Coordinates[] Line)> Contours(double[] levels)
    {
        var grid = new Coordinates3d[Ys.Length, Xs.Length];
        for (int i = 0; i < Xs.Length; i++)
        {
            for (int j = 0; j < Ys.Length; j++)
                grid[j, i] = new(Xs[i], Ys[j], Values[i, j]);
        }
        var contours = new ScottPlot.Plottables.ContourLines { ContourLineLevels = levels };
        contours.Update(grid);
        foreach ((double level, CoordinatePath path) in contours.Lines!.Select(line => (line.Z, line.Path)))
        {
            Coordinates[] rest = path.Close ? [.. path.Points, path.Points[0]] : path.Points;
            while (rest.Length > 1)
            {
                Coordinates[] piece = [.. rest.TakeWhile(point => point.AreReal)];
                if (piece.Length > 1)
                    yield return (level, piece);
                rest = [.. rest.Skip(piece.Length + 1)];
            }
        }
    }
}
