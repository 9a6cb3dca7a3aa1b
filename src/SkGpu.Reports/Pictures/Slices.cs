using SkGpu.Numerics;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>The mean or the noise along each input, with the data. All panels share one vertical scale.</summary>
internal static class Slices
{
    // Runs of a lower fidelity may stretch the vertical scale by this factor. More would flatten the curves.
    private const double MostStretch = 5;

    /// <param name="view">The model.</param>
    /// <param name="showsRuns">Adds the band that should hold single replications.</param>
    public static Figure OfMean(Viewpoint view, bool showsRuns = false)
    {
        KrigingModel model = view.Model;
        string level = Words.Percent(view.Options.Level);
        Curve Trace(double[][] points)
        {
            Prediction[] predictions = view.Predict(points);
            double[] means = [.. predictions.Select(at => at.Mean)];
            (double, double)[] ofMean = [.. predictions.Select(at => model.Bounds(at, view.Quantile))];
            if (!showsRuns)
                return new(means, [ofMean]);
            (double, double)[] ofRuns = [.. predictions.Zip(Variances(view, points),
                (at, noise) => model.Bounds(at with { Mse = at.Mse + noise }, view.Quantile))];
            return new(means, [ofRuns, ofMean]);
        }
        Datum Observed(int i)
        {
            double mean = model.Data.Summary(i).Mean, noise = model.Metamodel.Noise.Diagonal[i];
            return new(mean,
                model.Bounds(new(mean, model.Metamodel.Link.ResponseVariance(mean, noise)), view.Quantile));
        }
        Key[] Keys(Series series) =>
        [
            new(Mark.Line, series.Colour, "Predicted mean"), new(Mark.Area, Slice.BandColour(series, false), $"{level} interval"),
            .. showsRuns ? [new(Mark.Area, Slice.BandColour(series, true), $"{level} of single runs")] : (Key[])[],
        ];
        return Draw(view, $"Predicted {view.Response}", view.Response, Trace, Observed, Keys, "Simulated mean", [],
            showsCheapRuns: true);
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
            series => [new(Mark.Line, series.Colour, "Noise model")], "Observed", [0]);
    }

    private static double[] Variances(Viewpoint view, double[][] points)
    {
        var variances = new double[points.Length];
        view.Model.PredictNoiseVariance(Vectors.Flatten(points), variances, view.Context.Device, view.Context.Cancellation);
        return variances;
    }

    private static Figure Draw(Viewpoint view, string title, string quantity, Func<double[][], Curve> trace,
        Func<int, Datum?> observe, Func<Series, Key[]> keys, string dataName, double[] alsoShown,
        bool showsCheapRuns = false)
    {
        int[] inputs = view.Axes(Viewpoint.MostPanels);
        Split split = view.Split(inputs.Length == 1 ? inputs : []);
        Slice[] slices = [.. inputs.Select(input => new Slice(view, input, split, trace, observe, showsCheapRuns))];
        double[] heights = [.. slices.SelectMany(slice => slice.Heights), .. alsoShown];
        double[] withCheap = [.. heights, .. slices.SelectMany(slice => slice.CheapHeights)];
        bool fitsCheap = withCheap.Max() - withCheap.Min() <= MostStretch * (heights.Max() - heights.Min());
        Axis vertical = Axis.Around(quantity, fitsCheap ? withCheap : heights);
        bool isCut = !fitsCheap && withCheap.Length > heights.Length;
        string omitted = view.Options.Axes is null && inputs.Length < view.Varying.Length
            ? $"The {inputs.Length} steepest of {view.Varying.Length} inputs. "
            : "";
        string held = inputs.Length == 1
            ? view.Held([.. inputs, .. split.Inputs])
            : $"Each panel moves one input. {view.Held(split.Inputs)}";

        // Where colours stand for levels, the keys of lines and bands are grey.
        Series plain = split.IsNone ? split.Series[0] : split.Series[0] with { Colour = Hues.Muted };
        Key on = split.IsNone
            ? new(Mark.Dot, Hues.Data, view.AtHighestLevel(dataName))
            : new(Mark.Dot, split.Series[0].Colour, $"{view.AtHighestLevel(dataName)}, in its level's colour");
        Key off = new(Mark.Dot, Hues.Rule, $"{dataName} elsewhere, paler when farther");
        CheapRuns[] lower = slices[0].Cheap;
        IEnumerable<Key> cheap = split.IsNone || lower.Length == 0
            ? lower.Select(level => level.Key(dataName))
            : [CheapRuns.Together(lower).Key(dataName)];
        return new(title, omitted + held + (isCut ? " Cheaper runs lie off the scale." : ""),
        [
            .. split.Keys(Mark.Line), .. keys(plain),
            .. slices.Any(slice => slice.HasDataOn) ? [on] : (Key[])[],
            .. slices.Any(slice => slice.HasDataOff) ? [off] : (Key[])[],
            .. cheap,
        ], [.. slices.Select(slice => slice.Draw(vertical))]);
    }
}
