using ScottPlot;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>The mean or its standard error over two inputs, with the design points.</summary>
internal static class Contours
{
    public static Figure Draw(Viewpoint view, bool ofError)
    {
        int[] axes = view.Axes(2), fractions = view.Region.Fractions;
        if (axes.Length < 2 || (fractions.Length == 2 && fractions.All(axes.Contains)))
        {
            throw new BadInputException("A contour needs two inputs that vary apart. " +
                (view.Varying.Length > 2 ? "Name them with --axes." : "For one input, use --kind slice."));
        }

        // An MSE costs k² operations.
        int count = ofError ? (int)Math.Clamp(3e5 / view.Model.Data.Count, 41, 121) : 121;
        double[] xs = view.Region.Levels(axes[0], count), ys = view.Region.Levels(axes[1], count);
        double[][] points = [.. xs.SelectMany(x => ys.Select(y => view.Project([x, y], axes)))
            .Where(point => fractions.All(input => point[input] >= -1e-9))];
        Dictionary<(double, double), double> results = points.Zip(view.Predict(points, ofError))
            .DistinctBy(node => Place(node.First))
            .ToDictionary(node => Place(node.First), node => ofError ? Math.Sqrt(node.Second.Mse) : node.Second.Mean);
        (double X, double Y) Place(double[] point) => (point[axes[0]], point[axes[1]]);

        Axis Along(int axis, double[] levels) =>
            Axis.Around(view.Name(axes[axis]), levels, 0.012) with { IsInteger = view.Region.Ranges[axes[axis]].IsInteger };
        var panel = new Panel(Along(0, xs), Along(1, ys));
        Surface.Of(xs, ys, (x, y) => results.GetValueOrDefault((x, y), double.NaN)).AddTo(panel,
            Axis.Around(ofError ? "Standard error" : view.Response, results.Values, 0),
            ofError ? Hues.Errors : Hues.Means, ofError ? Hues.Ink.WithAlpha(0.35) : Colors.White.WithAlpha(0.55));

        // The grid meets the edge of a mixture in steps, which a line covers.
        if (axes.All(fractions.Contains))
            panel.Line([0, 1], [1, 0], Colors.White, 9);

        ILookup<bool, Coordinates> dots = view.Nearby(axes).ToLookup(near => near.Distance <= Slices.OnSlice,
            near => new Coordinates(view.Model.Data.Points[near.Index].Inputs[axes[0]],
                view.Model.Data.Points[near.Index].Inputs[axes[1]]));
        panel.Dots(dots[false].Distinct(), Hues.Ink.WithAlpha(0.65), 4, Colors.White.WithAlpha(0.4));
        panel.Dots(dots[true], Colors.White, 6, Hues.Ink);
        return new(ofError ? $"Standard error of the predicted {view.Response}" : $"Predicted {view.Response}", view.Held(axes),
        [
            .. dots.Contains(true) ? [new(Mark.Ring, Hues.Ink, "Design point")] : (Key[])[],
            .. dots.Contains(false) ? [new(Mark.Dot, Hues.Muted, "Design point at other settings")] : (Key[])[],
        ], [panel]);
    }
}
