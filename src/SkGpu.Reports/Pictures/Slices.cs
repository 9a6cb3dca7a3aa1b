using ScottPlot;
using SkGpu.Numerics;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>The mean or the noise along each input, with the data. All panels share one vertical scale.</summary>
internal static class Slices
{
    private const int CurvePoints = 201, MostWhiskers = 120, Shades = 4;

    /// <summary>A design point this close to a slice, in shares of the inputs' ranges, is on it.</summary>
    public const double OnSlice = 2e-3;

    /// <param name="view">The model.</param>
    /// <param name="showsRuns">Adds the band that should hold single replications.</param>
    public static Figure OfMean(Viewpoint view, bool showsRuns = false)
    {
        KrigingModel model = view.Model;
        string level = Words.Percent(view.Options.Level);
        Curve Trace(double[][] points)
        {
            Prediction[] predictions = view.Predict(points);
            List<((double, double)[], Color)> bands =
                [([.. predictions.Select(at => model.Bounds(at, view.Quantile))], Hues.Band)];
            if (showsRuns)
            {
                bands.Insert(0, ([.. predictions.Zip(Variances(view, points), (at, noise) =>
                    model.Bounds(at with { Mse = at.Mse + noise }, view.Quantile))], Hues.WideBand));
            }
            return new([.. predictions.Select(at => at.Mean)], bands);
        }
        Datum Observed(int i)
        {
            double mean = model.Data.Summary(i).Mean, noise = model.Metamodel.Noise.Diagonal[i];
            return new(mean,
                model.Bounds(new(mean, model.Metamodel.Link.ResponseVariance(mean, noise)), view.Quantile));
        }
        Key[] keys =
        [
            new(Mark.Line, Hues.Model, "Predicted mean"), new(Mark.Area, Hues.Band, $"{level} interval"),
            .. showsRuns ? [new(Mark.Area, Hues.WideBand, $"{level} of single runs")] : (Key[])[],
        ];
        return Draw(view, $"Predicted {view.Response}", view.Response, Trace, Observed, keys, "Simulated mean", []);
    }

    public static Figure OfNoise(Viewpoint view)
    {
        Observations data = view.Model.Data;
        Datum? Observed(int i) =>
            Fitting.NoiseModel.HasVariance(data, data.Points[i])
                ? new(Math.Sqrt(data.Summary(i).SampleVariance), null)
                : null;
        return Draw(view, $"Noise in one {(data.HasStandardErrors ? "mean" : "run")} of {view.Response}", "Standard deviation",
            points => new(Array.ConvertAll(Variances(view, points), Math.Sqrt), []), Observed,
            [new(Mark.Line, Hues.Model, "Noise model")], "Observed", [0]);
    }

    private static double[] Variances(Viewpoint view, double[][] points)
    {
        var variances = new double[points.Length];
        view.Model.PredictNoiseVariance(Vectors.Flatten(points), variances, view.Context.Device, view.Context.Cancellation);
        return variances;
    }

    private static Figure Draw(Viewpoint view, string title, string quantity, Func<double[][], Curve> trace,
        Func<int, Datum?> observe, Key[] keys, string dataName, double[] alsoShown)
    {
        int[] inputs = view.Axes(Viewpoint.MostPanels);
        var slices = inputs.Select(input =>
        {
            double[][] points = view.Slice(input, CurvePoints);
            Dot[] dots = [.. from near in view.Nearby(input)
                             let datum = observe(near.Index)
                             where datum is not null
                             select new Dot(view.Model.Data.Points[near.Index].Inputs[input], datum, near.Distance)];
            return (Input: input, Xs: points.Select(point => point[input]).ToArray(), Curve: trace(points), Dots: dots);
        }).ToArray();

        // The farther points are context, and would flatten the curves if they all had to fit.
        Axis vertical = Axis.Around(quantity, slices.SelectMany(slice => slice.Curve.Line
            .Concat(slice.Curve.Bands.SelectMany(band => band.Bounds).SelectMany(Ends))
            .Concat(slice.Dots.Where((dot, rank) => dot.IsOn || rank < slice.Dots.Length / Shades).Select(dot => dot.Datum.Value))
            .Concat(Whiskered(slice.Dots).SelectMany(dot => Ends(dot.Datum.Interval!.Value)))).Concat(alsoShown));
        Panel[] panels = [.. slices.Select(slice =>
        {
            bool isInteger = view.Region.Ranges[slice.Input].IsInteger;
            var panel = new Panel(Axis.Around(view.Name(slice.Input), slice.Xs, 0.02) with { IsInteger = isInteger }, vertical);
            slice.Curve.Bands.ForEach(band => panel.Band(slice.Xs, band.Bounds, band.Colour));
            AddOthers(panel, [.. slice.Dots.Where(dot => !dot.IsOn)]);
            foreach (Dot dot in Whiskered(slice.Dots))
                panel.Line([dot.X, dot.X], Ends(dot.Datum.Interval!.Value), Hues.Data, 1.2f);
            Dot[] on = [.. slice.Dots.Where(dot => dot.IsOn)];
            bool isCrowded = on.Length > MostWhiskers;
            panel.Dots(on.Where(_ => isCrowded).Select(dot => dot.Place), Hues.Data.WithAlpha(0.5));
            panel.Line(slice.Xs, slice.Curve.Line, Hues.Model);
            panel.Dots(on.Where(_ => !isCrowded).Select(dot => dot.Place), Hues.Data, rim: Colors.White);
            return panel;
        })];

        Dot[] all = [.. slices.SelectMany(slice => slice.Dots)];
        string omitted = view.Options.Axes is null && inputs.Length < view.Varying.Length
            ? $"The {inputs.Length} steepest of {view.Varying.Length} inputs. "
            : "";
        return new(title, omitted + (inputs.Length == 1 ? view.Held(inputs) : $"Each panel moves one input. {view.Held()}"),
        [
            .. keys, .. all.Any(dot => dot.IsOn) ? [new(Mark.Dot, Hues.Data, dataName)] : (Key[])[],
            .. all.All(dot => dot.IsOn) ? (Key[])[] : [new(Mark.Dot, Hues.Rule, $"{dataName} elsewhere, paler when farther")],
        ], panels);
    }

    private static double[] Ends((double Lower, double Upper) interval) => [interval.Lower, interval.Upper];

    private static Dot[] Whiskered(Dot[] dots) =>
        dots.Where(dot => dot.IsOn && dot.Datum.Interval is not null).ToArray() is { Length: <= MostWhiskers } few ? few : [];

    private static void AddOthers(Panel panel, Dot[] nearestFirst)
    {
        foreach ((int shade, Dot[] dots) in nearestFirst.Chunk(nearestFirst.Length / Shades + 1).Index().Reverse())
            panel.Dots(dots.Select(dot => dot.Place), Hues.Muted.WithAlpha(0.75 * Math.Pow(0.55, shade)), 4.5f);
    }

    private sealed record Curve(double[] Line, List<((double Lower, double Upper)[] Bounds, Color Colour)> Bands);

    private sealed record Datum(double Value, (double Lower, double Upper)? Interval);

    private sealed record Dot(double X, Datum Datum, double Distance)
    {
        public bool IsOn => Distance <= OnSlice;

        public Coordinates Place => new(X, Datum.Value);
    }
}
