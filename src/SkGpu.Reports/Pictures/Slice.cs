using ScottPlot;
using SkGpu.Reports.Drawing;

namespace SkGpu.Reports.Pictures;

/// <summary>A quantity at some points, with its intervals from the widest to the narrowest.</summary>
internal sealed record Curve(double[] Line, (double Lower, double Upper)[][] Bands);

/// <summary>What was simulated at a design point.</summary>
internal sealed record Datum(double Value, (double Lower, double Upper)? Interval);

/// <summary>One panel of <see cref="Slices"/>: a curve for each series along one input, and the data.</summary>
internal sealed class Slice
{
    /// <summary>Up to this many allowed values are marked on a curve.</summary>
    public const int MostMarked = 40;

    private const int CurvePoints = 201, MostWhiskers = 120, MostRinged = 12, Shades = 4;

    // On a category's axis, a level's marks share this much of its room.
    private const double Spread = 0.7;

    private readonly int input;
    private readonly Split split;
    private readonly Axis axis;
    private readonly bool marksValues;
    private readonly Trace[] traces;
    private readonly Dot[] dots;
    private readonly Square[] squares;

    public Slice(Viewpoint view, int input, Split split, Func<double[][], Curve> trace, Func<int, Datum?> observe,
        bool showsCheapRuns)
    {
        (this.input, this.split) = (input, split);
        InputRange range = view.Region.Ranges[input];
        axis = Axis.Of(view.Name(input), range, 0.02);
        marksValues = range.ValueCount <= MostMarked;
        double[][] line = view.Slice(input, CurvePoints);
        traces = [.. from series in split.Series
                     let points = (series.Input == input ? line.Where(series.Holds) : line.Select(series.Apply)).ToArray()
                     select new Trace(series, [.. points.Select(point => Place(point, isData: false))], trace(points))];
        dots = [.. from near in view.Nearby([input], split)
                   let datum = observe(near.Index)
                   where datum is not null
                   select new Dot(Place(near.Point, isData: true), datum, near.IsOn, split.Of(near.Point))];
        Cheap = showsCheapRuns ? CheapRuns.Of(view, [input], split) : [];
        squares = [.. from level in Cheap
                      from near in level.Nearby
                      let place = new Coordinates(Place(near.Point, isData: true), level.Data.Summary(near.Index).Mean)
                      select new Square(place, split.IsNone ? level.Colour : split.Of(near.Point).Colour, near.IsOn)];
    }

    public CheapRuns[] Cheap { get; }

    /// <summary>The means of the cheap runs that lie on the slice.</summary>
    public IEnumerable<double> CheapHeights => squares.Where(square => square.IsOn).Select(square => square.Place.Y);

    public bool HasDataOn => dots.Any(dot => dot.IsOn);

    public bool HasDataOff => dots.Any(dot => !dot.IsOn);

    /// <summary>The values that must fit. The farther points are context, and would flatten the curves.</summary>
    public IEnumerable<double> Heights =>
    [
        .. traces.SelectMany(trace => trace.Curve.Line),
        .. traces.SelectMany(trace => trace.Curve.Bands).SelectMany(band => band).SelectMany(Ends),
        .. dots.Where((dot, rank) => dot.IsOn || rank < dots.Length / Shades).Select(dot => dot.Datum.Value),
        .. Whiskered().SelectMany(dot => Ends(dot.Datum.Interval!.Value)),
    ];

    /// <param name="series">Whose band it is.</param>
    /// <param name="isWide">Whether it lies behind a narrower one.</param>
    public static Color BandColour(Series series, bool isWide) =>
        series.Input is null ? (isWide ? Hues.WideBand : Hues.Band) : series.Colour.WithAlpha(isWide ? 0.08 : 0.22);

    public Panel Draw(Axis vertical)
    {
        var panel = new Panel(axis, vertical);
        Array.ForEach(traces, trace => AddBands(panel, trace));
        foreach (var alike in squares.GroupBy(square => (square.Colour, square.IsOn), square => square.Place))
            CheapRuns.Draw(panel, alike, alike.Key.Colour, alike.Key.IsOn);
        AddDataOff(panel);
        foreach (Dot dot in Whiskered())
            panel.Line([dot.X, dot.X], Ends(dot.Datum.Interval!.Value), dot.Colour, 1.2f);
        Dot[] on = [.. dots.Where(dot => dot.IsOn)];
        bool isCrowded = on.Length > MostWhiskers;
        foreach (IGrouping<Color, Dot> alike in on.Where(_ => isCrowded).GroupBy(dot => dot.Colour))
            panel.Dots(alike.Select(dot => dot.Place), alike.Key.WithAlpha(0.5));
        Array.ForEach(traces, trace => AddLine(panel, trace));
        foreach (IGrouping<Color, Dot> alike in on.Where(_ => !isCrowded).GroupBy(dot => dot.Colour))
            panel.Dots(alike.Select(dot => dot.Place), alike.Key, rim: Colors.White);
        return panel;
    }

    private bool IsCategory => axis.Levels.Length > 0;

    /// <summary>The series that stand side by side at each level of a category.</summary>
    private int Abreast => split.Inputs.Contains(input) ? 1 : split.Series.Length;

    private double HalfBar => 0.25 * Spread / Abreast;

    private static double[] Ends((double Lower, double Upper) interval) => [interval.Lower, interval.Upper];

    /// <summary>At a level, the data stand to the right of the prediction's bar.</summary>
    private double Place(double[] point, bool isData)
    {
        if (!IsCategory)
            return axis.Place(point[input]);
        int rank = Abreast == 1 ? 0 : Array.IndexOf(split.Series, split.Of(point));
        double middle = axis.Place(point[input]) + Spread * ((rank + 0.5) / Abreast - 0.5);
        return isData ? middle + 1.6 * HalfBar : middle;
    }

    private void AddBands(Panel panel, Trace trace)
    {
        foreach ((int rank, (double, double)[] band) in trace.Curve.Bands.Index())
        {
            Color colour = BandColour(trace.Series, isWide: rank < trace.Curve.Bands.Length - 1);
            if (!IsCategory)
                panel.Band(trace.Xs, band, colour);
            foreach ((double x, (double, double) ends) in IsCategory ? trace.Xs.Zip(band) : [])
                panel.Band([x - HalfBar, x + HalfBar], [ends, ends], colour);
        }
    }

    private void AddLine(Panel panel, Trace trace)
    {
        Coordinates[] points = [.. trace.Xs.Zip(trace.Curve.Line, (x, y) => new Coordinates(x, y))];
        if (!IsCategory)
            panel.Line(trace.Xs, trace.Curve.Line, trace.Series.Colour, marksValues ? 1.6f : 2.2f);
        foreach (Coordinates point in IsCategory ? points : [])
            panel.Line([point.X - HalfBar, point.X + HalfBar], [point.Y, point.Y], trace.Series.Colour);

        // Among many levels, a ring would hide its narrow bar.
        if (IsCategory && axis.Levels.Length * Abreast > MostRinged)
            panel.Dots(points, trace.Series.Colour, 3.5f);
        else if (marksValues)
            panel.Dots(points, Colors.White, IsCategory ? 6 : 4.5f, trace.Series.Colour);
    }

    private void AddDataOff(Panel panel)
    {
        Dot[] nearestFirst = [.. dots.Where(dot => !dot.IsOn)];
        foreach ((int shade, Dot[] some) in nearestFirst.Chunk(nearestFirst.Length / Shades + 1).Index().Reverse())
            panel.Dots(some.Select(dot => dot.Place), Hues.Muted.WithAlpha(0.75 * Math.Pow(0.55, shade)), 4.5f);
    }

    private Dot[] Whiskered() =>
        dots.Where(dot => dot.IsOn && dot.Datum.Interval is not null).ToArray() is { Length: <= MostWhiskers } few ? few : [];

    private sealed record Trace(Series Series, double[] Xs, Curve Curve);

    private sealed record Square(Coordinates Place, Color Colour, bool IsOn);

    private sealed record Dot(double X, Datum Datum, bool IsOn, Series Series)
    {
        public Color Colour => Series.Input is null ? Hues.Data : Series.Colour;

        public Coordinates Place => new(X, Datum.Value);
    }
}
